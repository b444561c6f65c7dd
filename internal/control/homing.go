package control

import (
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
)

// home lets a drive search for its reference point. That is the one motion that is
// not made of targets, so the gate cannot check it.
func (c *Core) home(command *Command) safety.Cause {
	joint := int(command.Index)
	switch cause := c.obstacle(); {
	case cause.Exists():
		return cause
	case !c.idle():
		return safety.Cause{Reason: safety.Busy}
	case joint >= len(c.cfg.Robot.Joints) || c.cfg.Drives.Drives[joint].Homing == nil:
		return safety.Cause{Reason: safety.BadCommand}
	case !c.rack.CanHome(joint):
		return safety.Cause{Reason: safety.HomingUnitUnknown, Joint: uint8(joint)}
	}
	speed, allowed := c.cfg.Drives.Drives[joint].Homing.Speed, c.manualHomingSpeed(joint)
	if c.status.Mode == safety.Manual && speed > allowed {
		return safety.JointCause(safety.HomingTooFast, joint, speed, allowed)
	}
	if !c.rack.StartHoming(joint) {
		return safety.Cause{Reason: safety.Busy}
	}
	c.source, c.status.Motion = fromHoming, command.ID
	c.begin(command)
	return safety.Cause{}
}

// manualHomingSpeed is the fastest that a joint may go within manual mode's caps. Before
// homing nobody knows how the arm is bent, so it is taken to be stretched out.
func (c *Core) manualHomingSpeed(joint int) float64 {
	caps := &c.cfg.Safety
	if c.cfg.Robot.Joints[joint].Type == kin.Prismatic {
		return caps.ManualSpeed
	}
	return min(caps.ManualJointSpeed, caps.ManualSpeed/safety.Reach(c.referenced.generator.Chain(), joint))
}

// followHoming keeps the reference with a joint that its drive is moving.
func (c *Core) followHoming() {
	held := c.held()
	held.AddScaled(-1, c.gate.Correction(), kin.MaxJoints)
	if c.reseed(&held); c.rack.Homing() {
		return
	}
	if c.source = fromGenerator; c.status.CutShort == safety.None {
		c.status.Report.Outcome = motion.Arrived
	}
}
