package drives

import (
	"fmt"
	"time"

	"armd/internal/kin"
)

// Sizes of the fixed buffers.
const (
	MaxAxes     = kin.MaxJoints + 2 // the arm's joints, and then others, such as a gripper
	MaxBuses    = 6
	MaxReceived = 64 // frames from one bus in one cycle
	MaxSent     = 16 // frames to one bus in one cycle
)

// Flags in the top bits of [Frame.ID], as Linux defines them.
const (
	FlagExtended uint32 = 1 << 31 // a 29-bit identifier
	FlagRemote   uint32 = 1 << 30 // a remote request
	FlagError    uint32 = 1 << 29 // a report from the CAN controller, not a frame on the wire
)

// Classes of error frame, in the low bits of [Frame.ID] beside [FlagError] (linux/can/error.h).
const (
	ErrorTxTimeout   uint32 = 0x001
	ErrorArbitration uint32 = 0x002
	ErrorController  uint32 = 0x004 // Data[1] has the controller's state
	ErrorProtocol    uint32 = 0x008
	ErrorTransceiver uint32 = 0x010
	ErrorNoAck       uint32 = 0x020
	ErrorBusOff      uint32 = 0x040
	ErrorBus         uint32 = 0x080
	ErrorRestarted   uint32 = 0x100
)

// Bits of [Frame.Flags], as Linux defines them.
const (
	BitRateSwitch uint8 = 0x01 // the data goes at the bus's second bit rate
	FD            uint8 = 0x04 // a CAN FD frame
)

// The most data bytes in a frame.
const (
	ClassicLen = 8
	FDLen      = 64
)

// Frame is a classic or CAN FD frame, with an 11-bit or 29-bit identifier. It is laid out as the kernel's
// struct canfd_frame, whose first 16 bytes are a struct can_frame.
type Frame struct {
	ID    uint32 // identifier and flags
	Len   uint8
	Flags uint8
	_     [2]byte
	Data  [FDLen]byte
}

// MaxLen is the most data that a frame of this kind can carry.
func (f *Frame) MaxLen() uint8 {
	if f.Flags&FD != 0 {
		return FDLen
	}
	return ClassicLen
}

// Payload is the frame's data.
func (f *Frame) Payload() []byte { return f.Data[:min(f.Len, f.MaxLen())] }

// String formats the frame as candump's log does, such as "181#3706", or "001##1FF00" for CAN FD. It allocates.
func (f Frame) String() string {
	id := fmt.Sprintf("%03X", f.ID&0x7FF)
	if f.ID&(FlagExtended|FlagError) != 0 {
		id = fmt.Sprintf("%08X", f.ID&^(FlagExtended|FlagRemote))
	}
	switch {
	case f.Flags&FD != 0:
		return fmt.Sprintf("%s##%X%X", id, f.Flags&^FD&0xF, f.Payload())
	case f.ID&FlagRemote != 0:
		return id + "#R"
	}
	return fmt.Sprintf("%s#%X", id, f.Payload())
}

// FrameBits is the most bits that a frame with an 11-bit identifier and n data bytes takes on the wire,
// with stuffing and the gap after it.
func FrameBits(n int) int { return 55 + 10*n }

// Bits is the longest that a frame takes on the bus, with stuffing and the gap after it, in bits at BitRate.
func (b *Bus) Bits(f *Frame) int {
	const (
		extendedClassic, extendedFD = 25, 23 // what a 29-bit identifier adds
		slowFD                      = 33     // before and after the data phase
	)
	n, extended := int(f.Len), int(f.ID>>31)
	if f.Flags&FD == 0 {
		if f.ID&FlagRemote != 0 {
			n = 0
		}
		return FrameBits(n) + extended*extendedClassic
	}
	fast := 34 + 10*n
	if n > 16 { // a longer checksum
		fast += 5
	}
	if f.Flags&BitRateSwitch != 0 && b.DataBitRate > 0 {
		fast = (fast*b.BitRate + b.DataBitRate - 1) / b.DataBitRate
	}
	return slowFD + extended*extendedFD + fast
}

// WireTime is how long that many bits take at a bit rate.
func WireTime(bits, bitRate int) time.Duration {
	return time.Duration(bits) * time.Second / time.Duration(bitRate)
}

// Inbox is what one bus delivered since the last cycle. The socket or the simulated wire fills it.
type Inbox struct {
	Frames   [MaxReceived]Frame // oldest first; error frames are among them; armd's own frames are not
	N        int
	Overflow int  // frames thrown away for want of room
	Unsent   int  // frames of the last Outbox that the full transmit queue refused
	Down     bool // the interface is down or gone
}

// Clear empties the inbox for the next cycle.
func (in *Inbox) Clear() { in.N, in.Overflow, in.Unsent, in.Down = 0, 0, 0, false }

// Add appends a frame, or counts it as overflow.
func (in *Inbox) Add(f Frame) {
	if in.N == len(in.Frames) {
		in.Overflow++
		return
	}
	in.Frames[in.N] = f
	in.N++
}

// Outbox is what one cycle sends on one bus, in order. [Rack.Write] clears and fills it.
type Outbox struct {
	Frames [MaxSent]Frame
	N      int

	overflow Frame // takes what has no room
}

// Add appends a frame. The bus budget guarantees room for the cyclic ones; others ask [Spare.Take] first.
func (out *Outbox) Add(f Frame) { *out.Next() = f }

// Next is Add for a frame that the caller fills in place, which saves a cyclic frame two copies.
func (out *Outbox) Next() *Frame {
	f := &out.overflow
	if out.N < len(out.Frames) {
		f = &out.Frames[out.N]
		out.N++
	}
	*f = Frame{}
	return f
}

// Received holds one cycle's inboxes, indexed as [Config.Buses].
type Received [MaxBuses]Inbox

// Sent holds one cycle's outboxes, indexed as [Config.Buses].
type Sent [MaxBuses]Outbox
