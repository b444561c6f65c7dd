package supervisor

import (
	"context"
	"slices"
	"sync"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/control/narrate"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/store"
)

// A Link is the way to the core. Send and Simulate never block, are never called at the
// same time, and report false when there is no room yet.
type Link interface {
	Send(*control.Command) bool
	Simulate(rig.Action) bool
	// Receive waits for the next cycle's status, which stays valid until the next call.
	Receive(context.Context) (*control.Status, error)
}

// Options is what a Supervisor works with.
type Options struct {
	Cell      *config.Cell
	Store     *store.Store
	Link      Link
	Simulated bool // the core runs on a rig, so "sim" lines are allowed
}

// heartbeatEvery is the longest that the core goes without a command.
const heartbeatEvery = 20 * time.Millisecond

// A Supervisor runs one cell. Its methods are safe for concurrent use.
type Supervisor struct {
	// These never change.
	cell      *config.Cell
	config    *control.Config
	settings  motion.Settings
	wiring    safety.Wiring
	narrator  *narrate.Narrator
	store     *store.Store
	link      Link
	simulated bool
	lockstep  bool // time is virtual: no cycle runs while a job does
	dryRun    bool // nobody is there to end what would go on for ever
	announce  func(*script.Line)
	warnings  []string

	// mu guards all below, and every job. A job holds it except while it waits, plans
	// or touches a file.
	mu      sync.Mutex
	now     control.Status // of the latest cycle
	offline error          // why the pump has ended
	meter   meter
	tool    *tool
	memory  memory

	lastID   uint64
	lastSent time.Duration
	outbox   []control.Command // what the link had no room for

	jobs    []*job
	running int       // jobs that are not waiting
	idle    sync.Cond // signalled when that falls to zero

	holder       *api.Client // who has asked to keep control
	driver       *job        // the one job that may start motion
	motions      []*movement
	stream       stream
	clearedFault string // the words of the last fault that was reset
	programError string // why the last program ended early
}

// New returns a supervisor, which does nothing until it is Run.
func New(o Options) *Supervisor {
	s := &Supervisor{
		cell: o.Cell, store: o.Store, link: o.Link, simulated: o.Simulated,
		config: new(o.Cell.Control()),
		wiring: o.Cell.Safety.Wiring,
	}
	s.settings, s.narrator, s.idle.L = s.config.Motion(), narrate.New(s.config), &s.mu
	if o.Simulated {
		s.wiring = rig.Wiring(s.wiring)
	}
	s.recall()
	return s
}

// Run pumps the link until it fails or the context ends. Then every job fails too, until
// Run is called again and the core answers.
func (s *Supervisor) Run(ctx context.Context) error {
	defer s.memory.writing.Wait()
	var err error
	for err == nil {
		err = s.pump(ctx)
	}
	s.fail(api.Errorf(api.CodeOffline, "the core does not answer, so the drives stop by their own watchdogs: see the log, and restart armd"))
	return err
}

// fail ends every job, since no more cycles will come.
func (s *Supervisor) fail(cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.offline = cause
	for _, j := range s.jobs {
		j.abort(cause)
		j.wake()
	}
}

// pump takes in one cycle, and does all that follows from it.
func (s *Supervisor) pump(ctx context.Context) error {
	status, err := s.link.Receive(ctx)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	modeChanged := status.Mode != s.now.Mode
	if !status.Cause.Reason.IsFault() {
		s.clearedFault = s.latestFault()
	}
	s.now, s.offline = *status, nil
	s.meter.add(status)
	s.flush()
	s.restore()
	s.remember()
	s.trackMotions()
	s.serveStream()
	s.watchDriver(modeChanged)
	s.wakeJobs()
	if len(s.outbox) == 0 && s.now.Time-s.lastSent >= heartbeatEvery {
		s.send(&control.Command{Op: control.Heartbeat})
	}
	return nil
}

// wakeJobs lets the jobs go on whose wait is over. In virtual time each runs alone, in
// the order of their starts, and so a run repeats exactly.
func (s *Supervisor) wakeJobs() {
	for i := 0; i < len(s.jobs); i++ {
		if j := s.jobs[i]; j.until != nil && (j.aborted != nil || j.until()) {
			j.wake()
			s.awaitIdle()
		}
	}
	s.awaitIdle()
	s.jobs = slices.DeleteFunc(s.jobs, func(j *job) bool { return j.done })
}

func (s *Supervisor) awaitIdle() {
	for s.lockstep && s.running > 0 {
		s.idle.Wait()
	}
}

// send gives a command its ID and passes it on, after any that wait.
func (s *Supervisor) send(c *control.Command) uint64 {
	s.lastID++
	c.ID, c.Issued, s.lastSent = s.lastID, s.now.Time, s.now.Time
	if len(s.outbox) > 0 || !s.link.Send(c) {
		s.outbox = append(s.outbox, *c)
	}
	return c.ID
}

func (s *Supervisor) flush() {
	for len(s.outbox) > 0 && s.link.Send(&s.outbox[0]) {
		s.outbox = s.outbox[1:]
	}
}

// refusal words the core's refusal of a command.
func (s *Supervisor) refusal(r *control.Refusal) error {
	code := api.CodeRefused
	if r.Cause.Reason == safety.StaleCommand {
		code = api.CodeStale
	}
	return api.Errorf(code, "%s", s.narrator.Refusal(&s.now, r))
}

// refusalFor words a refusal that the core would give.
func (s *Supervisor) refusalFor(reason safety.Reason) error {
	return s.refusal(&control.Refusal{Cause: safety.Cause{Reason: reason}})
}

// canMove says why the core would refuse any motion but a slow joint jog, so that the
// operator hears of that before hearing of a path's faults.
func (s *Supervisor) canMove() error {
	switch {
	case s.now.Cause.Reason.IsFault(), s.now.Phase == safety.Starting:
		return api.Errorf(api.CodeRefused, "%s", s.narrator.Reason(&s.now))
	case !s.now.Phase.Powered():
		return s.refusalFor(safety.NotEnabled)
	case !s.now.Referenced:
		return s.refusalFor(safety.Unreferenced)
	case s.enablingReleased():
		return s.refusalFor(safety.EnablingReleased)
	}
	return nil
}

func (s *Supervisor) enablingReleased() bool {
	return s.now.Mode == safety.Manual && s.now.Phase.Powered() && !s.now.Switches.Enabling
}

// Warnings says what was wrong in the state folder at the start.
func (s *Supervisor) Warnings() []string { return s.warnings }

// Cell is the configuration. It must not be changed.
func (s *Supervisor) Cell() *config.Cell { return s.cell }

// Store holds the points, frames, tools and programs.
func (s *Supervisor) Store() *store.Store { return s.store }

// Robot is the arm with the tool in use.
func (s *Supervisor) Robot() *kin.Robot {
	s.mu.Lock()
	defer s.mu.Unlock()
	robot := *s.cell.Robot
	robot.Tool, robot.Length = s.tool.chain.Tool(), s.tool.chain.Length
	return &robot
}
