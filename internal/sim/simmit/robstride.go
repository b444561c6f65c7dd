package simmit

import (
	"encoding/binary"
	"math"
	"math/bits"
	"time"

	"armd/internal/drives"
	"armd/internal/sim/plant"
	"armd/internal/sim/wire"
)

// A RobStride motor's modes, and the fault bits of its feedback.
const (
	motionMode   = 0
	positionMode = 1

	overCurrentBit = 1 << 1
	hotBit         = 1 << 2
)

// As measured on real motors.
const (
	enableTime = 10 * time.Millisecond
	stopTime   = 45 * time.Millisecond
	flashTime  = 50 * time.Millisecond // in which it is deaf
)

// RobStride is one motor. It starts in a mode that ignores motion frames, and with its timeout off. It wakes
// between 0 and 2π, and is slow to show that it has started or stopped.
type RobStride struct {
	motor
	mode     uint32
	faults   uint32
	running  bool          // as it says
	changeAt time.Duration // when running turns to wanted
	wanted   bool
}

// NewRobStride returns a disabled motor.
func NewRobStride(config drives.Drive, joint *plant.Joint, port *wire.Port) *RobStride {
	return &RobStride{motor: newMotor(config, joint, port, 0), mode: positionMode}
}

// Advance runs the motor's timers and its joint up to now.
func (d *RobStride) Advance(now time.Duration) {
	switch timedOut, hot := d.advance(now); {
	case hot:
		d.trip(hotBit)
	case timedOut, d.wanted && !d.supplied:
		d.trip(0)
	case d.running != d.wanted && now >= d.changeAt:
		d.running = d.wanted
		d.setEnabled(d.wanted)
	}
}

func (d *RobStride) trip(faults uint32) {
	d.faults |= faults
	d.running, d.wanted = false, false
	d.setEnabled(false)
}

// Fault trips the motor on over-current.
func (d *RobStride) Fault() { d.trip(overCurrentBit) }

// Quit makes the motor drop its torque with no fault.
func (d *RobStride) Quit() { d.trip(0) }

// Reboot restarts the motor, which forgets what was written to it and its whole turns.
func (d *RobStride) Reboot() {
	d.trip(0)
	d.restart()
	d.mode, d.faults = positionMode, 0
}

// Receive implements [wire.Node].
func (d *RobStride) Receive(now time.Duration, f *drives.Frame) {
	if f.ID>>29 != drives.FlagExtended>>29 || f.Flags != 0 || f.Len != 8 || uint8(f.ID) != d.config.Node || now < d.awakeAt {
		return
	}
	d.heardAt = now
	host, index := uint8(f.ID>>8), binary.LittleEndian.Uint16(f.Data[:])
	switch f.ID >> 24 & 0x1F {
	case 0:
		d.send(now, 0, 0, 0xFE, 0x457B30020C323800|uint64(d.config.Node))
		return
	case 1:
		host = 0xFD // the frame has no room for it
		d.move(uint64(f.ID>>8), binary.BigEndian.Uint64(f.Data[:]))
	case 3:
		d.want(now+enableTime, d.faults == 0 && d.supplied)
	case 4:
		if d.want(now+stopTime, false); f.Data[0] == 1 {
			d.faults = 0
		}
	case 6:
		d.setZero()
	case 17:
		value := uint64(index) | uint64(d.read(index))<<32
		d.send(now, 17, 0, host, bits.ReverseBytes64(value))
		return
	case 18:
		d.write(index, binary.LittleEndian.Uint32(f.Data[4:]))
	case 22:
		d.awakeAt = now + flashTime
	case 24:
	default:
		return
	}
	d.sendState(now, host)
}

func (d *RobStride) want(at time.Duration, running bool) {
	if running != d.wanted {
		d.wanted, d.changeAt = running, at
	}
}

func (d *RobStride) move(torque, rest uint64) {
	if r := &d.config.Motor.Ranges; d.mode == motionMode {
		d.obey(signed(rest>>48, r.Position, 16), signed(rest>>32, r.Speed, 16),
			unsigned(rest>>16, r.Stiffness, 16), unsigned(rest, r.Damping, 16), signed(torque, r.Torque, 16))
	}
}

func (d *RobStride) read(index uint16) uint32 {
	switch index {
	case 0x7005:
		return d.mode
	case 0x7019:
		return math.Float32bits(float32(d.position()))
	case 0x7028:
		return d.timeout
	}
	return 0
}

func (d *RobStride) write(index uint16, value uint32) {
	switch {
	case index == 0x7005 && !d.running:
		d.mode = value & 0xFF
	case index == 0x7028:
		d.timeout = value
	}
}

func (d *RobStride) sendState(now time.Duration, host uint8) {
	r, status := &d.config.Motor.Ranges, d.faults
	if d.running {
		status |= 2 << 6
	}
	d.send(now, 2, status, host, code(d.position(), r.Position, 16)<<48|code(d.speed(), r.Speed, 16)<<32|
		code(d.torque(), r.Torque, 16)<<16|uint64(d.temperature*10))
}

func (d *RobStride) send(now time.Duration, kind, status uint32, to uint8, payload uint64) {
	f := drives.Frame{ID: drives.FlagExtended | kind<<24 | status<<16 | uint32(d.config.Node)<<8 | uint32(to), Len: 8}
	binary.BigEndian.PutUint64(f.Data[:], payload)
	d.port.Send(now, f)
}
