package control

import (
	"math"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
)

// Bounds on a command's numbers, far beyond any cell.
const (
	longestTool    = 100 // m
	farthestOffset = 1e4 // rad or m
)

// set carries out the commands that change a setting.
func (c *Core) set(command *Command) safety.Reason {
	switch command.Op {
	case SetMode:
		return c.setMode(command.Mode)
	case SetOverride:
		return c.setOverride(command.Value)
	case SetTool:
		return c.setTool(&command.Tool, command.Index)
	case SetOutput:
		return c.setOutput(int(command.Index), command.On)
	case SetContact:
		return c.setContact(command.Force)
	case SetOffset:
		return c.setOffset(int(command.Index), command.Value)
	case Unreference:
		return c.unreference(int(command.Index))
	case ExpectAt:
		return c.expectAt(&command.Q)
	default:
		return safety.BadCommand
	}
}

func (c *Core) setMode(mode safety.Mode) safety.Reason {
	switch {
	case mode > safety.Auto:
		return safety.BadCommand
	case c.cfg.Safety.Wiring.Key != nil:
		return safety.ModeKeyed
	}
	c.changeMode(mode)
	return safety.None
}

func (c *Core) setOverride(fraction float64) safety.Reason {
	if !(fraction >= 0.01 && fraction <= 1) {
		return safety.BadCommand
	}
	c.status.Override = fraction
	for _, e := range c.pipelines() {
		e.generator.SetOverride(fraction)
	}
	return safety.None
}

func (c *Core) setTool(flangeFromTool *kin.Pose, fitted uint8) safety.Reason {
	switch {
	case !flangeFromTool.Valid() || flangeFromTool.P.Norm() > longestTool || int(fitted) > len(c.cfg.Robot.Shape.Tools):
		return safety.BadCommand
	case !c.idle() || c.generator.SetTool(*flangeFromTool) != motion.Accepted:
		return safety.Busy
	}
	for _, e := range c.pipelines() {
		e.generator.SetTool(*flangeFromTool)
		e.gate.SetTool(*flangeFromTool)
		e.generator.Fit(fitted)
		e.gate.Fit(fitted)
		e.monitor.Forgive()
	}
	if c.torque != nil {
		c.torque.chain.SetTool(*flangeFromTool)
		c.torque.chain.Fitted = fitted
	}
	return safety.None
}

// setOutput sets a general output. Those keep their levels through a stop, so
// that a gripper does not drop its part, and cannot change while the wiring says stop.
func (c *Core) setOutput(index int, on bool) safety.Reason {
	switch {
	case index >= len(c.cfg.Safety.Wiring.Outputs):
		return safety.BadCommand
	case c.wiringFault() != safety.None:
		return c.wiringFault()
	}
	c.status.Outputs = c.status.Outputs.With(safety.General(index), on)
	return safety.None
}

func (c *Core) setOffset(joint int, offset float64) safety.Reason {
	switch {
	case joint >= len(c.cfg.Robot.Joints) || !(math.Abs(offset) <= farthestOffset):
		return safety.BadCommand
	case !c.idle() || !c.status.Settled():
		return safety.Busy
	}
	target := *c.gate.Target()
	target[joint] += offset - c.status.Drives[joint].Offset
	c.rack.SetOffset(joint, offset)
	c.readFeedback()
	c.reseed(&target)
	c.monitor.Forgive()
	return safety.None
}

func (c *Core) expectAt(q *kin.Joints) safety.Reason {
	switch {
	case !q.Finite():
		return safety.BadCommand
	case c.status.Phase != safety.Disabled:
		return safety.Busy
	}
	c.encoders.Expect(q, c.feedback())
	return safety.None
}

func (c *Core) unreference(joint int) safety.Reason {
	switch {
	case joint >= len(c.cfg.Robot.Joints):
		return safety.BadCommand
	case c.status.Phase != safety.Disabled:
		return safety.Busy
	}
	c.rack.Unreference(joint)
	c.reseed(c.gate.Target())
	return safety.None
}
