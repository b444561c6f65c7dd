// Package interp runs script lines and stored programs. Lines is the one table of what they mean.
//
// Each request runs as a Job on its own goroutine. A job sends commands and then waits for
// a condition, which Update tests after every cycle. It holds the supervisor's lock except
// while it waits, plans or touches a file, so slow work delays neither a cycle nor a stop.
package interp

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"armd/internal/api"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/link"
	"armd/internal/supervisor/plan"
	"armd/internal/supervisor/setup"
)

// What stands in a dry run for the operator, who would end what goes on for ever.
const (
	dryRunPasses   = 3           // of "repeat forever"
	dryRunPatience = time.Minute // with an endless jog, or an input that does not come
)

// Options is what an Interpreter works with.
type Options struct {
	Lock    *sync.Mutex // the supervisor's. The caller holds it, except where a method says otherwise.
	Control *authority.Control
	Ledger  *authority.Ledger
	Core    *link.Core
	Catalog *plan.Catalog
	Setup   *setup.Setup
	Wiring  safety.Wiring

	Lockstep bool               // time is virtual: no cycle runs while a job does
	DryRun   bool               // nobody is there to end what would go on for ever
	Announce func(*script.Line) // if set, it sees each line just before it is performed
}

// An Interpreter runs the jobs of one cell.
type Interpreter struct {
	Options
	Registers Registers

	jobs    []*Job
	running int       // jobs that are not waiting
	idle    sync.Cond // signalled when that falls to zero
	active  *Job      // the one job that may start motion

	modeCommand  uint64 // the latest that was sent
	modeChange   uint64 // the latest of those that asked for another mode
	programError string // why the last program ended early

	variables   *variables
	trails      []*trail // of the movements under way
	printed     []string // the latest lines that programs have printed
	player      *Job     // of the program that started last
	interrupted *interruption
	programEnd  atomic.Pointer[api.ProgramEnd]

	// Work that takes long goes one at a time in each of these, so that no client can starve the pump.
	preparing, checking, listing queue
}

// New returns an interpreter with no job.
func New(o Options) *Interpreter {
	in := &Interpreter{Options: o, preparing: newQueue(), checking: newQueue(), listing: newQueue()}
	in.idle.L, in.variables = o.Lock, newVariables(&o.Catalog.Store.Variables)
	return in
}

// A Request is a script, and who asks for it on what terms.
type Request struct {
	Client  api.Client
	Script  Script
	Receipt authority.Receipt // zero for a request that arrives now
	Lease   *authority.Lease  // nil lets motion run for as long as the request does
	// Detach hands the program of a "play" or "resume" to the cell, so that it outlives the
	// request and its client. The request ends once the program runs. It needs automatic mode.
	Detach bool
	// AutoOnly ends the request unless the mode is automatic, even if its own program changes that.
	AutoOnly bool
	// Progress, if set, gets each message as it arises, and the result stays empty. It must
	// not block, nor call the supervisor.
	Progress func(Message)
}

var errCancelled = api.Errorf(api.CodeStopped, "stopped, because the request was cancelled")

// Start sets a request going. If the context ends first, so does its motion. A lone stop
// has reached the core by the time that Start returns, whatever becomes of its sender.
func (in *Interpreter) Start(ctx context.Context, r Request) *Job {
	if r.Detach {
		r = r.handedOver()
	}
	j := in.newJob(r, in.Ledger.Open(r.Receipt), in.newScene())
	j.cursor.push(frame{lines: r.Script.lines})
	j.watchMode()
	if r.Script.IsStop() && !j.stopAtOnce() {
		return j
	}
	cancel := func() {
		in.Lock.Lock()
		defer in.Lock.Unlock()
		if !j.detached {
			j.abort(errCancelled)
		}
	}
	if ctx.Err() != nil {
		j.abort(errCancelled)
	}
	forget := context.AfterFunc(ctx, cancel)
	context.AfterFunc(j.ctx, func() { forget() })
	j.launch(j.runRequest)
	in.awaitIdle()
	return j
}

// Update lets the jobs go on whose wait is over. In virtual time each runs alone, in the
// order of their starts, and so a run repeats exactly.
func (in *Interpreter) Update() {
	in.watchActive()
	for _, j := range in.jobs {
		j.watchMode()
	}
	in.trails = slices.DeleteFunc(in.trails, (*trail).update)
	for i := 0; i < len(in.jobs); i++ {
		if j := in.jobs[i]; j.until != nil && j.until() {
			j.wake()
			in.awaitIdle()
		}
	}
	in.awaitIdle()
	in.jobs = slices.DeleteFunc(in.jobs, func(j *Job) bool { return j.done })
}

func (in *Interpreter) awaitIdle() {
	for in.Lockstep && in.running > 0 {
		in.idle.Wait()
	}
}

// rest counts a job as no longer running.
func (in *Interpreter) rest() {
	if in.running--; in.running == 0 {
		in.idle.Broadcast()
	}
}

// Fail ends every job, since no more cycles will come.
func (in *Interpreter) Fail(cause error) {
	for _, j := range in.jobs {
		j.abort(cause)
		j.wake()
		in.awaitIdle()
	}
}

// Dismiss ends the job with which a client moves the arm.
func (in *Interpreter) Dismiss(client api.Client) {
	if j := in.active; j != nil && j.request.Client.ID == client.ID {
		j.abort(api.Errorf(api.CodeStopped, "stopped, because %s gave up control", client.Name))
	}
}

// User is the client whose job may move the arm, or nil.
func (in *Interpreter) User() *api.Client {
	if in.active == nil || in.active.detached {
		return nil
	}
	return &in.active.request.Client
}

// Busy refuses other motion while a job has the right to move.
func (in *Interpreter) Busy() error {
	if in.active == nil {
		return nil
	}
	return api.Errorf(api.CodeBusy, "%s is still running", in.active.title())
}

// Describe fills in what a status says of programs.
func (in *Interpreter) Describe(status *api.Status) {
	status.Variables, status.Printed = in.variables.list(), append([]string{}, in.printed...)
	status.ProgramError, status.ProgramEnd = in.programError, in.ProgramEnd()
	if i := in.interrupted; i != nil {
		status.Interrupted = &api.Interruption{Name: i.name, Calls: i.place().calls()}
	}
	status.Paused = in.Core.PausedMotion() != nil || slices.ContainsFunc(in.jobs, (*Job).held)
	if j := in.active; j != nil && j.at.program != "" {
		at := j.arrivedAt()
		status.Program = &api.ProgramStatus{Name: at.program, Line: at.Number, Text: at.Text, Paused: j.ticket.Paused(), Calls: at.calls(), Detached: j.detached}
	}
}

// ProgramEnd says how the last program ended, or is nil. Each end is a new value. It needs no lock.
func (in *Interpreter) ProgramEnd() *api.ProgramEnd { return in.programEnd.Load() }
