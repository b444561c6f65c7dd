package control

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
)

const (
	// restTime is how long the targets must stand still before the correction may be brisk.
	restTime = 20 * time.Millisecond
	// stuckTime is how long a joint must stand off its target to count as held by friction.
	stuckTime = 100 * time.Millisecond
	// A joint that moves by this share of the slack has answered its correction.
	answerShare = 0.1
	// An error of less than this many dead bands is not worth a warning.
	trifle = 10
)

// A Shortfall is why a joint's correction cannot bring it to its target.
type Shortfall uint8

// The shortfalls.
const (
	NoShortfall Shortfall = iota
	AtBound               // the correction is as large as the cell allows
	AtLimit               // more would aim the drive beyond the joint's limit
	Blocked               // the joint does not answer
)

// A corrector closes the loop on the encoders. For each joint it integrates the error that servo lag
// does not explain into an offset, which the drive is sent on top of the planned target.
type corrector struct {
	joints   []correctedJoint
	offset   kin.Joints
	period   time.Duration
	dt, lag  float64       // s
	fade     float64       // what is left of a remembered speed after one cycle
	rested   time.Duration // since the targets last changed
	brisk    bool          // an offset is changing faster than it may beside a motion
	prepared bool          // for the enable that is under way
}

type correctedJoint struct {
	*kin.Joint
	gain, bound, slack, deadBand float64

	rates     safety.Rates
	speed     float64 // commanded, fading slowly because the servo lags
	load      float64 // the offset that would have put the joint on its target when it last had one
	shortfall Shortfall

	// Against a jam.
	answeredAt, answered float64 // the encoder and the offset when the joint last moved
	blocked              bool

	// Against hunting.
	stuckAt  float64 // the encoder, while it stands
	stuckFor time.Duration
	side     float64 // the error with which the joint last stuck, or zero
	band     float64 // the dead band, widened after friction has made the joint overshoot
}

func newCorrector(cfg *Config, counts *kin.Joints) corrector {
	period := cfg.Drives.Period
	lag := cfg.Safety.Lag(period).Seconds()
	c := corrector{period: period, dt: period.Seconds(), lag: lag, fade: math.Exp(-period.Seconds() / lag)}
	for i := range cfg.Robot.Joints {
		j, settings := &cfg.Robot.Joints[i], &cfg.Safety.Corrections[i]
		deadBand := max(settings.DeadBand.Of(j), counts[i])
		c.joints = append(c.joints, correctedJoint{
			Joint: j, gain: settings.Gain, bound: settings.Bound.Of(j), deadBand: deadBand, band: deadBand,
			slack: max(settings.Slack.Of(j), 4*deadBand),
		})
	}
	return c
}

// step moves the offsets on by one period, once the gate has passed this cycle's targets. In a fault
// they only come to rest: a drive that stops by itself is off its target for no load.
func (c *corrector) step(gate *safety.Gate, feedback []drives.Feedback, faulted bool) {
	if c.rested += c.period; !gate.AtRest() {
		c.rested = 0
	}
	wasBrisk := c.brisk
	c.brisk = false
	for i := range c.joints {
		j, f, offset, target := &c.joints[i], &feedback[i], c.offset[i], gate.Target()[i]
		if j.bound == 0 {
			continue
		}
		if j.speed *= c.fade; j.speed < 1e-9 {
			j.speed = 0 // before it fades into the slow subnormal numbers
		}
		if speed := gate.Speed(i); speed != 0 {
			j.speed, j.side, j.band = max(j.speed, speed), 0, j.deadBand
		}
		var toGo float64
		if f.Valid && f.Missed == 0 && !faulted {
			off := target - f.Position
			off = math.Copysign(max(0, math.Abs(off)-c.lag*j.speed), off)
			j.watchFriction(f.Position, off, c.period)
			toGo = j.toGo(offset, target, f.Position, off)
		}
		if toGo == 0 && j.rates == (safety.Rates{}) {
			continue
		}
		atRest := c.rested > restTime
		if wasBrisk && !atRest { // a motion waits
			toGo, atRest = 0, true
		}
		most := gate.CorrectionLimits(i, atRest)
		j.rates = j.rates.Toward(approach(toGo, j.gain*c.dt, most), most)
		c.offset[i] += j.rates.Step
		c.brisk = c.brisk || atRest && j.rates != safety.Rates{}
	}
}

// approach is the step of an integral with this gain a cycle, or less if the limits could not stop it in time.
func approach(toGo, gain float64, most safety.Rates) float64 {
	way := math.Abs(toGo)
	return math.Copysign(min(gain*way, most.Step, math.Sqrt(most.Accel*way)/2, math.Cbrt(most.Jerk*way*way)/3), toGo)
}

// toGo returns how far the offset should change, given by how much the joint is off its target.
func (j *correctedJoint) toGo(offset, target, position, off float64) float64 {
	j.shortfall = NoShortfall
	if math.Abs(off) <= j.band {
		off = 0
	} else {
		j.band = j.deadBand
	}
	answers := math.Abs(position-j.answeredAt) > max(answerShare*j.slack, 2*j.deadBand)
	// A target that passes through the place where a joint is jammed shows no error there either.
	settled := off == 0 && j.speed < j.deadBand // less than a dead band a second
	if answers || settled && !j.blocked {
		j.answeredAt, j.answered, j.blocked = position, offset, false
	}
	j.blocked = j.blocked || math.Abs(offset-j.answered) > j.slack

	wanted, why := offset+off, NoShortfall
	if j.blocked {
		wanted, why = j.answered, Blocked // what was added in vain would make the joint leap when it comes free
	}
	j.load = min(max(wanted, -j.bound), j.bound)
	allowed := min(max(j.load, min(0, j.Min-target)), max(0, j.Max-target))
	if allowed != j.load {
		why = AtLimit
	} else if allowed != wanted {
		why = AtBound
	}
	toGo := allowed - offset
	if math.Abs(off) > trifle*j.deadBand && (j.blocked || math.Abs(toGo) < math.Abs(off)/trifle) {
		j.shortfall = why
	}
	if math.Abs(toGo) <= j.deadBand {
		return 0
	}
	return toGo
}

// watchFriction ends the hunting of an integral under stiction. A joint that sticks on one side of its
// target, and next on the other, slips too far to be placed any better, so it is left where it is.
func (j *correctedJoint) watchFriction(position, off float64, period time.Duration) {
	if j.stuckFor += period; math.Abs(position-j.stuckAt) > 2*j.deadBand {
		j.stuckAt, j.stuckFor = position, 0
	}
	switch {
	case j.stuckFor < stuckTime:
	case math.Abs(off) <= j.band:
		j.side = 0
	case off*j.side < 0:
		j.side, j.band = 0, max(j.deadBand, min(math.Abs(off)+2*j.deadBand, j.slack))
	default:
		j.side = off
	}
}

// hold stops the offsets where they are.
func (c *corrector) hold() {
	c.brisk = false
	for i := range c.joints {
		c.joints[i].rates = safety.Rates{}
	}
}

// distrust forgets the errors that were left when a fault arose: an obstacle may have made them.
func (c *corrector) distrust() {
	for i := range c.joints {
		c.joints[i].load = c.joints[i].answered
	}
}

// correct adds the correction to the targets that the gate has just passed.
func (c *Core) correct() {
	if c.pending {
		c.corrector.rested = -c.period
	}
	c.corrector.step(c.gate, c.feedback(), c.status.Cause.Reason.IsFault())
	c.corrector.prepared = false
	if cause := c.gate.AdmitCorrection(&c.corrector.offset); cause.Exists() {
		c.setCorrection(c.gate.Correction())
		c.trip(cause)
	}
}

// setCorrection puts the correction at rest at these offsets.
func (c *Core) setCorrection(offset *kin.Joints) {
	c.corrector.offset = *offset
	c.corrector.hold()
	c.gate.HoldCorrection(offset)
}

// preload has each drive take up its last load before its brake opens. Otherwise the joint would
// sag below the place where the brake held it, and further with every enable.
func (c *Core) preload() {
	if c.corrector.prepared {
		return
	}
	var offset kin.Joints
	for i := range c.corrector.joints {
		j := &c.corrector.joints[i]
		offset[i] = c.rack.Preload(i, j.load)
		j.answeredAt, j.answered, j.blocked, j.speed = c.status.Actual[i], offset[i], false, 0
	}
	c.setCorrection(&offset)
	c.corrector.prepared = true
}

// dropCorrection ends the correction of an arm whose drives follow no targets.
func (c *Core) dropCorrection() {
	c.corrector.prepared = false
	if c.corrector.offset != (kin.Joints{}) {
		c.setCorrection(&kin.Joints{})
	}
}

func (c *Core) reportCorrection() {
	s := &c.status
	s.Correction, s.Shortfalls = *c.gate.Correction(), [kin.MaxJoints]Shortfall{}
	if c.rack.Enabled() && c.source == fromGenerator {
		for i := range c.corrector.joints {
			s.Shortfalls[i] = c.corrector.joints[i].shortfall
		}
	}
}
