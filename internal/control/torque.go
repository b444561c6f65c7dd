package control

import (
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/kin/dynamics"
	"armd/internal/safety"
	"armd/internal/safety/zone"
)

// A torqueControl is the part of the core that only an arm with torque motors has.
type torqueControl struct {
	drives  []drives.Drive // the joints'
	model   *dynamics.Model
	chain   *kin.Chain
	gate    *safety.TorqueGate
	contact *safety.ContactMonitor

	posture kin.Posture     // scratch
	mass    dynamics.Matrix // scratch

	oldPayload kin.Inertia
	changed    float64 // the share of the way from oldPayload to Status.Payload
	oldOffset  float64 // m: how far the TCP was from its target when the change began

	learnt   [kin.MaxJoints]learnt
	sinking  sinking
	walls    walls
	firmness float64       // of a guided arm: the share of the way from its usual damping to the most
	letGo    time.Duration // how much longer a hand may still be on an arm that was guided
	guard    *collide.Guard
}

// newTorqueControl is nil for an arm whose drives take only positions.
func newTorqueControl(cfg *Config) *torqueControl {
	if !cfg.TakesTorque() {
		return nil
	}
	joints := cfg.Drives.Drives[:len(cfg.Robot.Joints)]
	t := &torqueControl{
		drives: joints, model: dynamics.New(cfg.Robot), chain: kin.NewChain(cfg.Robot),
		gate: safety.NewTorqueGate(joints, cfg.Drives.Period), changed: 1,
	}
	t.contact = safety.NewContactMonitor(t.model, t.chain, cfg.Drives.Period)
	t.guard = collide.NewModel(t.chain, zone.Barriers(cfg.Safety.Zones)).NewGuard()
	t.walls.links = make([]float64, len(t.guard.Pairs()))
	return t
}

// TakesTorque reports whether some joint's drive is a torque motor.
func (c *Config) TakesTorque() bool {
	for j := range c.Robot.Joints {
		if c.Drives.Drives[j].TakesTorque() {
			return true
		}
	}
	return false
}

// demandTorque adds to the demand what carries the arm. All of it passes the torque gate.
func (c *Core) demandTorque() {
	t, s := c.torque, &c.status
	if t == nil {
		return
	}
	c.changePayload()
	var torque kin.Joints
	switch {
	case c.demand.Power != drives.PowerOn:
		t.gate.Reset()
		s.Torque, t.learnt = torque, [kin.MaxJoints]learnt{}
		return
	case s.Support == Sinking:
		c.sinkingTorque(&torque)
	case c.source == fromHand:
		c.guidingTorque(&torque)
		t.letGo = lettingGo
	case c.rack.Referenced(): // without its zeros the model would be wrong
		c.feedForward(&torque)
		c.dampAfterGuiding(&torque)
	}
	// A motor that is overloaded while the arm is lowered or pushed still does what it can.
	if cause := t.gate.Admit(&torque); cause.Exists() && s.Phase.Powered() && (c.source != fromHand || cause.Reason != safety.GateTorque) {
		c.trip(cause)
	}
	s.Torque = *t.gate.Torque()
	for j := range t.drives {
		c.demand.Axes[j].Torque = s.Torque[j]
	}
}

// checkContact stops an arm that meets a force, and lets its joints rest where that has left them.
func (c *Core) checkContact() {
	t, s := c.torque, &c.status
	if t == nil {
		return
	}
	if !s.Phase.Powered() || !c.rack.Enabled() || c.source == fromHand || !s.Referenced {
		t.contact.Reset()
		s.Contact = 0
		return
	}
	var joint int
	s.Contact, joint = t.contact.Observe(c.feedback())
	if s.ContactLimit > 0 && s.Contact > s.ContactLimit {
		s.Payload, t.changed = t.payload(&s.Payload), 1 // a false payload must not go on to throw the arm
		c.giveWay(safety.JointCause(safety.Contact, joint, s.Contact, s.ContactLimit))
	}
}

// giveWay raises a fault of an arm that cannot follow. Braking on the path would push on, so the targets go to
// where the arm is. That is done once only: an arm that gave way again and again would fall with a load.
func (c *Core) giveWay(cause safety.Cause) {
	if c.trip(cause) {
		c.source = fromGenerator
		c.followEncoders()
	}
}

// followEncoders puts the reference at rest where the arm is, as far as that is known.
func (c *Core) followEncoders() {
	q := *c.gate.Target()
	for j, f := range c.feedback() {
		if f.Valid {
			q[j] = f.Position
		}
	}
	c.forgetCorrection()
	c.reseed(&q)
}

// forgetCorrection ends the correction, and the loads that it has learnt: they do not hold where the arm goes next.
func (c *Core) forgetCorrection() {
	c.dropCorrection()
	if c.torque != nil {
		clear(c.torque.learnt[:])
	}
	for j := range c.corrector.joints {
		c.corrector.joints[j].load, c.corrector.joints[j].answered = 0, 0
	}
}

// setContact sets the threshold in newtons; zero switches the check off.
func (c *Core) setContact(force float64) safety.Reason {
	switch {
	case c.torque == nil:
		return safety.NeedsTorque
	case force != 0 && !(force >= safety.MinContactForce && force <= safety.MaxContactForce):
		return safety.BadCommand
	}
	c.status.ContactLimit = force
	return safety.None
}
