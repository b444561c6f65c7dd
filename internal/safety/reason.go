package safety

import (
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
)

// A Reason says why the arm stopped, or why a command was refused. Its name is
// public and stable; its number is neither.
type Reason uint8

// Faults. Each latches until its cause is gone and reset is given.
const (
	None Reason = iota

	EStop
	EStopDiscrepancy
	EnablingDiscrepancy
	DoorDiscrepancy
	DoorOpen
	InputFailed
	OutputFailed

	FeedbackLost
	FeedbackFrozen
	EncoderJump
	FollowingError
	MovedWhileOff
	Contact

	MeasuredPosition
	MeasuredZone
	MeasuredCollision
	MeasuredSingularity
	MeasuredJointSpeed
	MeasuredManualSpeed
	MeasuredZoneSpeed

	DriveFault
	DriveRebooted
	DriveLeftState
	DriveMissing
	DriveSetupRefused
	DriveSetupMismatch
	DriveUnsupported
	DriveNoWatchdog
	EnableFailed
	HomingFailed
	DriveStillOn
	BusOff
	BusErrors
	QueueFull
	InterfaceDown
	SecondMaster

	DeadlineMissed
	SupervisorLost
	CoreLost
	StopOverdue

	GateNotFinite
	GatePosition
	GateSpeed
	GateAcceleration
	GateJerk
	GateTorque
	GateSingularity
	GateZone
	GateCollision
	GateZoneSpeed
	GateManualSpeed
	GateManualJointSpeed
	GateCorrection

	endOfFaults
)

// Stops and waits that are no faults.
const (
	StopCommand Reason = endOfFaults + iota
	EnablingReleased
	ModeChange
	LeaseExpired
	WaitingForDrives
	PoweringOn
	MotorsHold

	// Refusals. A command may also be refused for a fault or a stop above.

	NotEnabled
	Busy
	NeedsManual
	ModeKeyed
	Unreferenced
	HomingTooFast
	NeedsTorque
	NoGripper
	TooHeavy
	HomingUnitUnknown
	TurnOff
	NoMotion
	ShuttingDown
	MotionRefused
	StaleCommand
	BadCommand

	numReasons
)

// A Category is a kind of stop, as IEC 60204-1 numbers them.
type Category uint8

// The stop categories.
const (
	Category0 Category = iota // remove power at once
	Category1                 // brake, close the brakes, then remove power
	Category2                 // brake, and hold under power
)

var reasonNames = [numReasons]string{
	EStop:                "estop",
	EStopDiscrepancy:     "estop_discrepancy",
	EnablingDiscrepancy:  "enabling_discrepancy",
	DoorDiscrepancy:      "door_discrepancy",
	DoorOpen:             "door_open",
	InputFailed:          "input_failed",
	OutputFailed:         "output_failed",
	FeedbackLost:         "feedback_lost",
	FeedbackFrozen:       "feedback_frozen",
	EncoderJump:          "encoder_jump",
	FollowingError:       "following_error",
	MovedWhileOff:        "moved_while_off",
	MeasuredPosition:     "measured_position",
	MeasuredCollision:    "measured_collision",
	MeasuredZone:         "measured_zone",
	MeasuredSingularity:  "measured_singularity",
	MeasuredJointSpeed:   "measured_joint_speed",
	MeasuredManualSpeed:  "measured_manual_speed",
	MeasuredZoneSpeed:    "measured_zone_speed",
	DriveFault:           "drive_fault",
	DriveRebooted:        "drive_rebooted",
	DriveLeftState:       "drive_left_state",
	DriveMissing:         "drive_missing",
	DriveSetupRefused:    "drive_setup_refused",
	DriveSetupMismatch:   "drive_setup_mismatch",
	DriveUnsupported:     "drive_mode_unsupported",
	DriveNoWatchdog:      "drive_no_watchdog",
	EnableFailed:         "enable_failed",
	HomingFailed:         "homing_failed",
	DriveStillOn:         "drive_still_on",
	BusOff:               "bus_off",
	BusErrors:            "bus_errors",
	QueueFull:            "tx_queue_full",
	InterfaceDown:        "interface_down",
	SecondMaster:         "second_master",
	DeadlineMissed:       "deadline_missed",
	SupervisorLost:       "supervisor_lost",
	CoreLost:             "core_lost",
	StopOverdue:          "stop_overdue",
	GateNotFinite:        "gate_not_finite",
	GatePosition:         "gate_position",
	GateSpeed:            "gate_speed",
	GateAcceleration:     "gate_acceleration",
	GateJerk:             "gate_jerk",
	GateSingularity:      "gate_singularity",
	GateCollision:        "gate_collision",
	GateZone:             "gate_zone",
	GateZoneSpeed:        "gate_zone_speed",
	GateManualSpeed:      "gate_manual_speed",
	GateManualJointSpeed: "gate_manual_joint_speed",
	GateCorrection:       "gate_correction",
	StopCommand:          "stop",
	EnablingReleased:     "enabling_released",
	ModeChange:           "mode_change",
	LeaseExpired:         "lease_expired",
	WaitingForDrives:     "waiting_for_drives",
	PoweringOn:           "powering_on",
	NotEnabled:           "not_enabled",
	Busy:                 "busy",
	NeedsManual:          "needs_manual",
	ModeKeyed:            "mode_keyed",
	Unreferenced:         "unreferenced",
	HomingTooFast:        "homing_too_fast",
	HomingUnitUnknown:    "homing_unit_unknown",
	TurnOff:              "one_turn_off",
	NoMotion:             "no_motion",
	ShuttingDown:         "shutting_down",
	MotionRefused:        "motion_refused",
	StaleCommand:         "stale_command",
	Contact:              "contact",
	GateTorque:           "gate_torque",
	MotorsHold:           "holding",
	NeedsTorque:          "needs_torque",
	NoGripper:            "no_gripper",
	TooHeavy:             "too_heavy",
	BadCommand:           "bad_command",
}

// String returns the reason's stable name, which is empty for None.
func (r Reason) String() string { return reasonNames[r] }

// IsFault reports whether the reason latches.
func (r Reason) IsFault() bool { return r > None && r < endOfFaults }

// Category returns how the arm stops for this reason. Removing torque before the
// brakes hold drops the arm, so category 0 is kept for when armd has lost control
// of the drives. A cell may choose it for the emergency stop too.
func (r Reason) Category() Category {
	switch {
	case r == SecondMaster || r == StopOverdue || r == DriveStillOn:
		return Category0
	case r.IsFault():
		return Category1
	default:
		return Category2
	}
}

// RemovesTorque reports whether the fault takes the torque even from an arm without brakes, which other
// faults leave holding: it is an emergency stop, or none could be seen, or nobody is left to give a command.
func (r Reason) RemovesTorque() bool {
	return r == EStop || r == EStopDiscrepancy || r == InputFailed || r == OutputFailed || r == SupervisorLost
}

// Reasons lists every reason but None, faults first.
func Reasons() []Reason {
	var all []Reason
	for r := None + 1; r < numReasons; r++ {
		all = append(all, r)
	}
	return all
}

// A Cause is a reason with the facts that its sentence needs. The zero Cause is
// no cause at all.
type Cause struct {
	Reason Reason
	Joint  uint8        // from 0, for a reason that concerns a joint
	Point  zone.Point   // which point of the arm, for a reason that concerns one
	Zone   uint8        // from 0, for a reason that concerns a zone
	Pair   collide.Pair // for a reason that concerns a collision
	Value  float64      // what was seen, in SI
	Bound  float64      // what was allowed
}

// Exists reports whether there is a cause.
func (c Cause) Exists() bool { return c.Reason != None }

// JointCause returns the cause of a joint's value passing its bound.
func JointCause(r Reason, joint int, value, bound float64) Cause {
	return Cause{Reason: r, Joint: uint8(joint), Value: value, Bound: bound}
}
