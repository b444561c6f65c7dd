package interp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"armd/internal/api"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/link"
)

// errSuperseded ends a job whose jog or setpoint a newer one has replaced. It is no failure.
var errSuperseded = errors.New("a newer command took over")

// A Job is one running request, or a program in the background.
type Job struct {
	in      *Interpreter
	core    *link.Core
	request Request
	ticket  *authority.Ticket
	parent  *Job // who hears a background program's messages and failure
	charge  *Job // the paused program that it has set going, and waits for

	detached bool // its program has been handed to the cell, and so answers to no client

	position
	waiting
	outcome
}

// position is where a job has got to in its script.
type position struct {
	scene  *scene
	cursor cursor
	at     place    // the line that runs
	line   *handler // of that line

	playing    string // the outermost program that it is in
	playedAt   int    // the script's line that started that
	unfinished bool   // the line that runs is not done, and no trail has it

	trail     *trail // of its latest movement
	planning  *trail // of the path in hand
	path      *path  // the blended moves in hand
	rehearsed bool   // the moves ahead have been checked from where the arm will be

	operates   bool         // its program gives lines as an operator would, one request after another
	stopSent   uint64       // the command of a stop that acted as it arrived
	fingers    *sentFingers // its latest gripper line, if that ended in "&"
	gripSent   uint64       // the command of fingers that may still be travelling
	faults     uint32       // how many of the core's faults the script has dealt with
	simulation simulation
	background error // the failure of something that it left running
}

// outcome is how a job ends.
type outcome struct {
	ctx     context.Context // ends when the job is aborted or over; for work that runs without the lock
	cancel  context.CancelFunc
	aborted error
	quiet   bool // its parent stopped it, and so hears of no failure

	done   bool
	ended  chan struct{}
	err    error
	result api.Result
	output strings.Builder
}

func (in *Interpreter) newJob(r Request, ticket *authority.Ticket, scene *scene) *Job {
	j := &Job{in: in, core: in.Core, request: r, ticket: ticket}
	j.scene, j.line, j.faults = scene, &noLine, in.Core.Now.Faults
	j.woken, j.ended = make(chan struct{}, 1), make(chan struct{})
	j.ctx, j.cancel = context.WithCancel(context.Background())
	j.cursor.scene = scene
	if in.DryRun {
		j.cursor.forever = dryRunPasses
	}
	return j
}

// Done is closed when the job has ended. It needs no lock.
func (j *Job) Done() <-chan struct{} { return j.ended }

// Ended reports whether it has. It needs no lock.
func (j *Job) Ended() bool {
	select {
	case <-j.ended:
		return true
	default:
		return false
	}
}

// Wait gives what the job had to say, once it has ended. The error is an *api.Error. The caller must not hold the lock.
func (j *Job) Wait() (api.Result, error) {
	<-j.ended
	return j.result, j.err
}

// launch does the job's work on a goroutine of its own.
func (j *Job) launch(work func() error) {
	in := j.in
	in.jobs = append(in.jobs, j)
	in.running++
	go func() {
		in.Lock.Lock()
		defer in.Lock.Unlock()
		if in.Lockstep && j.parent != nil {
			j.park(func() bool { return true }) // so as not to run beside the job that launched it
		}
		j.end(work())
		in.rest()
	}()
}

func (j *Job) end(err error) {
	if err != nil && !errors.Is(err, errSuperseded) {
		failure := j.arrivedAt().blame(err)
		j.endProgram(&j.cursor, failure)
		j.err = failure
		j.abort(err)
	}
	j.endProgram(&j.cursor, nil)
	if j.err != nil && j.at.program != "" && !j.quiet {
		j.in.programError = j.err.Error()
	}
	j.result.Output, j.done = j.output.String(), true
	if j.in.active == j {
		j.in.active = nil
	}
	if j.parent != nil && j.err != nil {
		j.reportToParent()
	}
	j.ticket.Close()
	j.cancel()
	close(j.ended)
}

// abort makes the job fail at its next wait, and stops the motion that it started.
func (j *Job) abort(cause error) {
	if j.aborted != nil || j.done {
		return
	}
	j.aborted = cause
	j.cancel()
	if other := j.in.active; other != nil && (other.parent == j || other == j.charge) {
		other.abort(cause)
	}
	for _, m := range j.core.Motions() {
		if owner := movementOf(m); owner != nil && owner.job == j && !errors.Is(cause, errSuperseded) {
			j.core.Release(m)
		}
	}
	j.haltFingers()
}

func (j *Job) authorize() error {
	if j.detached {
		return nil
	}
	return j.in.Control.Authorize(j.request.Client)
}

// activate makes j the job that may start motion. A lone jog or servo line takes over from
// another of the same client; anything else must wait or stop it.
func (j *Job) activate() error {
	if child := j.in.active; child != nil && child.parent == j {
		if err := j.await(func() bool { return child.done || child.resting() }); err != nil {
			return err
		}
	}
	if err := cmp.Or(j.halted(), j.authorize()); err != nil {
		return err
	}
	switch other := j.in.active; {
	case other == nil, other == j, other.givenUp():
	case other.request.Script.steers() && j.request.Script.steers():
		other.abort(errSuperseded)
	case other.ticket.Paused():
		return api.Errorf(api.CodeBusy, "%s is paused: resume or stop it first", other.title())
	default:
		return api.Errorf(api.CodeBusy, "%s is still running: wait for it, or stop it", other.title())
	}
	j.in.active = j
	return nil
}

// title names what the job runs, for another client.
func (j *Job) title() string {
	if name := j.program(); name != "" {
		return "the program " + name
	}
	return fmt.Sprintf("%q", j.at.Text)
}
