package odrive

import (
	"fmt"
	"strings"
)

// The variants of the protocol.
const (
	Variant06 = "0.6" // ODrive Pro, S1 and Micro
	Variant05 = "0.5" // ODrive v3
)

// firmware is what differs between the variants.
type firmware struct {
	name           string
	watchdogError  uint32
	startingError  uint32
	clearLength    uint8
	componentFlags bool // the heartbeat flags errors of the motor, encoder and controller
	startsAtZero   bool // it may report position 0 until its first closed loop
	errors         []errorName
}

type errorName struct {
	bit  uint32
	name string // as odrivetool shows it
}

const (
	errorMotor05      = 0x40
	errorEncoder05    = 0x100
	errorController05 = 0x200
)

var firmware05 = firmware{
	name: Variant05, watchdogError: 0x800, componentFlags: true, startsAtZero: true,
	errors: []errorName{
		{0x1, "INVALID_STATE"},
		{errorMotor05, "MOTOR_FAILED"},
		{0x80, "SENSORLESS_ESTIMATOR_FAILED"},
		{errorEncoder05, "ENCODER_FAILED"},
		{errorController05, "CONTROLLER_FAILED"},
		{0x800, "WATCHDOG_TIMER_EXPIRED"},
		{0x1000, "MIN_ENDSTOP_PRESSED"},
		{0x2000, "MAX_ENDSTOP_PRESSED"},
		{0x4000, "ESTOP_REQUESTED"},
		{0x20000, "HOMING_WITHOUT_ENDSTOP"},
		{0x40000, "OVER_TEMP"},
		{0x80000, "UNKNOWN_POSITION"},
	},
}

var firmware06 = firmware{
	name: Variant06, watchdogError: 0x1000000, startingError: 0x1, clearLength: 1,
	errors: []errorName{
		{0x1, "INITIALIZING"},
		{0x2, "SYSTEM_LEVEL"},
		{0x4, "TIMING_ERROR"},
		{0x8, "MISSING_ESTIMATE"},
		{0x10, "BAD_CONFIG"},
		{0x20, "DRV_FAULT"},
		{0x40, "MISSING_INPUT"},
		{0x100, "DC_BUS_OVER_VOLTAGE"},
		{0x200, "DC_BUS_UNDER_VOLTAGE"},
		{0x400, "DC_BUS_OVER_CURRENT"},
		{0x800, "DC_BUS_OVER_REGEN_CURRENT"},
		{0x1000, "CURRENT_LIMIT_VIOLATION"},
		{0x2000, "MOTOR_OVER_TEMP"},
		{0x4000, "INVERTER_OVER_TEMP"},
		{0x8000, "VELOCITY_LIMIT_VIOLATION"},
		{0x10000, "POSITION_LIMIT_VIOLATION"},
		{0x1000000, "WATCHDOG_TIMER_EXPIRED"},
		{0x2000000, "ESTOP_REQUESTED"},
		{0x4000000, "SPINOUT_DETECTED"},
		{0x8000000, "BRAKE_RESISTOR_DISARMED"},
		{0x10000000, "THERMISTOR_DISCONNECTED"},
		{0x40000000, "CALIBRATION_ERROR"},
	},
}

func firmwareOf(variant string) *firmware {
	if variant == Variant05 {
		return &firmware05
	}
	return &firmware06
}

func (fw *firmware) other() *firmware {
	if fw == &firmware05 {
		return &firmware06
	}
	return &firmware05
}

// nameErrors does not run in the core.
func (fw *firmware) nameErrors(bits uint32) string {
	var names []string
	for _, e := range fw.errors {
		if bits&e.bit != 0 {
			names = append(names, e.name)
			bits &^= e.bit
		}
	}
	if bits != 0 {
		names = append(names, fmt.Sprintf("error bits 0x%X", bits))
	}
	return strings.Join(names, ", ")
}
