package control

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
)

// A Grip is the gripper's state. It is plain data.
type Grip struct {
	Width, Target float64 // m between the fingers, as measured and as asked for
	Force, Limit  float64 // N: with which it squeezes, and the most that it may
	State         GripState
	Paused        bool // they are on their way, but wait for a resume
}

// GripState is what the fingers are doing.
type GripState uint8

// The states of the fingers.
const (
	GripOff     GripState = iota // without torque
	GripResting                  // at their target
	GripMoving
	GripHolding // something has stopped them as they closed, and they squeeze it
	GripBlocked // something has stopped them as they opened
)

// String is the state's stable name.
func (s GripState) String() string {
	return [...]string{"off", "resting", "moving", "holding", "blocked"}[s]
}

const (
	gripTolerance = 0.001  // m from the target at which the fingers are there
	gripApproach  = 0.002  // m from the target at which the motor's own stiffness takes over
	stallTravel   = 0.0002 // m; fingers that move less in stallTime have stopped
	stallTime     = 150 * time.Millisecond
)

// gripper is what the core remembers of the fingers between cycles.
type gripper struct {
	command      uint64 // the ID of the latest SetGrip that was accepted
	still        time.Duration
	stillAt      float64
	heldAt       float64 // the width at which it took hold
	haltedUnseen bool    // they were halted while their motor was not heard, and may have gone on
	ramp         float64 // where they wait in a pause; or on its way to the target, for a drive that takes only positions
}

// grip gives the fingers a new width, and the force with which they may go there. It works beside any motion of the arm.
func (c *Core) grip(command *Command) safety.Cause {
	g, s := c.cfg.Drives.Gripper, &c.status
	width, force := command.Value, command.Force
	switch {
	case g == nil:
		return safety.Cause{Reason: safety.NoGripper}
	case !(width >= 0 && width <= g.Width && force >= 0 && force <= g.MaxForce):
		return safety.Cause{Reason: safety.BadCommand}
	case s.Phase == safety.Disabled || s.Phase == safety.Disabling:
		return safety.Cause{Reason: safety.NotEnabled}
	case s.Support == Holding && s.Settled() && width > s.Grip.Width && c.wiringFault() == safety.None:
		// A part, or a hand, can be freed after a fault.
	case !s.Phase.Powered() || s.Phase == safety.Enabling:
		return s.Cause
	}
	if c.interlock() != safety.None {
		return safety.Cause{Reason: c.interlock()}
	}
	if force == 0 {
		force = g.Force
	}
	// A stream repeats its width, and must not keep a grip from being noticed.
	gripping := s.Grip.State == GripHolding && width < s.Grip.Width-gripTolerance
	if !gripping && (s.Grip.State != GripMoving && width != s.Grip.Target) {
		s.Grip.State, c.gripper.still = GripMoving, 0
	}
	s.Grip.Target, s.Grip.Limit, s.Grip.Paused = width, force, false
	c.gripper.command, c.gripper.haltedUnseen = command.ID, false
	return safety.Cause{}
}

// stopFingers is a stop for the gripper. Fingers that travel stay where they are; a grip is kept.
func (c *Core) stopFingers() {
	grip := &c.status.Grip
	if c.fingersTravel() || grip.Paused || grip.State == GripBlocked {
		grip.State, grip.Paused = GripResting, false
		c.haltFingers()
	}
}

// pauseFingers holds fingers that travel where they are, but keeps their target.
func (c *Core) pauseFingers() {
	if grip := &c.status.Grip; c.fingersTravel() && !grip.Paused {
		grip.Paused = true
		c.haltFingers()
	}
}

func (c *Core) resumeFingers() {
	if c.status.Grip.Paused {
		c.status.Grip.Paused, c.gripper.haltedUnseen = false, false
	}
}

// haltFingers makes them stay where they are. Unless they are paused, that becomes their target.
func (c *Core) haltFingers() {
	grip, g := &c.status.Grip, &c.gripper
	if g.ramp = grip.Width; !grip.Paused {
		grip.Target = grip.Width
	}
	g.haltedUnseen = c.status.Drives[c.cfg.Drives.Gripper.Axis].Missed > 0
}

// fingersTravel reports that they are on their way, and have not begun to squeeze anything.
func (c *Core) fingersTravel() bool {
	grip := &c.status.Grip
	pressing := grip.Target < grip.Width && c.gripper.still >= stallTime/5 && grip.Force > grip.Limit/2
	return grip.State == GripMoving && !pressing
}

// demandGrip follows the fingers, and adds their part to the demand.
func (c *Core) demandGrip() {
	g := c.cfg.Drives.Gripper
	if g == nil {
		return
	}
	grip, f := &c.status.Grip, &c.status.Drives[g.Axis]
	grip.Width, grip.Force = f.Unbroken, max(-f.Torque, 0)
	if c.demand.Power != drives.PowerOn || !c.rack.Enabled() || f.State <= drives.Idle {
		*grip = Grip{Width: f.Position, Target: f.Position, Limit: g.Force}
		c.gripper = gripper{ramp: f.Position}
		c.admitGrip(drives.Command{Position: c.demand.Axes[g.Axis].Position, MaxTorque: g.Force})
		return
	}
	if c.gripper.haltedUnseen {
		c.haltFingers()
	}
	if grip.Paused {
		c.gripper.still = 0
		c.admitGrip(drives.Command{Position: c.gripper.ramp, MaxTorque: grip.Limit})
		return
	}
	c.judgeFingers()

	step, left := g.Speed*c.period.Seconds(), grip.Target-grip.Width
	c.gripper.ramp = min(max(grip.Target, c.gripper.ramp-step), c.gripper.ramp+step)
	command, drive := drives.Command{Position: c.gripper.ramp, MaxTorque: grip.Limit}, &c.cfg.Drives.Drives[g.Axis]
	if drive.TakesTorque() {
		if command.Position = grip.Target; grip.State == GripMoving {
			command.MaxTorque += drive.Motor.Friction
		}
		// A constant force against damping: the fingers run at Speed, and press with that force wherever they stop.
		if closing := grip.Target == 0 && grip.State != GripResting; closing || math.Abs(left) > gripApproach {
			command.Torque = math.Copysign(command.MaxTorque, left)
			if closing {
				command.Torque = -command.MaxTorque
			}
			command.Compliant, command.Gains.Damping = true, min(grip.Limit/g.Speed, drive.Motor.MaxGains.Damping)
		}
	}
	c.admitGrip(command)
}

// admitGrip puts the gripper's command in the demand. Its torque passes the torque gate, as a joint's does.
func (c *Core) admitGrip(command drives.Command) {
	c.gripGate.Admit(&kin.Joints{command.Torque}) // fingers that get less force than they asked for are no fault
	command.Torque = c.gripGate.Torque()[0]
	c.demand.Axes[c.cfg.Drives.Gripper.Axis] = command
}

func (c *Core) judgeFingers() {
	grip, g := &c.status.Grip, &c.gripper
	if g.still += c.period; math.Abs(grip.Width-g.stillAt) > stallTravel {
		g.still, g.stillAt = 0, grip.Width
	}
	switch left := grip.Target - grip.Width; {
	case grip.State == GripOff:
		grip.State = GripResting
	case g.still < stallTime:
		if grip.State == GripHolding && (left > -gripTolerance || grip.Width < g.heldAt-gripTolerance) { // the part is gone
			grip.State = GripMoving
		}
	case math.Abs(left) <= gripTolerance:
		grip.State = GripResting
	case left < 0:
		grip.State, g.heldAt = GripHolding, grip.Width
	default:
		grip.State = GripBlocked
	}
}
