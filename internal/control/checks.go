package control

import (
	"time"

	"armd/internal/drives"
	"armd/internal/safety"
)

// checkDeadline judges a gap between cycles as the drives saw it.
func (c *Core) checkDeadline(gap time.Duration) {
	if gap <= c.period {
		return
	}
	allowed := c.cfg.Drives.Watchdog
	// A drive's watchdog runs from the last sign of life, which may be older than the last cycle.
	if sure := allowed - max(allowed/10, c.period); gap > sure {
		c.starved = safety.Cause{Reason: safety.DeadlineMissed, Value: gap.Seconds(), Bound: sure.Seconds()}
		c.starvedTil = c.status.Time + allowed + time.Duration(c.cfg.Drives.MissedAtRest+1)*c.period
	}
	switch missed := c.cfg.Safety.MissedCycles; {
	case (!c.gate.AtRest() || c.source != fromGenerator) && c.missedIn(gap) > int64(missed):
		allowed = time.Duration(missed+1) * c.period
	case c.status.Off || gap < allowed:
		return
	}
	c.trip(safety.Cause{Reason: safety.DeadlineMissed, Value: gap.Seconds(), Bound: allowed.Seconds()})
	// Drives without targets have stopped dead. A braking ramp would start them again.
	c.freeze()
}

// checkSwitches acts on the inputs that this cycle read.
func (c *Core) checkSwitches() {
	s := &c.status
	if c.wasEnabling && c.interlock() == safety.EnablingReleased {
		c.raiseStop(safety.EnablingReleased)
	}
	if s.Switches.Struck && s.Cause.Reason.IsFault() {
		c.raiseStop(safety.EStop) // it raises no new fault, but it cancels a reset or an enable that is on its way
	}
	if reason := c.wiringFault(); reason != safety.None {
		c.trip(safety.Cause{Reason: reason})
	}
	if c.cfg.Safety.Wiring.Key != nil {
		mode := safety.Manual
		if s.Switches.KeyAuto {
			mode = safety.Auto
		}
		if mode != s.Mode {
			c.raiseStop(safety.ModeChange)
		}
		c.changeMode(mode)
	}
	switch interlock := c.interlock(); {
	case interlock == safety.DoorOpen && s.Phase.Powered():
		c.trip(safety.Cause{Reason: interlock})
	case interlock == safety.EnablingReleased && s.Phase == safety.Enabling:
		c.disable(interlock)
	case interlock == safety.EnablingReleased && s.Phase == safety.Moving:
		c.halt(interlock)
	case interlock == safety.EnablingReleased && s.Phase == safety.Ready:
		c.because(interlock)
	case interlock != s.Cause.Reason && s.Cause.Reason == safety.EnablingReleased && s.Settled():
		c.because(safety.None)
	}
	if s.Switches.Reset {
		c.reset()
	}
}

func (c *Core) wiringFault() safety.Reason {
	reason := c.panel.Fault()
	if reason == safety.None && c.In.WriteFailed {
		return safety.OutputFailed
	}
	return reason
}

// interlock returns what the mode's own switch has against motion, if anything.
func (c *Core) interlock() safety.Reason {
	switch s := &c.status; {
	case s.Mode == safety.Manual && !s.Switches.Enabling:
		return safety.EnablingReleased
	case s.Mode == safety.Auto && s.Switches.DoorOpen:
		return safety.DoorOpen
	}
	return safety.None
}

func (c *Core) changeMode(mode safety.Mode) {
	if mode == c.status.Mode {
		return
	}
	c.status.Mode = mode
	c.halt(safety.ModeChange)
	c.stopFingers()
	// Nobody opened the door on a running arm, so that is no fault. An enable under way was asked for in the other mode.
	if c.interlock() == safety.DoorOpen || c.status.Phase == safety.Enabling {
		c.disable(safety.ModeChange)
	}
	if c.atRest() {
		c.applyCaps()
	}
}

// checkDrives raises what the rack has found, and then what the encoders show.
func (c *Core) checkDrives() {
	s := &c.status
	// Until a reset has reached the rack, its problem is the old one.
	if c.rack.Phase() == drives.Failed && (s.Phase != safety.Resetting || c.resetSent) {
		c.tripForRack()
	}
	switch {
	case s.Support == Sinking, s.Support == Holding && s.State() == safety.StateFault:
	case c.rack.Enabled():
		c.checkFollowing()
	case s.Phase == safety.Disabled, s.Phase == safety.Enabling: // some drives show their position only then
		if cause := c.encoders.Moved(c.feedback()); cause.Exists() {
			c.trip(cause)
		}
	}
	c.checkMeasured()
}

// checkMeasured holds the arm, where its encoders say it is, to the limits and zones.
func (c *Core) checkMeasured() {
	s := &c.status
	c.monitor.Observe(&s.Actual)
	switch {
	case c.source == fromHoming:
		c.monitor.Forgive()
	case !c.rack.Enabled() || s.Cause.Reason.IsFault() || s.Support == Sinking:
		c.monitor.Skip(s.Off)
	default:
		if cause := c.monitor.Check(s.Time, s.Report.Cartesian); cause.Exists() {
			c.trip(cause)
		}
	}
}

// checkFollowing goes on through a stop, in which another joint may strike something.
func (c *Core) checkFollowing() {
	for j := range c.cfg.Robot.Joints {
		switch cause := c.encoders.Following(j, c.gate, &c.status.Drives[j]); {
		case !cause.Exists():
		case cause.Reason != safety.FollowingError:
			c.trip(cause)
		case c.falls:
			c.giveWay(cause)
		default:
			c.trip(cause)
			c.rack.Withdraw(j)
		}
	}
}

func (c *Core) tripForRack() {
	s, problem := &c.status, c.rack.Problem()
	if s.Time < c.starvedTil && couldBeWatchdog(problem.Code) {
		c.trip(c.starved) // the drive gave armd up, and its cable is not to blame
	}
	cause := safety.Cause{Reason: rackReasons[problem.Code], Joint: problem.Joint, Value: problem.Value}
	// The rack may learn more in the next cycles: a drive's error code, or why it fell silent.
	better := s.Problem.Code != drives.OK || s.Cause.Reason == safety.FeedbackLost
	if c.trip(cause) || better {
		s.Cause, s.Problem = cause, problem
	}
	// The rack keeps to its first problem, but a rival makes any stop harder.
	for b := range c.cfg.Drives.Buses {
		if c.rack.Bus(b).Problem.Code == drives.SecondMaster {
			c.trip(safety.Cause{Reason: safety.SecondMaster})
		}
	}
}

// couldBeWatchdog reports whether a drive whose watchdog has expired may show this problem.
func couldBeWatchdog(code drives.Code) bool {
	return code == drives.FeedbackLost || code == drives.LeftState || code == drives.DriveFault
}

var rackReasons = [drives.NumCodes]safety.Reason{
	drives.Missing:        safety.DriveMissing,
	drives.FeedbackLost:   safety.FeedbackLost,
	drives.FeedbackFrozen: safety.FeedbackFrozen,
	drives.EncoderJump:    safety.EncoderJump,
	drives.DriveFault:     safety.DriveFault,
	drives.DriveFollowing: safety.FollowingError,
	drives.Rebooted:       safety.DriveRebooted,
	drives.LeftState:      safety.DriveLeftState,
	drives.EnableFailed:   safety.EnableFailed,
	drives.SetupRefused:   safety.DriveSetupRefused,
	drives.SetupMismatch:  safety.DriveSetupMismatch,
	drives.Unsupported:    safety.DriveUnsupported,
	drives.NoWatchdog:     safety.DriveNoWatchdog,
	drives.HomingFailed:   safety.HomingFailed,
	drives.StillOn:        safety.DriveStillOn,
	drives.BusOff:         safety.BusOff,
	drives.BusErrors:      safety.BusErrors,
	drives.QueueFull:      safety.QueueFull,
	drives.InterfaceDown:  safety.InterfaceDown,
	drives.SecondMaster:   safety.SecondMaster,
}

// checkSupervisor stops an arm that nobody is asking for any more.
func (c *Core) checkSupervisor() {
	s, timeout := &c.status, c.cfg.Safety.SupervisorTimeout
	if c.unheard > timeout && (s.Phase.Powered() || s.Support == Holding && !c.lowering) {
		c.trip(safety.Cause{Reason: safety.SupervisorLost, Bound: timeout.Seconds()})
	}
	if c.deadline != 0 && s.Time >= c.deadline {
		c.halt(safety.LeaseExpired)
	}
}

// limitStop cuts the power of an arm that is taking too long to stop.
func (c *Core) limitStop(limit time.Duration) {
	if c.inPhase > limit {
		c.trip(safety.Cause{Reason: safety.StopOverdue, Bound: limit.Seconds()})
	}
}
