package control

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
)

// Support is what the motors do for an arm without brakes that has been stopped.
type Support uint8

// The kinds of support.
const (
	Unsupported Support = iota // the arm is enabled, has brakes, or has no torque
	Holding                    // after a fault: it stays where it is
	Sinking                    // on the way to no torque: it is lowered until something carries it
)

// String is the stable name, which is empty for Unsupported.
func (s Support) String() string { return [...]string{"", "holding", "sinking"}[s] }

// An arm has sinkingTime to come to rest on something, or LongestSinking if a motor has fallen silent meanwhile.
// Then its power is cut.
const (
	sinkingTime    = 40 * time.Second
	LongestSinking = sinkingTime + time.Duration(sagEnd)
)

const (
	sinkingShare = 0.6         // of manual mode's speed caps
	worstShare   = 0.7         // the same for the TCP if the joints' speeds all added up
	besideUnseen = 0.3         // of those shares, while an unseen joint sags at its own speed
	sinkingRamp  = time.Second // in which that speed is reached; friction lets go well before its end
	relaxation   = 80.0        // 1/s: how fast a joint that is carried loses its torque
	leastDamping = 0.015       // s/rad, times a motor's peak torque, once it carries little; more would draw out the end

	// The arm has landed when, for landedTime, no motor gives more than landedShare of its peak torque
	// and no joint moves by more than landedTravel.
	landedTime   = 300 * time.Millisecond
	landedShare  = 0.004
	landedTravel = 0.002 // rad or m
)

// sinking is the state of an arm that is being lowered.
//
// Each motor keeps its stiffness, and the point to which it pulls creeps in the direction that relieves it. A free
// joint so follows at a set speed, whatever its load. One that meets something stops, and its torque fades. No motor
// ever pushes the arm down, and no model is needed. The planned targets stay where the arm stopped.
type sinking struct {
	lasted, still time.Duration
	limit         time.Duration // on lasted
	torque        kin.Joints    // that each motor gives at the position last
	last, stillAt kin.Joints
	unseen        [kin.MaxJoints]unseen
	stuck         [kin.MaxJoints]time.Duration // for which its position has belied its torque
}

// Falls reports whether the arm has joints that nothing but their motors holds up, and that can be lowered slowly.
func (c *Config) Falls() bool {
	for j := range c.Robot.Joints {
		if c.Drives.Drives[j].Falls() {
			return true
		}
	}
	return false
}

// support decides what carries an arm without brakes once it is no longer enabled, and lowers it if torque must go.
func (c *Core) support() {
	s := &c.status
	switch {
	case !c.falls || s.Phase.Powered() || !c.rack.Enabled() || c.cut || s.Off:
		s.Support = Unsupported
	case s.Support == Sinking:
		c.sink()
	case !c.lowering || !c.atRest():
		s.Support = Holding
	case c.torque == nil: // its drives lower it by themselves
		s.Support = Unsupported
	default:
		c.beginSinking()
	}
}

// yields reports that an arm without brakes is stopped and stays where it is, so that no correction may push it.
func (c *Core) yields() bool { return c.status.Support != Unsupported && c.atRest() }

// swings makes a reset wait, though not for long, while a held arm springs back from a push. Its speed would
// otherwise be a new fault.
func (c *Core) swings() bool {
	const (
		calmSpeed = 0.1 // rad/s or m/s
		calmTime  = 150 * time.Millisecond
		patience  = 3 * time.Second
	)
	c.calmFrom = min(c.calmFrom, c.inPhase)
	for _, f := range c.feedback() {
		if f.Valid && math.Abs(f.Speed) > calmSpeed {
			c.calmFrom = c.inPhase
		}
	}
	return c.inPhase < min(c.calmFrom+calmTime, patience)
}

func (c *Core) beginSinking() {
	t := c.torque
	t.sinking = sinking{torque: *t.gate.Torque(), last: c.held(), limit: sinkingTime}
	c.forgetCorrection()
	c.status.Support = Sinking
	c.sink()
}

// sink runs one cycle of it.
func (c *Core) sink() {
	t, k, dt := c.torque, &c.torque.sinking, c.period.Seconds()
	c.inPhase = 0 // the time that a stop may take does not include this
	k.lasted += c.period
	var creep kin.Joints
	share := sinkingShare * min(k.lasted.Seconds()/sinkingRamp.Seconds(), 1)
	speedShare := share
	for j := range t.drives {
		f, motor := &c.status.Drives[j], &t.drives[j].Motor
		switch stiffness := motor.Gains.Stiffness; {
		case f.State <= drives.Idle || stiffness == 0:
			k.torque[j], k.unseen[j] = 0, 0
			if f.Valid || f.Jumped {
				k.last[j] = f.Unbroken
			}
		case f.Valid || f.Jumped:
			c.checkFrozen(j)
			k.torque[j] = k.unseen[j].firmness(motor) * (k.torque[j] - stiffness*(f.Unbroken-k.last[j]))
			k.last[j], k.unseen[j] = f.Unbroken, 0
			creep[j] = -k.torque[j] / stiffness * min(relaxation, 0.2/dt)
		default:
			if k.unseen[j] += unseen(c.period); k.unseen[j] < sagEnd {
				speedShare, k.limit = share*besideUnseen, LongestSinking
			}
		}
	}
	c.capCreep(&creep, speedShare)
	for j := range t.drives {
		motor := &t.drives[j].Motor
		k.torque[j] = min(max(k.torque[j]+motor.Gains.Stiffness*creep[j]*dt, -motor.PeakTorque), motor.PeakTorque)
	}
	if c.landed() {
		c.status.Support = Unsupported
		c.monitor.Forgive()
	} else if k.lasted > k.limit {
		c.trip(safety.Cause{Reason: safety.StopOverdue, Bound: k.limit.Seconds()})
	}
}

// capCreep holds joint speeds to a share of manual mode's caps.
func (c *Core) capCreep(speeds *kin.Joints, share float64) {
	t, defaults := c.torque, safety.DefaultConfig() // a cell's lower caps would only leave the arm powered for longer
	caps := safety.Amount{Angle: defaults.ManualJointSpeed, Length: defaults.ManualSpeed}
	for j := range t.drives {
		most := share * caps.Of(&c.cfg.Robot.Joints[j])
		speeds[j] = min(max(speeds[j], -most), most)
	}
	// Joints stop one by one as they land, so the speeds that they give the tool are not trusted to cancel.
	t.chain.Evaluate(&t.sinking.last, &t.posture)
	tool, flange, elbow := t.chain.PointSpeeds(&t.posture, speeds)
	var worst float64
	for j := range t.drives {
		worst += t.posture.Jacobian[j].Linear.Norm() * math.Abs(speeds[j])
	}
	if fastest := max(tool, flange, elbow, worst*sinkingShare/worstShare); fastest > share*caps.Length {
		speeds.Scale(share*caps.Length/fastest, len(t.drives))
	}
}

func (c *Core) landed() bool {
	k := &c.torque.sinking
	k.still += c.period
	for j := range c.torque.drives {
		carries := math.Abs(k.torque[j]) > landedShare*c.torque.drives[j].Motor.PeakTorque
		if k.unseen[j].sags() {
			carries = k.unseen[j] < sagEnd
		}
		if carries || math.Abs(k.last[j]-k.stillAt[j]) > landedTravel {
			k.still, k.stillAt = 0, k.last
		}
	}
	return k.still >= landedTime
}

// sinkingTorque is the demand's part for it.
func (c *Core) sinkingTorque(torque *kin.Joints) {
	// While a joint's spring carries a load it has its full damping, or it would overshoot when it breaks away from friction.
	const fastest = 0.2 // rad/s that the torque alone could give a joint against its damping
	k := &c.torque.sinking
	for j := range c.torque.drives {
		axis, motor := &c.demand.Axes[j], &c.torque.drives[j].Motor
		own, firmness := motor.Gains, k.unseen[j].firmness(motor)
		torque[j] = firmness * k.torque[j]
		axis.Position, axis.Compliant = k.last[j], true
		axis.Gains = drives.Gains{Stiffness: firmness * own.Stiffness, Damping: min(max(math.Abs(torque[j])/fastest, leastDamping*motor.PeakTorque), own.Damping)}
		if k.unseen[j].sags() {
			axis.Gains.Damping = sagDamping(motor)
		}
	}
}
