package plc

import (
	"math"
	"slices"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/safety"
)

// The input registers. A quantity is an SI value in a 32-bit float, high word first.
const (
	stateRegister = iota
	reasonRegister
	runningRegister // the program's number, or zero
	lineRegister
	jointRegisters
	poseRegisters     = jointRegisters + 2*kin.MaxJoints // x y z roll pitch yaw
	numInputRegisters = poseRegisters + 2*6
)

// reasonNumbers numbers the reasons, from 0 for none. PLCs depend on these, so a new one goes at the end.
var reasonNumbers = []string{
	"", "estop", "estop_discrepancy", "enabling_discrepancy", "door_discrepancy", "door_open", "input_failed", "output_failed",
	"feedback_lost", "feedback_frozen", "encoder_jump", "following_error", "moved_while_off", "drive_fault", "drive_rebooted",
	"drive_left_state", "drive_missing", "drive_setup_refused", "drive_setup_mismatch", "drive_mode_unsupported",
	"drive_no_watchdog", "enable_failed", "homing_failed", "bus_off", "bus_errors", "tx_queue_full", "interface_down",
	"second_master", "deadline_missed", "supervisor_lost", "stop_overdue", "gate_not_finite", "gate_position", "gate_speed",
	"gate_acceleration", "gate_jerk", "gate_singularity", "gate_zone", "gate_zone_speed", "gate_manual_speed",
	"gate_manual_joint_speed", "stop", "enabling_released", "mode_change", "lease_expired", "waiting_for_drives", "powering_on",
	"not_enabled", "busy", "needs_manual", "mode_keyed", "unreferenced", "homing_too_fast", "one_turn_off", "no_motion",
	"shutting_down", "motion_refused", "stale_command", "bad_command", "core_lost", "measured_position", "measured_collision",
	"measured_zone", "measured_singularity", "measured_joint_speed", "measured_manual_speed", "measured_zone_speed",
	"gate_collision", "gate_correction", "contact", "gate_torque", "holding", "needs_torque", "no_gripper", "too_heavy",
	"drive_still_on", "homing_unit_unknown",
}

func inputRegisters(status *api.Status, programs []string) []uint16 {
	all := make([]uint16, numInputRegisters)
	all[stateRegister] = uint16(slices.Index(safety.States, safety.State(status.State)))
	all[reasonRegister] = uint16(slices.Index(reasonNumbers, status.Reason))
	if name, line := placeOf(status); name != "" {
		all[runningRegister], all[lineRegister] = uint16(slices.Index(programs, name)+1), uint16(min(line, math.MaxUint16))
	}
	roll, pitch, yaw := kin.FromRows(status.Rotation).RPY()
	putFloats(all[jointRegisters:], status.Q...)
	putFloats(all[poseRegisters:], status.Position[0], status.Position[1], status.Position[2], roll, pitch, yaw)
	return all
}

// placeOf is the program that was played, and the line in hand in the innermost one.
func placeOf(status *api.Status) (program string, line int) {
	if p := status.Program; p != nil {
		if len(p.Calls) > 0 {
			return p.Calls[0].Program, p.Line
		}
		return p.Name, p.Line
	}
	if p := status.Interrupted; p != nil && len(p.Calls) > 0 {
		return p.Name, p.Calls[len(p.Calls)-1].Line
	}
	return "", 0
}

func putFloats(registers []uint16, values ...float64) {
	for i, value := range values {
		bits := math.Float32bits(float32(value))
		registers[2*i], registers[2*i+1] = uint16(bits>>16), uint16(bits)
	}
}
