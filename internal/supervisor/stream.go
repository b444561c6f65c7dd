package supervisor

import (
	"cmp"
	"maps"
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/predict"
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

// MaxDelay is the most that a Setpoint's Delay may be.
const MaxDelay = predict.MaxDelay

// A Setpoint is one sample of a stream: Joints or a Twist if it has them, and otherwise its Target.
type Setpoint struct {
	Target spatial.Target
	Joints []float64
	Twist  *kin.Twist
	Frame  string // of a Target or a Twist; empty for the world
	// Gripper, if set, is the width between the fingers. With GripperOnly there is nothing for the arm.
	Gripper     *float64
	GripperOnly bool
	// Time is when it holds, in seconds on the client's clock. With it the arm follows by feed-forward, Delay seconds late.
	Time  *float64
	Delay float64
	// Stamp is the newest Status.Time that the client had seen when it sent this.
	Stamp float64
	// Receipt and KeepControl are as for a Command.
	Receipt     authority.Receipt
	KeepControl bool
}

// stream is the one stream of setpoints. It is one request, from its first setpoint on.
type stream struct {
	client        api.Client
	ticket        *authority.Ticket
	setpoints     *predict.Predictor // nil while there is nothing to follow
	grips         link.Grips
	heard, served time.Duration  // when a setpoint last came, and went to the core
	sent          []*link.Motion // whose outcome has not been seen
	broken        error          // why it was cut

	began   authority.Receipt
	senders map[string]sender // by client, while each goes on sending
}

// A sender is a client that sends setpoints, whether or not the arm follows them.
type sender struct {
	began authority.Receipt // of its first since a silence
	heard time.Duration
}

// hear notes a setpoint, and returns the receipt of the first in its stream. A client that was refused
// because another had control has not been silent, so the stop that frees the arm cancels its stream too.
func (s *Supervisor) hear(client api.Client, receipt authority.Receipt) authority.Receipt {
	st, now := &s.stream, s.core.Now.Time
	from, known := st.senders[client.ID]
	if !known || now-from.heard >= restartGap {
		maps.DeleteFunc(st.senders, func(_ string, other sender) bool { return now-other.heard >= restartGap })
		from.began = cmp.Or(receipt, s.ledger.Receive())
	}
	if st.senders == nil {
		st.senders = map[string]sender{}
	}
	st.senders[client.ID] = sender{from.began, now}
	return from.began
}

// heedStops cuts the stream if a stop has cancelled it. A pause does too, since nobody knows
// where the client's setpoints will be at the resume.
func (st *stream) heedStops() {
	switch {
	case st.ticket == nil, st.broken != nil:
	case st.ticket.Stop() != nil:
		st.cut(st.ticket.Stop().Cause)
	case st.ticket.Paused():
		st.cut(link.ErrStreamPaused)
	}
}

// cut ends the stream in hand. Its later setpoints start nothing, so that a stop holds
// against a client that goes on sending.
func (st *stream) cut(cause error) {
	st.setpoints = nil
	if st.broken == nil {
		st.broken = api.Errorf(api.AsError(cause).Code, "%v; to start a new stream, send nothing for %v first", cause, restartGap)
	}
}

// Stream makes the arm follow a client's setpoints, of which the newest counts. It does not
// wait, so an error may be that of an earlier setpoint.
func (s *Supervisor) Stream(client api.Client, setpoint Setpoint) error {
	request, err := setpoint.request(s.catalog.NewScene())
	var width float64
	if err == nil && setpoint.Gripper != nil {
		width, err = s.interp.StreamedWidth(*setpoint.Gripper)
	}
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	authorize := s.control.Authorize
	if setpoint.KeepControl {
		authorize = s.control.Acquire
	}
	began := s.hear(client, setpoint.Receipt)
	if err := cmp.Or(s.offline, authorize(client)); err != nil {
		return err
	}
	st, now := &s.stream, s.core.Now.Time
	if began != st.began {
		if st.ticket != nil {
			st.ticket.Close()
		}
		st.client, st.began, st.ticket, st.broken, st.setpoints = client, began, s.ledger.Open(began), nil, nil
	}
	if now-st.heard >= StreamGap {
		st.setpoints = nil // the arm has braked, and what came before says nothing of what comes now
	}
	if st.heard = now; !authority.Recent(now, setpoint.Stamp) {
		st.setpoints = nil // or they would be sent again, on a lease that this one must not renew
		return s.core.RefusalFor(safety.StaleCommand)
	}
	st.heedStops()
	if err := cmp.Or(s.setup.Doubt(), s.core.CanMove(), s.interp.Busy()); err != nil {
		st.cut(err)
	}
	if st.broken != nil {
		return st.broken
	}
	if st.setpoints == nil {
		st.setpoints, st.grips = predict.New(s.setup.Tool.Chain), link.Grips{}
	}
	if setpoint.Gripper != nil {
		st.grips.Add(width, now+time.Duration(setpoint.Delay*1e9))
	}
	if !setpoint.GripperOnly {
		st.setpoints.Add(&request, *cmp.Or(setpoint.Time, new(0.0)), setpoint.Delay, now.Seconds())
	}
	s.serveStream() // at once, since the pump may sleep until after the next cycle
	return nil
}

func (p *Setpoint) request(scene *plan.Scene) (r motion.Request, err error) {
	switch {
	case p.Joints != nil:
		r, err = scene.JointSetpoint(p.Joints)
	case p.Twist != nil:
		r, err = scene.TwistSetpoint(*p.Twist, p.Frame)
	default:
		r, err = scene.PoseSetpoint(p.Target, p.Frame)
	}
	r.Setpoint.Timed = p.Time != nil
	return r, err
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
	now := s.core.Now.Time
	if st.setpoints == nil || now-st.heard >= StreamGap || st.served == now || s.core.Room() <= 0 {
		return
	}
	if grip := st.grips.Due(now); grip != nil {
		s.core.Send(grip)
	}
	if !st.setpoints.Due(now.Seconds()) {
		return
	}
	m := &link.Motion{Client: st.client}
	s.core.Begin(m, &control.Command{Op: control.Move, Request: st.setpoints.Request(now.Seconds()), Deadline: st.heard + StreamGap})
	st.served, st.sent = now, append(st.sent, m)
}
