// Package cia402 is the master for CANopen drives of profile CiA 402, in cyclic synchronous position mode (8)
// or interpolated position mode (7), with homing (6).
//
// Each cycle sends every drive's target and then SYNC. The drives take the targets on that SYNC and answer with
// their positions, which the next cycle reads. The methods of master and node run in the core.
package cia402

import (
	"fmt"
	"strings"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// Objects of the drive profile.
var (
	ConnectionLost      = canopen.Object{Index: 0x6007}
	ErrorCode           = canopen.Object{Index: 0x603F}
	Controlword         = canopen.Object{Index: 0x6040}
	Statusword          = canopen.Object{Index: 0x6041}
	QuickStopOption     = canopen.Object{Index: 0x605A}
	DisableOption       = canopen.Object{Index: 0x605C}
	FaultOption         = canopen.Object{Index: 0x605E}
	ModeRequest         = canopen.Object{Index: 0x6060}
	ModeDisplay         = canopen.Object{Index: 0x6061}
	ActualPosition      = canopen.Object{Index: 0x6064}
	FollowingWindow     = canopen.Object{Index: 0x6065}
	TargetPosition      = canopen.Object{Index: 0x607A}
	PositionRange       = canopen.Object{Index: 0x607B}
	HomeOffset          = canopen.Object{Index: 0x607C}
	EncoderResolution   = canopen.Object{Index: 0x608F}
	GearRatio           = canopen.Object{Index: 0x6091}
	FeedConstant        = canopen.Object{Index: 0x6092}
	HomingMethod        = canopen.Object{Index: 0x6098}
	HomingSpeeds        = canopen.Object{Index: 0x6099}
	HomingAcceleration  = canopen.Object{Index: 0x609A}
	PositionUnit        = canopen.Object{Index: 0x60A8}
	SpeedUnit           = canopen.Object{Index: 0x60A9}
	AccelerationUnit    = canopen.Object{Index: 0x60AA}
	InterpolationKind   = canopen.Object{Index: 0x60C0}
	InterpolationPoint  = canopen.Object{Index: 0x60C1, Sub: 1}
	InterpolationPeriod = canopen.Object{Index: 0x60C2}
	InterpolationBuffer = canopen.Object{Index: 0x60C4, Sub: 6}
	SupportedModes      = canopen.Object{Index: 0x6502}
)

// Profile is the low word of a CiA 402 drive's device type.
const Profile = 402

// Modes of operation.
const (
	ModeHoming       = 6
	ModeInterpolated = 7
	ModeCyclic       = 8
)

// The variants that a cell can name.
const (
	VariantCyclic       = "csp"
	VariantInterpolated = "interpolated"
)

func modeOf(d *drives.Drive) uint8 {
	if d.Variant == VariantInterpolated {
		return ModeInterpolated
	}
	return ModeCyclic
}

// Modes is the value of [SupportedModes].
type Modes uint32

func modeBit(mode uint8) Modes { return 1 << (mode - 1) }

// Has reports whether the mode is among them.
func (m Modes) Has(mode uint8) bool { return m&modeBit(mode) != 0 }

// Names lists the standard modes among them.
func (m Modes) Names() []string {
	names := []string{}
	for i, name := range []string{
		"profile position", "velocity", "profile velocity", "profile torque", "", "homing",
		VariantInterpolated, VariantCyclic, "csv", "cst",
	} {
		if name != "" && m.Has(uint8(i+1)) {
			names = append(names, name)
		}
	}
	return names
}

// String lists them for people.
func (m Modes) String() string {
	if names := m.Names(); len(names) > 0 {
		return strings.Join(names, ", ")
	}
	return "no standard mode"
}

// Controlwords, and bits to add to them.
const (
	disableVoltage  = 0x00
	quickStop       = 0x02
	shutdown        = 0x06
	switchOn        = 0x07 // from Operating it means "disable operation"
	enableOperation = 0x0F
	bitGo           = 0x10 // starts homing, or interpolation
	bitFaultReset   = 0x80 // acts as it rises
)

// Statusword bits whose meaning depends on the mode.
const (
	bitStill     = 1 << 10 // homing: the motor is at rest
	bitFollowing = 1 << 12 // homing: the reference point is found
	bitLagging   = 1 << 13 // homing: the search failed
)

// PowerState is a state of the profile's power state machine.
type PowerState uint8

// The states. Operating and those after it, up to Faulted, have torque.
const (
	NotReady PowerState = iota
	SwitchOnDisabled
	ReadyToSwitchOn
	SwitchedOn
	Operating
	QuickStopping
	FaultReaction
	Faulted
)

// StateOf decodes a statusword. A pattern that the profile does not define counts as NotReady.
func StateOf(status uint16) PowerState {
	switch status & 0x6F {
	case 0x27:
		return Operating
	case 0x40, 0x60:
		return SwitchOnDisabled
	case 0x21:
		return ReadyToSwitchOn
	case 0x23:
		return SwitchedOn
	case 0x07:
		return QuickStopping
	case 0x0F, 0x2F:
		return FaultReaction
	case 0x08, 0x28:
		return Faulted
	}
	return NotReady
}

func (s PowerState) hasTorque() bool { return s >= Operating && s < Faulted }

// String is the profile's name for the state.
func (s PowerState) String() string {
	return [...]string{
		"not ready to switch on", "switch-on disabled", "ready to switch on", "switched on",
		"operation enabled", "quick stop active", "fault reaction active", "fault",
	}[s]
}

func describeStatus(status uint32) string {
	return fmt.Sprintf("statusword 0x%04X, %v", status, StateOf(uint16(status)))
}
