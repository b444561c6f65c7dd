package control

import (
	"armd/internal/drives"
	"armd/internal/safety"
)

// fire is the one place where the phase changes. It reports whether the table allowed it.
func (c *Core) fire(e safety.Event) bool {
	next, ok := c.status.Phase.Next(e)
	if next != c.status.Phase {
		c.status.Phase, c.inPhase = next, 0
	}
	return ok
}

// because records why the arm is in its present phase.
func (c *Core) because(reason safety.Reason) {
	c.status.Cause, c.status.Problem = safety.Cause{Reason: reason}, drives.Problem{}
}

// raiseStop records a stop that no command gave. The supervisor cancels its requests when it sees
// the count, and untimely refuses those that it had sent by then.
func (c *Core) raiseStop(reason safety.Reason) {
	s := &c.status
	if s.Stops++; c.stoppedAt != s.Time || !s.LastStop.IsFault() {
		s.LastStop = reason
	}
	if c.stoppedAt = s.Time; reason != safety.EnablingReleased || !s.Grip.Paused { // as for a paused motion
		c.stopFingers()
	}
}

// endMotion brakes on the path. Every stop begins with it.
func (c *Core) endMotion(reason safety.Reason) {
	s := &c.status
	if c.inHand() && s.CutShort == safety.None {
		s.CutShort = reason
	}
	c.deadline, c.remaining = 0, 0
	if c.source == fromHand {
		c.source = fromGenerator
	}
	c.generator.Stop()
	c.rack.StopHoming()
	s.Report = c.generator.Report()
}

// halt is a category 2 stop: the arm brakes, and stays ready.
func (c *Core) halt(reason safety.Reason) {
	c.endMotion(reason)
	if c.fire(safety.Stop) {
		c.because(reason)
	}
}

// disable is a category 1 stop that needs no reset.
func (c *Core) disable(reason safety.Reason) {
	c.lowering = true
	c.stopFingers()
	if c.fire(safety.Disable) {
		c.endMotion(reason)
		c.because(reason)
	}
}

// trip raises a fault, and reports whether it is the one that the status names.
// A later fault can make the stop harder, but the first keeps its place.
func (c *Core) trip(cause safety.Cause) bool {
	s := &c.status
	again := s.Phase == safety.Resetting && s.Cause.Reason == cause.Reason
	first := c.fire(safety.Trip)
	c.lowering = c.lowering || cause.Reason.RemovesTorque()
	if first {
		c.endMotion(cause.Reason)
		s.Cause, s.Problem = cause, drives.Problem{}
	}
	if first && !again {
		s.Faults++
		c.raiseStop(cause.Reason)
	}
	if !c.cut && c.cfg.Safety.Category(cause.Reason) == safety.Category0 {
		c.cut = true
		c.freeze()
	}
	return first
}

// progress takes the transitions that wait for the arm or its drives.
func (c *Core) progress() {
	s := &c.status
	switch s.Phase {
	case safety.Starting:
		s.Problem = c.rack.Problem()
		c.awaitDrives()
	case safety.Enabling:
		c.awaitPower()
	case safety.Moving, safety.Stopping, safety.Faulting:
		c.awaitRest()
	case safety.Disabling:
		c.awaitOff()
	case safety.Resetting:
		c.awaitReset()
	default:
	}
	if c.capped != s.Mode && c.atRest() {
		c.applyCaps()
	}
}

func (c *Core) awaitDrives() {
	s := &c.status
	if c.rack.Phase() != drives.Ready || !s.Off || !c.atRest() {
		return
	}
	if s.Phase != safety.Disabling || s.Cause.Reason == safety.StopCommand {
		c.because(safety.None)
	}
	c.fire(safety.DrivesUp)
}

func (c *Core) awaitOff() {
	limit := c.stopLimit
	if c.atRest() {
		limit += c.cfg.Safety.DriveTimeout + c.cfg.Drives.Drives[0].SinkTime
	}
	c.awaitDrives()
	c.limitStop(limit)
}

func (c *Core) awaitPower() {
	switch turnOff := c.encoders.TurnOff(c.feedback()); {
	case turnOff.Exists(): // some drives show their position only under torque
		c.disable(turnOff.Reason)
		c.status.Cause = turnOff
	case c.rack.Enabled():
		c.fire(safety.PoweredOn)
		c.because(safety.None)
	case c.inPhase > c.cfg.Safety.DriveTimeout:
		c.trip(safety.Cause{Reason: safety.EnableFailed})
	}
}

func (c *Core) awaitRest() {
	s := &c.status
	switch {
	case c.atRest():
		c.fire(safety.Rest)
		if s.Cause.Reason == safety.StopCommand {
			c.because(safety.None)
		}
	case s.Phase == safety.Stopping && c.rack.RestoringMode(): // it stands still, and may take seconds over that
	case s.Phase != safety.Moving:
		c.limitStop(c.stopLimit)
	}
}

func (c *Core) awaitReset() {
	switch phase := c.rack.Phase(); {
	case c.status.Support == Holding && !c.lowering:
		if c.swings() {
			return
		}
		// A drive can be set up afresh only without torque.
		if c.lowering = phase != drives.Ready && !c.rack.Forgive(); !c.lowering {
			c.fire(safety.StillHeld)
			c.because(safety.MotorsHold)
		}
	case !c.status.Off:
	case phase == drives.Starting:
		c.fire(safety.NoDrives)
		c.because(safety.WaitingForDrives)
	case phase == drives.Failed && !c.resetSent:
		c.resetSent = true
		c.rack.Reset()
	default:
		c.awaitDrives()
	}
}

// applyCaps puts the mode's speed caps in force. An arm that is braking from
// automatic speed cannot obey manual mode's yet, so this waits for rest.
func (c *Core) applyCaps() {
	c.capped = c.status.Mode
	for _, e := range c.pipelines() {
		e.generator.SetManual(c.capped == safety.Manual)
		e.gate.SetManual(c.capped == safety.Manual)
	}
}
