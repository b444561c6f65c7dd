// Package narrate words faults and refusals for the operator. It never runs in the cycle.
package narrate

import (
	"cmp"
	"fmt"

	"armd/internal/control"
	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/safety"
)

// A Narrator words a Status for the operator: the thing, the value and the way
// out.
type Narrator struct{ cfg *control.Config }

// New returns the narrator of a cell.
func New(cfg *control.Config) *Narrator { return &Narrator{cfg} }

// Reason words s.Cause. It is empty if there is none.
func (n *Narrator) Reason(s *control.Status) string {
	waiting := s.Cause.Reason == safety.WaitingForDrives
	switch {
	case waiting && !s.Problem.Code.OfBus() && s.Missing != 0:
		return n.cfg.Drives.DescribeMissing(s.Missing)
	case s.Problem.Code != drives.OK:
		return protocols.Describe(&n.cfg.Drives, s.Problem)
	}
	return n.sentence(s.Cause)
}

// Refusal words a refusal, given the status that carried it.
func (n *Narrator) Refusal(s *control.Status, r *control.Refusal) string {
	switch {
	case r.Cause.Reason == safety.MotionRefused:
		return r.Motion.String()
	case r.Cause == s.Cause:
		return n.Reason(s)
	}
	return n.sentence(r.Cause)
}

// plainSentences are those that need no number.
var plainSentences = map[safety.Reason]string{
	safety.EStop:               "the emergency stop was pressed, or its circuit is open: release it, then reset",
	safety.EStopDiscrepancy:    "the emergency stop's two channels disagree: check its wiring, press and release it, then reset",
	safety.EnablingDiscrepancy: "the enabling switch's two channels disagree: check its wiring, let it go, then reset",
	safety.DoorDiscrepancy:     "the guard door's two channels disagree: check its wiring, open and close it, then reset",
	safety.DoorOpen:            "automatic mode needs the guard door closed: close it or change to manual mode, then reset and enable",
	safety.InputFailed:         "the safety inputs could not be read: check the GPIO chip, then reset",
	safety.OutputFailed:        "the safety outputs could not be written: check the GPIO chip, then reset",
	safety.CoreLost:            "the core stopped running cycles for a time: look for the cause in the log, then reset",
	safety.EnableFailed:        "the drives did not all take up torque in time: check their motor supply, then reset",

	safety.StopCommand:      "stopped on request",
	safety.EnablingReleased: "manual mode needs the enabling switch: hold it in its middle position",
	safety.ModeChange:       "the mode changed, which stops the arm: start the motion again",
	safety.LeaseExpired:     "the key or command that kept the arm moving was no longer heard, as happens when the connection is slow or lost: give it again",
	safety.WaitingForDrives: "the drives are being set up: wait",
	safety.PoweringOn:       "the drives are taking up torque and opening the brakes: wait",

	safety.NotEnabled:   "the arm is disabled: enable it first",
	safety.Busy:         "the arm is still moving or changing state: wait until it is at rest",
	safety.NeedsManual:  `jogging needs manual mode: give "mode manual", or turn the mode key`,
	safety.ModeKeyed:    "this cell's mode is chosen by its key: turn the key",
	safety.Unreferenced: "the arm is not referenced, so only slow joint jogs may run: home or master it first",
	safety.NoMotion:     "that motion has already ended: start it again",
	safety.ShuttingDown: "armd is shutting down: start it again",
	safety.BadCommand:   "the command has a value that this cell cannot take: check its joint, output and numbers",
}

func (n *Narrator) sentence(c safety.Cause) string {
	if text, ok := plainSentences[c.Reason]; ok || !c.Exists() {
		return text
	}
	if text := cmp.Or(n.measuredSentence(c), n.forceSentence(c)); text != "" {
		return text
	}
	value, bound := units.FormatApart(c.Value, c.Bound, units.Time)
	switch c.Reason {
	case safety.DeadlineMissed:
		return fmt.Sprintf("the host stalled, and the drives had no target for %s where %s is allowed: check the real-time set-up with armd check, then reset", value, bound)
	case safety.SupervisorLost:
		return fmt.Sprintf("the supervisor was silent for more than %s: look for the cause in the log, then reset", bound)
	case safety.StopOverdue:
		return fmt.Sprintf("a stop was not over after %s, so power was cut: check the drives and brakes, then reset", bound)
	case safety.StaleCommand:
		return "the command came too late, and was dropped: give it again"
	case safety.GateCollision:
		return "the gate refused a target at which " + n.pair(c) + " would touch" + gateAdvice
	case safety.GateSingularity, safety.GateZone, safety.GateZoneSpeed, safety.GateManualSpeed:
		return "the gate refused a target that " + n.pointBreach(c) + gateAdvice
	}
	return n.jointSentence(c)
}

const gateAdvice = ": reset, and report this with the incident record, since motion should never ask for it"

func (n *Narrator) pointBreach(c safety.Cause) string {
	value, bound := units.FormatApart(c.Value, c.Bound, units.Speed)
	switch c.Reason {
	case safety.GateSingularity:
		return fmt.Sprintf("takes σ_min down to %.4f, below %g", c.Value, c.Bound)
	case safety.GateManualSpeed:
		return fmt.Sprintf("moves the %s at %s, above manual mode's %s", c.Point, value, bound)
	case safety.GateZoneSpeed:
		return fmt.Sprintf("moves the %s at %s in zone %q, above its %s", c.Point, value, n.cfg.Safety.Zones[c.Zone].Name, bound)
	default:
		return fmt.Sprintf("takes the %s across the border of zone %q", c.Point, n.cfg.Safety.Zones[c.Zone].Name)
	}
}

func (n *Narrator) jointSentence(c safety.Cause) string {
	joint := &n.cfg.Robot.Joints[c.Joint]
	name := fmt.Sprintf("joint %d (%s)", c.Joint+1, joint.Name)
	position := units.Angle
	if joint.Type == kin.Prismatic {
		position = units.Length
	}
	value, bound := units.FormatApart(c.Value, c.Bound, position)
	breach := func(what string, kind units.Kind) string {
		value, bound := units.FormatApart(c.Value, c.Bound, kind)
		return fmt.Sprintf("the gate refused a target that gives %s %s of %s, beyond %s%s", name, what, value, bound, gateAdvice)
	}
	switch c.Reason {
	case safety.FeedbackLost:
		return fmt.Sprintf("%s sent no position for %s: check its drive's power and cable, then reset", name, units.Format(c.Value, units.Time))
	case safety.FollowingError:
		return fmt.Sprintf("%s has fallen more than %s behind where it should be: check for a collision, a closed brake or too much load, then reset",
			name, units.Format(c.Bound, position))
	case safety.MovedWhileOff:
		return fmt.Sprintf("%s moved by %s while switched off: check its brake, and that it is where it reads; reset accepts the new position", name, value)
	case safety.HomingUnitUnknown:
		return name + ` cannot be homed, because its drive's unit of speed is unknown or too coarse for the search: ` +
			`give its homing table speed_unit = "rpm" or "counts/s", as the drive's manual says, and a speed of at least one such unit`
	case safety.TurnOff:
		return fmt.Sprintf("%s reads %s, a whole turn from %s, so its encoder has lost count: restore the count or master the arm, then enable", name, value, bound)
	case safety.HomingTooFast:
		return fmt.Sprintf("%s homes at %s, and manual mode allows it %s: lower its homing speed, or home in automatic mode",
			name, units.Format(c.Value, position.Rate()), units.Format(c.Bound, position.Rate()))
	case safety.GateNotFinite:
		return "the gate refused a target for " + name + " that is not a number" + gateAdvice
	case safety.GateCorrection:
		return fmt.Sprintf("the gate refused a correction of %s for %s, as too quick or beyond %s%s", value, name, bound, gateAdvice)
	case safety.GatePosition:
		return breach("a position", position)
	case safety.GateSpeed, safety.GateManualJointSpeed:
		return breach("a speed", position.Rate())
	case safety.GateAcceleration:
		return breach("an acceleration", position.Rate().Rate())
	case safety.GateJerk:
		return breach("a jerk", position.Rate().Rate().Rate())
	}
	// What is left are the drives' own problems, which a Status words in full.
	return fmt.Sprintf("the drives report %s: see the status, then reset", c.Reason)
}
