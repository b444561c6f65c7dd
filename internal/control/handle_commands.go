package control

import (
	"armd/internal/motion"
	"armd/internal/safety"
)

// handleCommands carries out this cycle's commands, in order.
func (c *Core) handleCommands() {
	s := &c.status
	for i := range min(c.In.NumCommands, MaxCommands) {
		command := &c.In.Commands[i]
		s.Handled = command.ID
		if command.Op.known() {
			c.unheard = 0
			c.hearOfProgram(command)
		}
		if refusal := c.execute(command); refusal.Cause.Exists() {
			refusal.ID = command.ID
			s.Refusals[s.Refused%MaxCommands] = refusal
			s.Refused++
		}
	}
	c.In.NumCommands = 0
}

func refuse(reason safety.Reason) Refusal { return Refusal{Cause: safety.Cause{Reason: reason}} }

func refuseMotion(why motion.Refusal) Refusal {
	if why == motion.Accepted {
		return Refusal{}
	}
	return Refusal{Cause: safety.Cause{Reason: safety.MotionRefused}, Motion: why}
}

func (c *Core) execute(command *Command) Refusal {
	if command.Op.mayMove() {
		if reason := c.untimely(command); reason == c.status.Cause.Reason && reason != safety.None {
			return Refusal{Cause: c.status.Cause}
		} else if reason != safety.None {
			return refuse(reason)
		}
	}
	switch command.Op {
	case Heartbeat:
	case Enable:
		return Refusal{Cause: c.enable()}
	case Disable:
		c.disable(safety.StopCommand)
	case Reset:
		return refuse(c.reset())
	case Stop:
		c.stop()
	case Pause:
		c.pause()
	case GivenUp:
		if c.status.Phase.Powered() {
			c.trip(safety.Cause{Reason: safety.CoreLost})
		}
	case Resume:
		return Refusal{Cause: c.resume(command)}
	case Move:
		return c.move(command)
	case Feed:
		return refuseMotion(c.generator.Feed(&command.Knot))
	case Renew:
		return refuse(c.renew(command))
	case Release:
		switch command.Motion {
		case c.status.Motion:
			c.halt(safety.StopCommand)
		case c.gripper.command:
			c.stopFingers()
		}
	case Guide:
		return Refusal{Cause: c.guide(command)}
	case SetGrip:
		return Refusal{Cause: c.grip(command)}
	case SetPayload:
		return Refusal{Cause: c.setPayload(command.Value, command.Tool.P)}
	case Home:
		return Refusal{Cause: c.home(command)}
	default:
		return refuse(c.set(command))
	}
	return Refusal{}
}

// untimely drops a command that has waited too long, claims to be from the future, or was
// sent before its sender could know of a stop.
func (c *Core) untimely(command *Command) safety.Reason {
	now := c.status.Time
	switch {
	case c.closing:
		return safety.ShuttingDown
	case command.Issued > now || command.Deadline < 0 || command.For < 0:
		return safety.BadCommand
	case command.Issued < now-c.cfg.Safety.CommandAge, command.Deadline != 0 && command.Deadline <= now:
		return safety.StaleCommand
	case command.Issued < c.stoppedAt && command.Op != Renew:
		return c.status.LastStop
	}
	return safety.None
}

func (c *Core) enable() safety.Cause {
	s := &c.status
	switch {
	case s.Phase.Powered():
		return safety.Cause{}
	case s.Phase == safety.Disabling:
		return safety.Cause{Reason: safety.Busy}
	case s.State() != safety.StateDisabled:
		return s.Cause
	case c.interlock() != safety.None:
		return safety.Cause{Reason: c.interlock()}
	}
	// An ExpectAt or a SetOffset in this very cycle has not been looked at yet.
	if c.checkDrives(); s.State() != safety.StateDisabled {
		return s.Cause
	}
	if cause := c.encoders.TurnOff(c.feedback()); cause.Exists() {
		return cause
	}
	c.fire(safety.Enable)
	c.lowering = false
	c.because(safety.PoweringOn)
	return safety.Cause{}
}

// reset begins to clear a fault. Whether a drive's cause is gone shows only by trying.
func (c *Core) reset() safety.Reason {
	s := &c.status
	switch {
	case s.Phase == safety.Faulting, s.Phase == safety.Faulted && s.Support == Sinking:
		return safety.Busy
	case s.Phase != safety.Faulted:
		return safety.None
	case c.wiringFault() != safety.None:
		return c.wiringFault()
	case s.Cause.Reason == safety.DoorOpen && c.interlock() == safety.DoorOpen:
		return safety.DoorOpen
	}
	if s.Cause.Reason == safety.MovedWhileOff {
		c.encoders.Accept(c.feedback())
	}
	c.fire(safety.Reset)
	c.cut, c.resetSent = false, false
	return safety.None
}

// stop also breaks off an enable, which is the only thing under way then.
func (c *Core) stop() {
	if c.status.Phase == safety.Enabling {
		c.disable(safety.StopCommand)
	}
	c.halt(safety.StopCommand)
	c.stopFingers()
}

func (c *Core) pause() {
	if c.source == fromHoming || c.source == fromHand {
		c.halt(safety.StopCommand) // a drive's search, or guiding, cannot be taken up again
	}
	if report := &c.status.Report; report.Kind == motion.Stream && report.Activity != motion.Idle {
		c.stopFingers() // a stream ends at a pause
	}
	c.generator.Pause()
	c.pauseFingers()
	c.status.Report = c.generator.Report()
}

// obstacle returns why no motion may start now, if there is a reason.
func (c *Core) obstacle() safety.Cause {
	switch s := &c.status; {
	case s.Phase == safety.Disabled, s.Phase == safety.Disabling:
		return safety.Cause{Reason: safety.NotEnabled}
	case !s.Phase.Powered(), s.Phase == safety.Enabling:
		return s.Cause
	case c.interlock() != safety.None:
		return safety.Cause{Reason: c.interlock()}
	case c.source == fromHoming || c.source == fromHand || c.capped != s.Mode:
		return safety.Cause{Reason: safety.Busy}
	}
	return safety.Cause{}
}

func (c *Core) move(command *Command) Refusal {
	kind := command.Request.Kind
	switch cause := c.obstacle(); {
	case cause.Exists():
		return Refusal{Cause: cause}
	case kind.IsJog() && c.status.Mode != safety.Manual:
		return refuse(safety.NeedsManual)
	case kind != motion.JogJoints && c.pipeline != &c.referenced:
		return refuse(safety.Unreferenced)
	case kind == motion.Stream && command.Deadline == 0:
		return refuse(safety.BadCommand)
	}
	if setpoint := &command.Request.Setpoint; setpoint.Timed {
		setpoint.Age += (c.status.Time - command.Issued).Seconds()
	}
	if why := c.generator.Start(&command.Request); why != motion.Accepted {
		return refuseMotion(why)
	}
	c.status.Motion, c.remaining = command.ID, command.For
	c.begin(command)
	return Refusal{}
}

func (c *Core) resume(command *Command) safety.Cause {
	moves := c.status.Report.Activity == motion.Paused
	if !moves && !c.status.Grip.Paused {
		return safety.Cause{}
	}
	if cause := c.obstacle(); cause.Exists() {
		return cause
	}
	if c.resumeFingers(); !moves {
		return safety.Cause{}
	}
	c.generator.Resume()
	leased := c.deadline
	if c.begin(command); c.deadline == 0 {
		c.deadline = leased // a motion does not lose its lease by a pause
	}
	return safety.Cause{}
}

// begin is the one way into phase Moving.
func (c *Core) begin(command *Command) {
	if c.status.Grip.Paused { // a new motion gives up what was paused
		c.stopFingers()
	}
	c.fire(safety.Move)
	c.because(safety.None)
	c.deadline, c.status.CutShort = command.Deadline, safety.None
	c.status.Report = c.generator.Report()
}

func (c *Core) renew(command *Command) safety.Reason {
	switch {
	case command.Deadline == 0:
		return safety.BadCommand
	case command.Motion != c.status.Motion || c.status.CutShort != safety.None:
		return safety.NoMotion
	}
	c.deadline = command.Deadline
	return safety.None
}

func (c *Core) idle() bool { return c.atRest() && !c.inHand() }
