package wire

import (
	"time"

	"armd/internal/drives"
)

// Link is the state of the host's connection to the wire.
type Link uint8

// The states of the link.
const (
	Up      Link = iota
	Off          // the controller is bus-off: it neither sends nor hears
	Down         // likewise, because the interface is down
	Blocked      // nothing acknowledges the host's frames, so they stay queued
)

// Link is the state of the host's connection.
func (w *Wire) Link() Link { return w.link }

// SetLink changes the host's connection, with the error frames that Linux would report.
func (w *Wire) SetLink(link Link) {
	if link == w.link {
		return
	}
	switch {
	case link == Off:
		w.tellHost(errorFrame(drives.ErrorBusOff))
	case w.link == Off:
		w.inbox.Add(errorFrame(drives.ErrorRestarted))
	}
	w.link = link
	if link != Up && w.busy && w.carrying.from == nil {
		w.busy = false
	}
	if link == Off || link == Down {
		w.queue = w.queue[:0]
	}
}

// retry offers a destroyed frame again. The host's is still at the head of its queue.
func (w *Wire) retry(sent *offer) {
	if sent.from != nil {
		w.offer(*sent)
	}
}

func errorFrame(class uint32) drives.Frame { return drives.Frame{ID: drives.FlagError | class, Len: 8} }

func (w *Wire) happens(chance float64) bool {
	return chance > 0 && float64(w.random.Uint64()>>11) < chance*(1<<53)
}

// foreignID belongs to no CANopen node, and to the one ODrive node id that means "not yet addressed".
const foreignID = 0x7F3

// stray returns a frame that the host should ignore, made to look like the one that it follows.
func (w *Wire) stray(after *offer) drives.Frame {
	f := after.frame
	noise := w.random.Uint64()
	for i := range f.MaxLen() {
		f.Data[i] ^= byte(noise >> (8 * i))
	}
	switch kind := w.random.Uint64() % 3; {
	case kind == 0 && after.from != nil && f.Len > 1:
		f.Len = 1 + uint8(noise>>8)%min(f.Len-1, 6) // seven bytes are a whole heartbeat of an ODrive
	case kind == 1 && f.ID&drives.FlagExtended == 0:
		f.ID |= drives.FlagExtended
	default:
		f.ID = foreignID
	}
	return f
}

// intruder is a second master. It speaks the host's protocol by repeating what the host says.
type intruder struct {
	active bool
	nextAt time.Duration
}

const intruderPeriod = 10 * time.Millisecond

// SetIntruder starts or ends the second master.
func (w *Wire) SetIntruder(active bool) { w.intruder.active = active }

func (w *Wire) intrude(now time.Duration, heard drives.Frame) {
	if now >= w.intruder.nextAt {
		w.intruder.nextAt = now + intruderPeriod
		w.stranger.Send(now, heard)
	}
}
