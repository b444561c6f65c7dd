package simmit

import (
	"encoding/binary"
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/sim/plant"
	"armd/internal/sim/wire"
)

// A Damiao motor's control modes and faults.
const (
	mitMode           = 1
	positionSpeedMode = 2

	overCurrent = 0xA
	coilHot     = 0xC
	linkLost    = 0xD
)

// Damiao is one motor. It starts in a mode that ignores MIT commands, and with its timeout off.
type Damiao struct {
	motor
	fd    bool
	mode  uint32
	fault uint8
}

// NewDamiao returns a disabled motor. One that is set to CAN FD hears both kinds of frame, and answers in FD.
func NewDamiao(config drives.Drive, fd bool, joint *plant.Joint, port *wire.Port) *Damiao {
	return &Damiao{motor: newMotor(config, joint, port, -math.Pi), fd: fd, mode: positionSpeedMode}
}

// Advance runs the motor's timers and its joint up to now.
func (d *Damiao) Advance(now time.Duration) {
	switch timedOut, hot := d.advance(now); {
	case timedOut:
		d.trip(linkLost)
	case hot:
		d.trip(coilHot)
	}
}

func (d *Damiao) trip(fault uint8) {
	d.fault = fault
	d.setEnabled(false)
}

// Fault trips the motor on over-current.
func (d *Damiao) Fault() { d.trip(overCurrent) }

// Reboot restarts the motor, which forgets what was written to it and its whole turns.
func (d *Damiao) Reboot() {
	d.restart()
	d.mode, d.fault = positionSpeedMode, 0
}

// Receive implements [wire.Node].
func (d *Damiao) Receive(now time.Duration, f *drives.Frame) {
	const fdWithSwitch = drives.FD | drives.BitRateSwitch
	switch understood := f.Flags == 0 || d.fd && f.Flags == fdWithSwitch; {
	case !understood || now < d.awakeAt || f.ID > 0x7FF || f.Len != 8:
	case f.ID == 0x7FF && binary.LittleEndian.Uint16(f.Data[:]) == uint16(d.config.Node):
		d.register(now, f)
	case uint8(f.ID) == d.config.Node: // it filters on the low eight bits alone
		d.command(now, f.ID>>8, binary.BigEndian.Uint64(f.Data[:]))
	}
}

func (d *Damiao) command(now time.Duration, mode uint32, bits uint64) {
	r := &d.config.Motor.Ranges
	d.heardAt = now
	switch ^bits {
	case 0xFF - 0xFC:
		d.setEnabled(d.fault == 0)
		d.sendState(now, 0) // as a real one's does, this answer has no temperatures
		return
	case 0xFF - 0xFD:
		d.setEnabled(false)
	case 0xFF - 0xFE:
		d.setZero()
	case 0xFF - 0xFB:
		d.trip(0)
	default:
		if mode == 0 && d.mode == mitMode {
			d.obey(signed(bits>>48, r.Position, 16), signed(bits>>36, r.Speed, 12),
				unsigned(bits>>24, 500, 12), unsigned(bits>>12, 5, 12), signed(bits, r.Torque, 12))
		}
	}
	d.sendState(now, d.temperature)
}

func (d *Damiao) register(now time.Duration, f *drives.Frame) {
	op, index, value := f.Data[2], f.Data[3], binary.LittleEndian.Uint32(f.Data[4:])
	switch {
	case op == 0xCC:
		d.sendState(now, d.temperature)
		return
	case op == 0x55 && index == 9:
		d.timeout = value
	case op == 0x55 && index == 10:
		d.mode = value
		d.obey(0, 0, 0, 0, 0)
	case op != 0x55 && op != 0x33:
		return
	}
	answer := d.frame()
	copy(answer.Data[:4], f.Data[:])
	binary.LittleEndian.PutUint32(answer.Data[4:], d.read(index))
	d.port.Send(now, answer)
}

func (d *Damiao) read(index uint8) uint32 {
	r := &d.config.Motor.Ranges
	switch index {
	case 7:
		return uint32(d.config.ReplyID)
	case 8:
		return uint32(d.config.Node)
	case 9:
		return d.timeout
	case 10:
		return d.mode
	case 21, 22, 23:
		return math.Float32bits(float32([...]float64{r.Position, r.Speed, r.Torque}[index-21]))
	}
	return 0
}

func (d *Damiao) frame() drives.Frame {
	f := drives.Frame{ID: uint32(d.config.ReplyID), Len: 8}
	if d.fd {
		f.Flags = drives.FD | drives.BitRateSwitch
	}
	return f
}

func (d *Damiao) sendState(now time.Duration, temperature float64) {
	r, f, status := &d.config.Motor.Ranges, d.frame(), d.fault
	if d.enabled {
		status = 1
	}
	binary.BigEndian.PutUint64(f.Data[:], uint64(status<<4|d.config.Node)<<56|code(d.position(), r.Position, 16)<<40|
		code(d.speed(), r.Speed, 12)<<28|code(d.torque(), r.Torque, 12)<<16|uint64(min(temperature, ambient))<<8|uint64(temperature))
	d.port.Send(now, f)
}
