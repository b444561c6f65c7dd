package control

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/kin/dynamics"
	"armd/internal/motion"
	"armd/internal/safety"
	"armd/internal/safety/zone"
)

const (
	guideDamping  = 70.0 // N·s/m at the TCP, as far as the motors' own damping can give it
	freeShare     = 0.3  // of the speed caps: beyond it the arm resists hard
	firmShare     = 0.6  // of them: there the motors damp all that they can
	mostDamping   = 10   // times a motor's own; some can be told far more than they could stand
	easing        = 0.3  // s in which that damping lets up again
	brakingRate   = 0.3  // of the excess momentum, each cycle; the loop's delay allows no more
	frictionShare = 0.4  // of dry friction that the motors take over; all of it would make the arm run on

	lettingGo    = 3 * time.Second // after guiding, in which a hand may still push
	letGoDamping = 4               // times a motor's own, for that long

	limitMargin   = 0.06  // rad; a slide's is zoneMargin
	zoneMargin    = 0.025 // m
	zoneStiffness = 2000  // N/m
)

// walls is where a guided arm begins to resist, as a distance from each limit, zone and link. An arm that starts nearer
// than the margin is not pushed away, and keeps the ground that it gains.
type walls struct {
	joints kin.Joints
	zones  [zone.MaxZones][zone.PointCount]float64
	links  []float64 // of each pair
}

// guide lets a person move the arm. The reference goes with the encoders, so the monitor of measured motion is
// the only guard.
func (c *Core) guide(command *Command) safety.Cause {
	s := &c.status
	switch cause := c.obstacle(); {
	case !c.guidable():
		return safety.Cause{Reason: safety.NeedsTorque}
	case cause.Exists():
		return cause
	case s.Mode != safety.Manual:
		return safety.Cause{Reason: safety.NeedsManual}
	case !s.Referenced:
		return safety.Cause{Reason: safety.Unreferenced}
	case !c.idle():
		return safety.Cause{Reason: safety.Busy}
	}
	c.torque.walls, c.torque.firmness = walls{links: c.torque.walls.links}, 0
	clear(c.torque.walls.links)
	c.source, s.Motion, c.remaining = fromHand, command.ID, command.For
	c.begin(command)
	return safety.Cause{}
}

func (c *Core) guidable() bool {
	for j := range c.cfg.Robot.Joints {
		if !c.cfg.Drives.Drives[j].TakesTorque() {
			return false
		}
	}
	return true
}

// followHand keeps the reference with a guided arm, until its time is up.
func (c *Core) followHand() {
	if c.followEncoders(); c.remaining == 0 {
		return
	}
	if c.remaining -= c.period; c.remaining < c.period/2 {
		c.source, c.remaining, c.status.Report.Outcome = fromGenerator, 0, motion.Arrived
	}
}

// guidingTorque carries the arm's weight, with no stiffness, and resists speed, limits and zones.
func (c *Core) guidingTorque(torque *kin.Joints) {
	t, q := c.torque, c.gate.Target()
	t.model.Gravity(q, torque)
	v, share := c.resistSpeed(torque)
	t.firmness = min(max((share-freeShare)/(firmShare-freeShare), t.firmness-c.period.Seconds()/easing, 0), 1)
	for j := range t.drives {
		motor, lever := &t.drives[j].Motor, t.posture.Jacobian[j].Linear.Norm()
		torque[j] += frictionShare * c.cfg.Robot.Joints[j].Friction * dynamics.Sliding(v[j]/4)
		damping := min(max(guideDamping*lever*lever, motor.Gains.Damping/2), 2*motor.Gains.Damping, motor.MaxGains.Damping)
		damping += t.firmness * (min(motor.MaxGains.Damping, mostDamping*motor.Gains.Damping) - damping)
		c.demand.Axes[j].Compliant, c.demand.Axes[j].Gains = true, drives.Gains{Damping: damping}
	}
	c.resistLimits(q)
	c.resistZones(q, torque)
	c.resistContact(q, torque)
}

// resistSpeed brakes an arm that a hand moves too fast. It returns the joints' speeds, and their share of the caps.
func (c *Core) resistSpeed(torque *kin.Joints) (v kin.Joints, share float64) {
	t, q := c.torque, c.gate.Target()
	t.chain.Evaluate(q, &t.posture)
	for j, f := range c.feedback() {
		v[j] = f.Speed
	}
	if share = c.shareOfCaps(&v); share > freeShare { // braking in proportion to the arm's inertia is equally stable in every direction
		t.model.Mass(q, &t.mass)
		momentum := t.mass.Apply(&v, len(t.drives))
		torque.AddScaled(-(1-freeShare/share)*brakingRate/c.period.Seconds(), &momentum, len(t.drives))
	}
	return v, share
}

// shareOfCaps is how near these speeds come to the nearest cap, be it manual mode's or a slow zone's.
func (c *Core) shareOfCaps(v *kin.Joints) float64 {
	t, caps := c.torque, &c.cfg.Safety
	tool, flange, elbow := t.chain.PointSpeeds(&t.posture, v)
	share := max(tool, flange, elbow) / caps.ManualSpeed
	for j := range t.drives {
		share = max(share, math.Abs(v[j])/safety.Amount{Angle: caps.ManualJointSpeed, Length: caps.ManualSpeed}.Of(&c.cfg.Robot.Joints[j]))
	}
	for i := range caps.Zones {
		if z := &caps.Zones[i]; z.SlowsLinks() {
			share = max(share, t.guard.Fastest(z, c.gate.Target(), v, zoneMargin, 0)/z.Speed)
		}
		for p, point := range zone.PointsOf(&t.posture) {
			if z := &caps.Zones[i]; z.Rule == zone.SlowInside && !z.Ignores[p] && z.Clearance(point) < zoneMargin {
				share = max(share, [...]float64{tool, flange, elbow}[p]/z.Speed)
			}
		}
	}
	return share
}

// pressed moves a wall out to its margin as the arm leaves it, and returns how far the arm is in it.
// A wall of zero has not been placed yet.
func pressed(wall *float64, distance, margin float64) float64 {
	if *wall == 0 || distance > *wall {
		*wall = min(distance, margin)
	}
	return max(*wall-distance, 0)
}

func (c *Core) resistLimits(q *kin.Joints) {
	t := c.torque
	for j := range t.drives {
		joint := &c.cfg.Robot.Joints[j]
		depth := pressed(&t.walls.joints[j], joint.Margin(q[j]), safety.Amount{Angle: limitMargin, Length: zoneMargin}.Of(joint))
		if depth == 0 {
			continue
		}
		// The motor's own spring makes the wall: it has no delay.
		axis, gains := &c.demand.Axes[j], t.drives[j].Motor.Gains
		axis.Position = q[j] + math.Copysign(depth, joint.Middle()-q[j])
		axis.Gains = drives.Gains{Stiffness: min(3*gains.Stiffness, t.drives[j].Motor.MaxGains.Stiffness), Damping: max(axis.Gains.Damping, gains.Damping)}
	}
}

// resistZones pushes each watched point away from the zones that it is near.
func (c *Core) resistZones(q, torque *kin.Joints) {
	const nudge = 1e-6 // rad or m, for the slope of a clearance
	t, points := c.torque, zone.PointsOf(&c.torque.posture)
	for i := range c.cfg.Safety.Zones {
		z := &c.cfg.Safety.Zones[i]
		for p, point := range points {
			if z.Rule == zone.SlowInside || z.Ignores[p] {
				continue
			}
			clearance := z.Clearance(point)
			depth := pressed(&t.walls.zones[i][p], clearance, zoneMargin)
			for j := 0; j < len(t.drives) && depth > 0; j++ {
				nudged := *q
				nudged[j] += nudge
				t.chain.Place(&nudged, &t.posture)
				torque[j] += zoneStiffness * depth * (z.Clearance(zone.PointsOf(&t.posture)[p]) - clearance) / nudge
			}
		}
	}
}

// resistContact pushes the links away from one another, and from the zones that apply to them.
func (c *Core) resistContact(q, torque *kin.Joints) {
	// A pair is watched from a little further off, so that its wall is in place before it is met.
	const watched = 1.1 * zoneMargin
	t := c.torque
	t.guard.Contacts(q, watched, func(contact collide.Contact) {
		depth := pressed(&t.walls.links[contact.Index], contact.Clearance, zoneMargin)
		torque.AddScaled(zoneStiffness*depth, &contact.Slope, len(t.drives))
	})
}

// dampAfterGuiding keeps an arm that has become stiff under a hand from springing back fast when that lets go.
func (c *Core) dampAfterGuiding(torque *kin.Joints) {
	t := c.torque
	if t.letGo -= c.period; t.letGo <= 0 || !c.atRest() {
		t.letGo = 0
		return
	}
	if c.status.Phase.Powered() { // after a fault, a speed may be old or false
		c.resistSpeed(torque)
	}
	for j := range t.drives {
		axis, motor := &c.demand.Axes[j], &t.drives[j].Motor
		axis.Compliant, axis.Gains = true, motor.Gains
		axis.Gains.Damping = min(letGoDamping*motor.Gains.Damping, motor.MaxGains.Damping)
	}
}
