package config

import (
	"cmp"

	"armd/internal/drives"
	"armd/internal/format/table"
	"armd/internal/format/units"
	"armd/internal/safety"
)

// readDynamics completes a cell that has torque motors. Its drives and the rest of [safety] must have been read.
func (c *Cell) readDynamics(top, section *table.Table) {
	s := &c.Safety
	// The force that the model does not explain at which the arm stops; 0 is no check.
	s.ContactForce = section.Between("contact_force", units.Force, s.ContactForce, 0, safety.MaxContactForce)
	if s.ContactForce > 0 && s.ContactForce < safety.MinContactForce {
		section.Errorf("contact_force", "contact_force must be at least %d N, or 0 for no check", safety.MinContactForce)
	}
	if top.Failed() || !new(c.Control()).TakesTorque() {
		return
	}
	top.Check("robot", c.RequireMasses("torque motors need"))
	c.Warnings = append(c.Warnings, c.MassDoubts()...)
	s.SoftJoints = !section.Has("following_error")
	if !section.Has("following_lag") {
		s.FollowingLag = 0 // they are sent speed and torque, so they do not trail their targets
	}
	for j := range c.Robot.Joints {
		joint, motor := &c.Robot.Joints[j], &c.Drives.Drives[j].Motor
		joint.RotorInertia, joint.Friction = cmp.Or(joint.RotorInertia, motor.Inertia), cmp.Or(joint.Friction, motor.Friction)
	}
}

// softenCorrection widens a correction's defaults for a torque motor, whose joint a load or friction bends far
// more than a servo's. They are shares of how far its peak torque would.
func softenCorrection(c *safety.Correction, motor *drives.Motor) {
	const boundShare, slackShare = 0.2, 0.04
	if motor.Gains.Stiffness == 0 {
		return
	}
	bend := motor.PeakTorque / motor.Gains.Stiffness
	c.Bound = safety.Amount{Angle: max(c.Bound.Angle, min(boundShare*bend, 10*degree)), Length: c.Bound.Length}
	c.Slack = safety.Amount{Angle: max(c.Slack.Angle, min(slackShare*bend, 2*degree)), Length: c.Slack.Length}
}
