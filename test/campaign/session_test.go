package campaign

import (
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/script"
	"armd/internal/supervisor"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/interp"
	"armd/internal/supervisor/trace"
)

// patience is the longest that any request may take.
const patience = 5 * time.Minute

var clients = []api.Client{{ID: "pendant", Name: "the pendant"}, {ID: "script", Name: "a script"}, {ID: "plc", Name: "the PLC"}}

// A session is one run of a cell as the daemon would run it, with its clients and its monitor.
type session struct {
	*supervisor.Virtual
	kind    *cell
	cell    *config.Cell
	monitor *monitor
	status  *control.Status // of the latest cycle
	count   *tally

	client     api.Client    // who gives the operator's requests
	background []func() bool // each runs before every cycle, until it returns false
	silent     bool          // the supervisor hangs, and only the core runs

	log       []string
	traceFile *os.File
	trace     *trace.Writer
}

// A violation ends a run, by a panic that play recovers.
type violation struct{ error }

func newSession(kind *cell, loaded *config.Cell, count *tally) (*session, error) {
	virtual, err := supervisor.NewVirtual(supervisor.VirtualOptions{Cell: loaded, Attended: true})
	if err != nil {
		return nil, err
	}
	s := &session{Virtual: virtual, kind: kind, cell: loaded, count: count, client: clients[0]}
	if *tracePath != "" {
		if s.traceFile, err = os.Create(*tracePath); err != nil {
			return nil, err
		}
		s.trace = trace.NewWriter(s.traceFile, len(loaded.Robot.Joints))
	}
	s.monitor = newMonitor(kind, loaded, virtual.Rig.Plant, count)
	s.status, err = s.Step(context.Background())
	return s, err
}

// close ends every job.
func (s *session) close() {
	s.giveUpCore()
	if s.trace != nil {
		_ = s.trace.Flush() // the trace only helps to look into a failure
		_ = s.traceFile.Close()
	}
}

// giveUpCore has the supervisor find that no cycle comes.
func (s *session) giveUpCore() {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	_, _ = s.Step(ctx) // it fails with the context
}

func (s *session) fail(format string, args ...any) {
	panic(violation{fmt.Errorf("at %v, %w", s.status.Time, fmt.Errorf(format, args...))})
}

func (s *session) note(format string, args ...any) {
	s.log = append(s.log, fmt.Sprintf("%9.3f ", s.status.Time.Seconds())+fmt.Sprintf(format, args...))
}

// cycle runs one cycle, and judges it.
func (s *session) cycle() {
	var err error
	if s.silent {
		s.status = s.Rig.Step()
	} else {
		s.background = slices.DeleteFunc(s.background, func(goOn func() bool) bool { return !goOn() })
		s.status, err = s.Step(context.Background())
	}
	if s.trace != nil && err == nil {
		err = s.trace.Write(s.status)
	}
	if s.status.Faults > s.count.seenFaults {
		s.note("# fault %s", s.status.Cause.Reason)
	}
	if err == nil {
		err = s.count.add(s.status)
	}
	if err == nil {
		err = s.monitor.judge(s.status.Time)
	}
	if err != nil {
		s.fail("%w", err)
	}
}

// wait lets so many seconds pass.
func (s *session) wait(seconds float64) {
	for end := s.status.Time + time.Duration(seconds*1e9); s.status.Time < end; {
		s.cycle()
	}
}

func (s *session) until(what string, done func() bool) {
	for end := s.status.Time + patience; !done(); s.cycle() {
		if s.status.Time > end {
			s.fail("%s does not end", what)
		}
	}
}

// A request is one line from one client.
type request struct {
	script.Line
	client  api.Client
	receipt authority.Receipt
	order   order // its place among requests and stops, as the monitor counts
	lease   *authority.Lease

	job     *interp.Job
	refused error // before it had a job
}

// outcome reports whether the request has ended, and how.
func (r *request) outcome() (ended bool, err error) {
	if r.job == nil || !r.job.Ended() {
		return r.job == nil, r.refused
	}
	_, err = r.job.Wait()
	return true, err
}

// receive is the arrival of a request's first byte. Nothing runs until it is delivered.
func (s *session) receive(client api.Client, line string) *request {
	lines, errs := interp.Parse(line)
	if len(errs) > 0 {
		s.fail("%q cannot be read: %s", line, errs[0].Message)
	}
	return &request{Line: lines[0], client: client, receipt: s.Receive(), order: s.monitor.next()}
}

// deliver starts a request, and does not wait.
func (s *session) deliver(r *request) *request {
	lines, err := interp.ParseLine(r.Text)
	if err != nil {
		s.fail("%q cannot be read: %w", r.Text, err)
	}
	command := supervisor.Command{Request: interp.Request{Client: r.client, Script: lines, Receipt: r.receipt, Lease: r.lease}}
	r.job, r.refused = s.Start(context.Background(), command)
	s.noteRequest(r)
	s.monitor.hear(r)
	return r
}

func (s *session) noteRequest(r *request) {
	remark := ""
	if s.monitor.overtook(r.order) {
		remark = "  # received before a stop"
		s.count.overtaken++
	}
	if _, err := r.outcome(); err != nil {
		remark += "  # " + err.Error()
	}
	s.note("%-7s %s%s", r.client.ID, r.Text, remark)
}

// begin gives a line as the client in charge, and does not wait.
func (s *session) begin(format string, args ...any) *request {
	return s.deliver(s.receive(s.client, fmt.Sprintf(format, args...)))
}

// finish waits for a request's end.
func (s *session) finish(r *request) (err error) {
	s.until(r.Text, func() (ended bool) {
		ended, err = r.outcome()
		return ended
	})
	return err
}

// try gives a line and waits for its end, which may be a failure.
func (s *session) try(format string, args ...any) error { return s.finish(s.begin(format, args...)) }

// must gives a line that has to succeed.
func (s *session) must(format string, args ...any) {
	if err := s.try(format, args...); err != nil {
		s.fail("%q failed: %w", fmt.Sprintf(format, args...), err)
	}
}

// meanwhile calls a function before every cycle, until it returns false or the episode ends.
func (s *session) meanwhile(goOn func() bool) { s.background = append(s.background, goOn) }
