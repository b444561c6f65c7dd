package supervisor

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"armd/internal/api"
	"armd/internal/safety"
	"armd/internal/script"
)

// A Request asks for a script, which may be a single line, to be run.
type Request struct {
	Client api.Client
	Script string
	Lease  *Lease // nil lets motion run for as long as the request does
	// Progress, if set, gets each message as it arises, and the Result stays empty. It
	// must not block, nor call the Supervisor.
	Progress func(Message)
}

// errSuperseded ends a job whose jog or setpoint a newer one has replaced. It is no failure.
var errSuperseded = errors.New("a newer command took over")

// A job is one running script, or a program in the background.
type job struct {
	s        *Supervisor
	client   api.Client
	lease    *Lease
	progress func(Message)
	result   Result
	output   strings.Builder
	parent   *job // who hears a background program's messages and failure
	charge   *job // the paused program that it has set going, and waits for

	scene    *scene
	cursor   cursor
	at       place // the line that runs
	steering bool  // the script is one jog or servo line

	until   func() bool // what the job waits for; nil while it runs
	woken   chan struct{}
	lines   int // run since it last waited
	aborted error
	givenUp atomic.Bool // aborted is set; for work that runs without the lock
	quiet   bool        // its parent stopped it, and so hears of no failure
	done    bool
	err     error

	paused      bool // it may start no line
	granted     bool // though paused, it may run or finish one line
	settingMode bool

	oldFaults  uint32        // how many of the core's faults came before the script
	faults     uint32        // how many of the core's faults the script has dealt with
	injected   time.Duration // until when the last "sim" line may still take effect
	injectTry  bool          // that line was under "try"
	background error         // the failure of something that it left running

	path      *path // the blended moves in hand
	rehearsed bool  // the moves ahead have been checked from where the arm will be
}

// Execute runs a script and returns when it ends. If the context ends first, so does the
// script's motion. The error is an *Error.
func (s *Supervisor) Execute(ctx context.Context, r Request) (Result, error) {
	j, err := s.prepare(r)
	if err != nil {
		return Result{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	cancel := func() {
		j.abort(api.Errorf(api.CodeStopped, "stopped, because the request was cancelled"))
		j.wake()
	}
	defer context.AfterFunc(ctx, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		cancel()
	})()
	if ctx.Err() != nil {
		cancel()
	}
	j.enlist()
	j.run()
	return j.result, j.err
}

// prepare reads and checks a script, without the lock.
func (s *Supervisor) prepare(r Request) (*job, error) {
	scene := s.newScene()
	lines, problems := scene.check("", r.Script)
	if len(problems) > 0 {
		return nil, problems[0]
	}
	j := s.newJob(r.Client, scene)
	j.lease, j.progress = r.Lease, r.Progress
	j.cursor.push(frame{lines: lines})
	if len(lines) == 1 {
		switch lines[0].Statement.(type) {
		case script.Jog, script.Servo:
			j.steering = true
		}
	}
	return j, nil
}

func (s *Supervisor) newJob(client api.Client, scene *scene) *job {
	j := &job{s: s, client: client, scene: scene, woken: make(chan struct{}, 1)}
	j.cursor.programs = scene.programs
	if s.dryRun {
		j.cursor.forever = dryRunPasses
	}
	return j
}

// enlist counts the job as running, which it must then do.
func (j *job) enlist() {
	j.s.jobs = append(j.s.jobs, j)
	j.s.running++
	j.oldFaults, j.faults = j.s.now.Faults, j.s.now.Faults
	if j.s.offline != nil {
		j.abort(j.s.offline)
	}
}

// launch runs the job on a goroutine of its own.
func (j *job) launch() {
	j.enlist()
	go func() {
		j.s.mu.Lock()
		defer j.s.mu.Unlock()
		j.s.awaitTurn(j)
		j.run()
	}()
}

// awaitTurn keeps a new job, in virtual time, from running beside the one that launched it.
func (s *Supervisor) awaitTurn(j *job) {
	if s.lockstep && j.parent != nil {
		j.park(func() bool { return true })
	}
}

// run takes an enlisted job to its end.
func (j *job) run() {
	s := j.s
	err := j.runScript()
	if err != nil && !errors.Is(err, errSuperseded) {
		j.err = j.arrivedAt().blame(err)
		j.abort(err)
	}
	if j.err != nil && j.at.program != "" && !j.quiet {
		s.programError = j.err.Error()
	}
	j.result.Output, j.done = j.output.String(), true
	if s.driver == j {
		s.driver = nil
	}
	if j.parent != nil && j.err != nil {
		j.reportToParent()
	}
	s.rest()
}

// abort makes the job fail at its next wait, and stops the motion that it started.
func (j *job) abort(cause error) {
	if j.aborted != nil || j.done {
		return
	}
	j.aborted = cause
	j.givenUp.Store(true)
	if other := j.s.driver; other != nil && (other.parent == j || other == j.charge) {
		other.abort(cause)
	}
	for _, m := range j.s.motions {
		if m.job == j && !errors.Is(cause, errSuperseded) {
			j.s.release(m)
		}
	}
}

// faulted reports a fault that the script has not dealt with.
func (j *job) faulted() bool { return j.s.now.Faults != j.faults }

// resting reports a paused job under which nothing moves.
func (j *job) resting() bool { return j.paused && !j.granted && j.s.now.Phase != safety.Moving }

// title names what the job runs, for another client.
func (j *job) title() string {
	if name := j.program(); name != "" {
		return "the program " + name
	}
	return fmt.Sprintf("%q", j.at.Text)
}
