package canopen

import (
	"encoding/binary"
	"time"

	"armd/internal/drives"
)

// The first byte of an SDO frame: a command in its top three bits, then flags.
const (
	commandMask = 0xE0

	requestWriteSegment = 0x00
	requestWrite        = 0x20
	requestRead         = 0x40
	requestReadSegment  = 0x60

	replyReadSegment  = 0x00
	replyWriteSegment = 0x20
	replyRead         = 0x40
	replyWrite        = 0x60

	commandAbort = 0x80

	flagSized     = 0x01
	flagExpedited = 0x02
	flagLast      = 0x01
	flagToggle    = 0x10
)

// ExchangeBits is the bus time of an SDO request and its reply.
var ExchangeBits = 2 * drives.FrameBits(8)

func sdoFrame(node, command uint8, o Object, value uint32) drives.Frame {
	f := drives.Frame{ID: IDSDO + uint32(node), Len: 8, Data: [drives.FDLen]byte{command, byte(o.Index), byte(o.Index >> 8), o.Sub}}
	binary.LittleEndian.PutUint32(f.Data[4:], value)
	return f
}

// ReadRequest begins the reading of an object.
func ReadRequest(node uint8, o Object) drives.Frame { return sdoFrame(node, requestRead, o, 0) }

// writeRequest writes a value of 1 to 4 bytes.
func writeRequest(node uint8, o Object, size uint8, value uint32) drives.Frame {
	return sdoFrame(node, requestWrite|(4-size)<<2|flagExpedited|flagSized, o, Truncate(value, size))
}

// Truncate keeps a value's low bytes.
func Truncate(value uint32, size uint8) uint32 { return value & (1<<(8*uint32(size)) - 1) }

// IsWriteRequest reports whether a frame on a node's SDO identifier begins a write.
func IsWriteRequest(f *drives.Frame) bool { return f.Len == 8 && f.Data[0]&commandMask == requestWrite }

// answers reports whether reply belongs to request, which began a transfer. A late reply to an earlier one does not.
func answers(reply, request *drives.Frame) bool {
	want := uint8(replyRead)
	if IsWriteRequest(request) {
		want = replyWrite
	}
	command := reply.Data[0] & commandMask
	return (command == want || command == commandAbort) && [3]byte(reply.Data[1:4]) == [3]byte(request.Data[1:4])
}

// abortIn is the abort code that a reply carries, or zero.
func abortIn(reply *drives.Frame) Abort {
	if reply.Data[0]&commandMask != commandAbort {
		return 0
	}
	if code := Abort(binary.LittleEndian.Uint32(reply.Data[4:])); code != 0 {
		return code
	}
	return AbortGeneral
}

// expeditedSize is how many data bytes an expedited read reply has.
func expeditedSize(reply *drives.Frame) uint8 {
	if reply.Data[0]&flagSized == 0 {
		return 4
	}
	return 4 - reply.Data[0]>>2&3
}

// A request is repeated when unanswered: frames get lost, and some drives ignore the first ones after booting.
const (
	retryAfter = 50 * time.Millisecond
	maxTries   = 20
)

// Transfer is one node's SDO channel for values of up to four bytes, polled from the cycle.
type Transfer struct {
	request drives.Frame
	busy    bool
	done    bool
	tries   int
	sentAt  time.Duration
	value   uint32
	abort   Abort
}

// Read starts reading an object, in place of any transfer under way.
func (t *Transfer) Read(node uint8, o Object) {
	*t = Transfer{request: ReadRequest(node, o), busy: true}
}

// Write starts writing an object, in place of any transfer under way.
func (t *Transfer) Write(node uint8, o Object, size uint8, value uint32) {
	*t = Transfer{request: writeRequest(node, o, size, value), busy: true}
}

// Busy reports whether a transfer has been started and its result not yet taken.
func (t *Transfer) Busy() bool { return t.busy }

// Send sends the request, or repeats it, if it is due and the bus has room.
func (t *Transfer) Send(now time.Duration, out *drives.Outbox, spare *drives.Spare) {
	switch {
	case !t.busy || t.done || t.tries > 0 && now-t.sentAt < retryAfter:
	case t.tries == maxTries:
		t.done, t.abort = true, AbortTimeout
	case spare.Take(out, ExchangeBits):
		out.Add(t.request)
		t.tries++
		t.sentAt = now
	}
}

// Receive takes an eight-byte frame from the node's SDO reply identifier.
func (t *Transfer) Receive(reply *drives.Frame) {
	if !t.busy || t.done || t.tries == 0 || !answers(reply, &t.request) {
		return
	}
	t.done, t.abort = true, abortIn(reply)
	switch {
	case t.abort != 0 || IsWriteRequest(&t.request):
	case reply.Data[0]&flagExpedited == 0:
		t.abort = AbortSize
	default:
		t.value = Truncate(binary.LittleEndian.Uint32(reply.Data[4:]), expeditedSize(reply))
	}
}

// Result gives the outcome of a finished transfer, once.
func (t *Transfer) Result() (value uint32, abort Abort, done bool) {
	if !t.done {
		return 0, 0, false
	}
	t.busy, t.done = false, false
	return t.value, t.abort, true
}
