package drives

import "time"

// BusStatus is the state and the running counts of one bus.
type BusStatus struct {
	Problem                        Problem
	Received, Sent                 uint64
	Foreign, Malformed             uint32 // frames that were ignored
	ErrorFrames, Unsent, Overflown uint32
	Bits                           uint64 // of all frames, with the worst stuffing: its rate over the bit rate is the load
}

// line is the rack's side of one bus.
type line struct {
	BusStatus
	index   uint8
	bus     *Bus
	master  Master
	axes    []*Axis
	spare   Spare
	refused int // cycles in a row in which the transmit queue refused frames

	errorsUntil time.Duration // by when the recent errors are forgiven
}

func (l *line) fail(p Problem) {
	// Bus-off is what a run of errors ends in, and a second master's frames cause them: those are the more useful names.
	if l.Problem.Code == OK || l.Problem.Code == BusErrors && (p.Code == BusOff || p.Code == SecondMaster) {
		p.Bus = l.index
		l.Problem = p
	}
}

// read hands the frames to the master and judges the link.
func (l *line) read(now time.Duration, in *Inbox, cfg *Config) {
	frames := in.Frames[:min(max(in.N, 0), MaxReceived)]
	for i := range frames {
		l.receive(now, &frames[i])
	}
	l.Received += uint64(len(frames))
	l.Overflown += uint32(in.Overflow)
	l.Unsent += uint32(in.Unsent)
	if in.Down {
		l.fail(Problem{Code: InterfaceDown})
	}
	if in.Unsent == 0 {
		l.refused = 0
	} else if l.refused++; l.refused > cfg.MissedMoving {
		l.fail(Problem{Code: QueueFull})
	}
}

func (l *line) receive(now time.Duration, f *Frame) {
	switch {
	case f.ID&FlagError != 0:
		l.receiveError(now, f)
		return
	case f.Len > f.MaxLen():
		l.Malformed++
		return
	}
	l.Bits += uint64(l.bus.Bits(f))
	switch l.master.Receive(now, f) {
	case Accepted:
	case Foreign:
		l.Foreign++
	case Malformed:
		l.Malformed++
	case Rival:
		l.fail(Problem{Code: SecondMaster, Detail: f.ID})
	}
}

func (l *line) write(now time.Duration, out *Outbox) {
	out.N = 0
	l.spare.refill()
	l.master.Send(now, out, &l.spare)
	l.Sent += uint64(out.N)
	for i := range out.N {
		l.Bits += uint64(l.bus.Bits(&out.Frames[i]))
	}
}
