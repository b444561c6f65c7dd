// Package mit is the master for motors that take position, speed, gains and torque in one frame, and answer it
// with their state. Makers call that MIT mode, after the Mini Cheetah. A [Codec] supplies one maker's frames.
//
// Each motor gets one frame in a cycle and gives one answer, so set-up never takes more of the bus than motion does.
package mit

import (
	"math"
	"time"

	"armd/internal/drives"
)

// Codec is one maker's frames, which it makes as classic ones. All but Settings runs in the core.
type Codec interface {
	// Settings lists what is read, and if need be written, before a motor may be enabled.
	Settings(watchdog time.Duration) []Setting
	// Order encodes an order that has no argument.
	Order(node uint8, order Order) drives.Frame
	// Command encodes a command. No value, finite or not, may give a frame that means something else.
	Command(node uint8, ranges *drives.Ranges, c drives.Impedance) drives.Frame
	Read(node uint8, index uint16) drives.Frame
	Write(node uint8, index uint16, value uint32) drives.Frame
	// Addressee is the node that a frame is from or for, if it is of this protocol.
	Addressee(f *drives.Frame) uint8
	// Decode reads a frame whose Addressee is that drive. It fills the reply only if it accepts the frame.
	Decode(f *drives.Frame, d *drives.Drive, ranges *drives.Ranges, reply *Reply) drives.Verdict
}

// Order is a frame without an argument. A motor answers each with its state.
type Order uint8

// The orders.
const (
	AskState Order = iota // leaves torque as it is
	Enable
	Disable
	ClearFault
	SetZero // only [Zero] sends it
)

// Role says what the master does with a setting.
type Role uint8

// The roles. The first two are written, and the ranges are read as float32.
const (
	Mode Role = iota
	Timeout
	PositionRange
	SpeedRange
	TorqueRange
)

// Setting is one of a motor's registers.
type Setting struct {
	Role  Role
	Index uint16
	Value uint32 // what a written one must hold
}

// Reply is a motor's answer: a register's value, a fault alone, or its state.
type Reply struct {
	Kind ReplyKind

	Index uint16
	Value uint32

	Enabled                 bool
	Status                  uint32  // the motor's own word for its state
	Fault                   uint32  // zero if there is none
	Position, Speed, Torque float64 // rad, rad/s, N·m
	Temperature             float64 // °C; zero if the frame does not tell
}

// ReplyKind says which of a [Reply]'s fields hold.
type ReplyKind uint8

// The kinds of reply.
const (
	StateReply ReplyKind = iota
	RegisterReply
	FaultReply
)

// Clean replaces each NaN in a command with what asks for no torque.
func Clean(c drives.Impedance) drives.Impedance {
	if math.IsNaN(c.Position) {
		c.Stiffness = 0
	}
	for _, x := range [...]*float64{&c.Position, &c.Speed, &c.Stiffness, &c.Damping, &c.Torque} {
		if math.IsNaN(*x) {
			*x = 0
		}
	}
	return c
}

// Pack maps [low, high] onto the codes 0 to top, and saturates outside it.
func Pack(x, low, high float64, top uint64) uint64 {
	return uint64((min(max(x, low), high)-low)/(high-low)*float64(top) + 0.5)
}

// Unpack is the inverse of Pack.
func Unpack(code uint64, low, high float64, top uint64) float64 {
	return low + float64(code)*(high-low)/float64(top)
}
