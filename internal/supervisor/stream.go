package supervisor

import (
	"cmp"
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/motion"
	"armd/internal/safety"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/link"
	"armd/internal/supervisor/plan"
)

// StreamGap is the longest silence within a stream: room for 10 Hz with jitter. After it
// the arm brakes.
const StreamGap = 190 * time.Millisecond

// restartGap is the silence after which a stream that was cut counts as a new one.
const restartGap = 500 * time.Millisecond

// A Setpoint is one sample of a stream.
type Setpoint struct {
	Target spatial.Target
	// Stamp is the newest Status.Time that the client had seen when it sent this.
	Stamp float64
	// Receipt and KeepControl are as for a Command.
	Receipt     authority.Receipt
	KeepControl bool
}

// stream is the one stream of setpoints. It is one request, from its first setpoint on.
type stream struct {
	client api.Client
	ticket *authority.Ticket
	next   *Setpoint // the newest that has not been sent
	heard  time.Duration
	sent   []*link.Motion // whose outcome has not been seen
	broken error          // why it was cut
}

var errStreamPaused = api.Errorf(api.CodeStopped, "the arm was paused")

// heedStops cuts the stream if a stop has cancelled it. A pause does too, since nobody knows
// where the client's setpoints will be at the resume.
func (st *stream) heedStops() {
	switch {
	case st.ticket == nil, st.broken != nil:
	case st.ticket.Stop() != nil:
		st.cut(st.ticket.Stop().Cause)
	case st.ticket.Paused():
		st.cut(errStreamPaused)
	}
}

// cut ends the stream in hand. Its later setpoints start nothing, so that a stop holds
// against a client that goes on sending.
func (st *stream) cut(cause error) {
	st.next = nil
	if st.broken == nil {
		st.broken = api.Errorf(api.AsError(cause).Code, "%v; to start a new stream, send nothing for %v first", cause, restartGap)
	}
}

// Stream makes the arm follow a client's setpoints, of which the newest counts. It does not
// wait, so an error may be that of an earlier setpoint.
func (s *Supervisor) Stream(client api.Client, setpoint Setpoint) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	authorize := s.control.Authorize
	if setpoint.KeepControl {
		authorize = s.control.Acquire
	}
	if err := cmp.Or(s.offline, authorize(client)); err != nil {
		return err
	}
	st, now := &s.stream, s.core.Now.Time
	if st.ticket == nil || client.ID != st.client.ID || now-st.heard >= restartGap {
		if st.ticket != nil {
			st.ticket.Close()
		}
		st.client, st.ticket, st.broken = client, s.ledger.Open(setpoint.Receipt), nil
	}
	if st.heard = now; !authority.Recent(now, setpoint.Stamp) {
		return s.core.RefusalFor(safety.StaleCommand)
	}
	st.heedStops()
	if err := cmp.Or(s.setup.Doubt(), s.core.CanMove(), s.interp.Busy()); err != nil {
		st.cut(err)
	}
	if st.broken == nil {
		st.next = &setpoint
	}
	return st.broken
}

// serveStream sends the newest setpoint, at most one a cycle.
func (s *Supervisor) serveStream() {
	st := &s.stream
	st.heedStops()
	for ; len(st.sent) > 0 && st.sent[0].Done; st.sent = st.sent[1:] {
		if m := st.sent[0]; m.Err != nil && !m.Accepted {
			st.cut(m.Err)
		}
	}
	if st.next == nil || s.core.Room() <= 0 {
		return
	}
	m := &link.Motion{Client: st.client}
	s.core.Begin(m, &control.Command{Op: control.Move, Request: plan.SetpointRequest(motion.Stream, st.next.Target), Deadline: st.heard + StreamGap})
	st.next, st.sent = nil, append(st.sent, m)
}
