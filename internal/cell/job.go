package cell

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/script"
)

// A Request asks for a script, which may be a single line, to be run.
type Request struct {
	Client Client
	Script string
	Lease  *Lease // nil lets motion run for as long as the request does
	// Progress, if set, gets each message as it arises, and the Result stays empty. It
	// must not block, nor call the Supervisor.
	Progress func(Message)
}

// A Message is something that a line has to say, short of failing.
type Message struct {
	Line   int // of the request's script
	Text   string
	Output bool // it is the line's result, such as a list; otherwise a note, such as what holds a jog
}

// Result is what a script had to say.
type Result struct {
	Output string
	Notes  []string
}

// maxNotes keeps the result of a program that runs all day from growing.
const maxNotes = 100

// errSuperseded ends a job whose jog or setpoint a newer one has replaced. It is no failure.
var errSuperseded = errors.New("a newer command took over")

// A job is one running script, or a program in the background.
type job struct {
	s        *Supervisor
	client   Client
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
		j.abort(errorf(CodeStopped, "stopped, because the request was cancelled"))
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

func (s *Supervisor) newJob(client Client, scene *scene) *job {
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
	j.faults = j.s.now.Faults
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

// await returns once the condition holds, which the pump tests after every cycle, or the
// job is aborted.
func (j *job) await(condition func() bool) error {
	if j.aborted == nil && !condition() {
		j.park(condition)
	}
	return j.aborted
}

func (j *job) park(condition func() bool) {
	j.until, j.lines = condition, 0
	j.s.rest()
	j.unlocked(func() { <-j.woken })
}

func (j *job) wake() {
	if j.until != nil {
		j.until = nil
		j.s.running++
		j.woken <- struct{}{}
	}
}

// rest counts a job as no longer running.
func (s *Supervisor) rest() {
	if s.running--; s.running == 0 {
		s.idle.Broadcast()
	}
}

// unlocked does slow work while the pump and other jobs go on.
func (j *job) unlocked(work func()) {
	j.s.mu.Unlock()
	defer j.s.mu.Lock()
	work()
}

// slowly is unlocked for work that may fail, as the job may have by the time it is done.
func (j *job) slowly(work func() error) (err error) {
	if j.aborted == nil {
		j.unlocked(func() { err = work() })
	}
	if j.aborted != nil {
		return j.aborted
	}
	return err
}

// awaitFor is await with a time limit. It reports whether the condition came true.
func (j *job) awaitFor(limit time.Duration, condition func() bool) (met bool, err error) {
	end := j.s.now.Time + limit
	err = j.await(func() bool {
		met = condition()
		return met || j.s.now.Time >= end
	})
	return met, err
}

// command sends one command to the core, and waits for its answer.
func (j *job) command(c *control.Command) error {
	if j.aborted != nil {
		return j.aborted
	}
	return j.answer(j.s.send(c))
}

// answer waits until the core has taken or refused a command.
func (j *job) answer(id uint64) error {
	var refused error
	err := j.await(func() bool {
		taken, refusal := j.s.now.Answer(id)
		if refusal != nil {
			refused = j.s.refusal(refusal)
		}
		return taken
	})
	if err != nil {
		return err
	}
	return refused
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

func (j *job) printf(format string, args ...any) {
	j.say(Message{Line: j.at.scriptLine, Text: fmt.Sprintf(format, args...), Output: true})
}

func (j *job) notef(at place, format string, args ...any) {
	j.say(Message{Line: at.scriptLine, Text: at.blame(errorf("", format, args...)).Error()})
}

func (j *job) say(m Message) {
	const maxOutput = 32 << 20
	switch {
	case j.parent != nil:
		j.parent.say(m)
	case j.done:
	case j.progress != nil:
		j.progress(m)
	case m.Output && j.output.Len() < maxOutput:
		j.output.WriteString(m.Text + "\n")
	case !m.Output && len(j.result.Notes) < maxNotes:
		j.result.Notes = append(j.result.Notes, m.Text)
	}
}
