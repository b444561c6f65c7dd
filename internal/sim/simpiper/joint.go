package simpiper

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/sim/plant"
	"armd/internal/sim/wire"
)

// The arm's own servo is not published. This one is stiff, and learns its load as it goes.
const (
	stiffness, damping = 2000, 40 // N·m/rad, N·m·s/rad
	mostTorque         = 40       // N·m
	learningTime       = 0.05     // s

	fingerStiffness, fingerDamping = 50_000, 300 // N/m, N·s/m
)

// sinkingDamping is that of the first three joints and of the wrist, in N·m·s/rad.
var sinkingDamping = [2]float64{12, 0.5}

// Friction is the dry friction of each joint, in N·m.
const Friction = 0.1

// Joint is one joint's driver, or the gripper's.
type Joint struct {
	arm    *Arm
	config drives.Drive
	joint  *plant.Joint
	port   *wire.Port
	now    time.Duration

	supplied, frozen bool
	enabled          bool
	faults           uint8
	zero             float64 // counts
	reading          int32   // the last that the controller heard
	target           int32   // starts at zero, and outlasts a disable
	load             float64 // N·m
	force            float64 // N, of the gripper
}

// Receive implements [wire.Node]. A joint hears only its controller.
func (j *Joint) Receive(time.Duration, *drives.Frame) {}

// Advance runs the joint up to now, and with the first joint, the controller.
func (j *Joint) Advance(now time.Duration) {
	dt := (now - j.now).Seconds()
	j.now = now
	j.joint.Advance(now)
	j.load += (j.joint.MotorTorque() - j.load) * min(dt/learningTime, 1)
	goal := j.config.Position(float64(j.target) + j.zero)
	switch {
	case j.config.Auxiliary:
		j.joint.Impede(plant.Impedance{Position: goal, Kp: fingerStiffness, Kd: fingerDamping, Limit: j.force})
	case j.arm.stopped:
		j.joint.Impede(plant.Impedance{Position: goal, Kd: sinkingDamping[(j.config.Node-1)/3], Limit: mostTorque})
	default:
		j.joint.Impede(plant.Impedance{Position: goal, Kp: stiffness, Kd: damping, Torque: j.load, Limit: mostTorque})
	}
	if j.config.Node == 1 {
		j.arm.advance(now)
	}
}

func (j *Joint) linked() bool { return !j.port.Mute && !j.port.Unplugged }

func (j *Joint) aim(target int32) {
	if !j.port.Unplugged {
		j.target = target
	}
}

func (j *Joint) setEnabled(on bool) {
	j.enabled = on && j.supplied && j.faults == 0
	j.joint.SetTorque(j.enabled)
}

func (j *Joint) configure(setZero, clearErrors bool) {
	if setZero && !j.enabled {
		j.zero = j.config.Counts(j.joint.Encoder())
	}
	if clearErrors {
		j.faults = 0
	}
}

func (j *Joint) grip(width int32, effort uint16, code uint8, setZero bool) {
	if j.port.Unplugged || effort > 5000 {
		return
	}
	j.configure(setZero, code&2 != 0)
	j.target, j.force = width, float64(effort)/100
	j.setEnabled(code&1 != 0)
}

func (j *Joint) read() (flags uint64) {
	if j.linked() && !j.frozen {
		j.reading = int32(math.Round(j.config.Counts(j.joint.Encoder()) - j.zero))
	}
	if j.enabled {
		flags = 1 << 6
	}
	return flags | uint64(j.faults)
}

// report sends its speed and current in every second report, and its flags in every tenth.
func (j *Joint) report(now time.Duration, count int) {
	const volts, celsius = 24, 35
	flags, node := j.read(), uint32(j.config.Node)
	if count%2 == 0 {
		perAmpere := 1.18125
		if node > 3 {
			perAmpere = 0.95844
		}
		milliradians := int32(float64(j.reading) * math.Pi / 180)
		send(j.port, now, 0x250+node, short(1000*j.config.Sign*j.joint.Velocity())<<48|short(1000*j.config.Sign*j.load/perAmpere)<<32|uint64(uint32(milliradians)))
	}
	if count%10 == 1 {
		send(j.port, now, 0x260+node, 10*volts<<48|celsius<<32|celsius<<24|flags<<16)
	}
}

// reportLimits gives those of the cell, in tenths of a degree.
func (j *Joint) reportLimits(now time.Duration) {
	const topSpeed = 3000 // mrad/s
	middle, half := j.config.Counts(j.config.Centre)/100, j.config.Travel*j.config.CountsPerUnit/200
	send(j.port, now, 0x473, uint64(j.config.Node)<<56|short(middle+half)<<40|short(middle-half)<<24|topSpeed<<8)
}

func (j *Joint) reportGrip(now time.Duration) {
	flags := j.read()
	send(j.port, now, 0x2A8, uint64(uint32(j.reading))<<32|short(100*j.joint.MotorTorque())<<16|flags<<8)
}

func short(x float64) uint64 { return uint64(uint16(int16(min(max(x, math.MinInt16), math.MaxInt16)))) }

// Fault trips the driver on over-current.
func (j *Joint) Fault() {
	j.faults |= 1 << 2
	j.Quit()
}

// Quit makes the driver drop its torque with no fault.
func (j *Joint) Quit() { j.setEnabled(false) }

// Reboot restarts the driver, and with the first joint's, the controller.
func (j *Joint) Reboot() {
	j.Quit()
	if j.faults, j.target = 0, 0; j.config.Node == 1 {
		j.arm.volatile = volatile{}
	}
}

// Freeze makes the driver repeat its present position.
func (j *Joint) Freeze(frozen bool) { j.frozen = frozen }

// Supply switches the power for its torque.
func (j *Joint) Supply(on bool) {
	j.supplied = on
	j.setEnabled(j.enabled)
}
