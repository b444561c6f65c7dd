package authority

import (
	"slices"
	"sync/atomic"
)

// A Receipt is a request's place in the order of arrival. Every way in takes one when the
// first byte of a request comes, before it is read or parsed.
type Receipt uint64

// A Stop is anything that cancels the requests received before it.
type Stop struct {
	Cause error
	// ByClient is set for a stop that somebody asked for, as opposed to one that the cell's
	// switches or a fault raised. No script outlives it.
	ByClient bool
	// SparesPaused leaves requests that wait for "resume" as they are. The enabling switch is
	// let go between any two steps of a program.
	SparesPaused bool
}

// A Ledger keeps the one rule of stopping: a stop cancels every request that was received
// before it, and a pause holds them, wherever on its way each has got to.
type Ledger struct {
	received atomic.Uint64
	open     []*Ticket

	// For requests that are still being read, and so have no ticket yet.
	lastStop            *Stop
	stoppedAt, pausedAt Receipt
}

// A Ticket is a request's leave to act. It is asked before each thing that the request does.
type Ticket struct {
	ledger  *Ledger
	sponsor *Ticket              // the request that set this one going, and waits for it
	stop    atomic.Pointer[Stop] // read without the lock by work that takes long
	paused  bool
	step    bool // though paused, it may run or finish one line
}

// Receive dates a request. It needs no lock.
func (l *Ledger) Receive() Receipt { return Receipt(l.received.Add(1)) }

// Open gives a request its ticket, which is already cancelled or paused if the request was
// overtaken on its way. The zero Receipt stands for one taken now.
func (l *Ledger) Open(receipt Receipt) *Ticket {
	if receipt == 0 {
		receipt = l.Receive()
	}
	t := &Ticket{ledger: l, paused: receipt < l.pausedAt}
	if receipt < l.stoppedAt {
		t.stop.Store(l.lastStop)
	}
	l.open = append(l.open, t)
	return t
}

// Stop cancels every request but the one that gave it and its sponsors. That one is nil for
// a stop that the cell raised.
func (l *Ledger) Stop(stop Stop, by *Ticket) {
	l.lastStop, l.stoppedAt = &stop, l.Receive()
	for _, t := range l.open {
		earlier := t.Stop()
		switch {
		case t.sponsors(by), stop.SparesPaused && t.Waits():
		case earlier == nil, stop.ByClient && !earlier.ByClient:
			t.stop.Store(&stop)
		}
	}
}

// Pause holds every request but the one that gave it and its sponsors.
func (l *Ledger) Pause(by *Ticket) {
	l.pausedAt = l.Receive()
	for _, t := range l.open {
		if !t.sponsors(by) {
			t.Hold()
		}
	}
}

// Resume lets every request go on that a pause holds.
func (l *Ledger) Resume() {
	l.pausedAt = 0
	for _, t := range l.open {
		t.paused, t.step = false, false
	}
}

// Close ends a ticket, with its request.
func (t *Ticket) Close() {
	t.ledger.open = slices.DeleteFunc(t.ledger.open, func(open *Ticket) bool { return open == t })
}

// Child opens a ticket for work that this request hands on. It starts as this one stands.
func (t *Ticket) Child() *Ticket {
	child := t.ledger.Open(0)
	child.sponsor, child.paused = t, t.paused
	child.stop.Store(t.Stop())
	return child
}

// Adopt makes this request the sponsor of another, so that a stop which that one gives spares it.
func (t *Ticket) Adopt(other *Ticket) {
	if !other.sponsors(t) {
		other.sponsor = t
	}
}

func (t *Ticket) sponsors(other *Ticket) bool {
	for other != nil && other != t {
		other = other.sponsor
	}
	return other != nil
}

// Stop is what has cancelled the request, or nil. It needs no lock.
func (t *Ticket) Stop() *Stop { return t.stop.Load() }

// Cancel ends this request alone.
func (t *Ticket) Cancel(stop Stop) { t.stop.CompareAndSwap(nil, &stop) }

// Renew lets the ticket stand for the next line that an operator gives, which comes after
// whatever the cell has raised so far.
func (t *Ticket) Renew() {
	if stop := t.Stop(); stop != nil && !stop.ByClient {
		t.stop.Store(nil)
	}
}

// Hold pauses this request alone.
func (t *Ticket) Hold() { t.paused, t.step = true, false }

// Paused reports a request that a pause holds, also while it takes a step.
func (t *Ticket) Paused() bool { return t.paused }

// SetStep gives a paused request leave for one line, or takes that back.
func (t *Ticket) SetStep(granted bool) { t.step = granted }

// Waits reports a request that may do nothing until it is resumed or stepped.
func (t *Ticket) Waits() bool { return t.paused && !t.step }
