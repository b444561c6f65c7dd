package supervisor

import (
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/motion"
	"armd/internal/safety"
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
}

// stream is the one stream of setpoints.
type stream struct {
	client api.Client
	next   *Setpoint // the newest that has not been sent
	heard  time.Duration
	sent   []*movement // whose outcome has not been seen
	broken error       // why it was cut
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
	if err := s.authorize(client); err != nil {
		return err
	}
	st := &s.stream
	if client.ID != st.client.ID || s.now.Time-st.heard >= restartGap {
		st.client, st.broken = client, nil
	}
	st.heard = s.now.Time
	if _, err := s.deadlineFrom(setpoint.Stamp); err != nil {
		return err
	}
	switch err := s.canMove(); {
	case st.broken != nil:
	case err != nil:
		st.cut(err)
	case s.driver != nil:
		st.cut(api.Errorf(api.CodeBusy, "%s is still running", s.driver.title()))
	default:
		st.next = &setpoint
	}
	return st.broken
}

// serveStream sends the newest setpoint, at most one a cycle.
func (s *Supervisor) serveStream() {
	st := &s.stream
	for ; len(st.sent) > 0 && st.sent[0].done; st.sent = st.sent[1:] {
		if m := st.sent[0]; m.err != nil && !m.accepted {
			st.cut(m.err)
		}
	}
	if cause := s.now.CutShort; len(st.sent) > 0 && st.sent[0].id == s.now.Motion && cause != safety.None && cause != safety.LeaseExpired {
		st.cut(api.Errorf(api.CodeStopped, "%s", s.narrator.Refusal(&s.now, &control.Refusal{Cause: s.cutShortCause()})))
	}
	if st.next == nil || s.lastID-s.now.Handled >= commandsInFlight {
		return
	}
	m := &movement{client: st.client}
	s.begin(m, &control.Command{Op: control.Move, Request: setpointRequest(motion.Stream, st.next.Target), Deadline: st.heard + StreamGap})
	st.next, st.sent = nil, append(st.sent, m)
}
