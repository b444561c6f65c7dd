package supervisor

import (
	"context"
	"slices"
	"sync"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/interp"
	"armd/internal/supervisor/link"
	"armd/internal/supervisor/plan"
	"armd/internal/supervisor/setup"
	"armd/internal/supervisor/store"
)

// Options is what a Supervisor works with.
type Options struct {
	Cell      *config.Cell
	Store     *store.Store
	Link      link.Transport
	Simulated bool // the core runs on a rig, so "sim" lines are allowed

	lockstep, dryRun bool // as for the interpreter
	announce         func(*script.Line)
}

// A Supervisor runs one cell. Its methods are safe for concurrent use.
type Supervisor struct {
	// These never change.
	catalog   *plan.Catalog
	wiring    safety.Wiring
	transport link.Transport

	mu          sync.Mutex // guards all below
	control     authority.Control
	ledger      authority.Ledger
	core        *link.Core
	setup       *setup.Setup
	interp      *interp.Interpreter
	stream      stream
	meter       meter
	subscribers []*subscriber
	offline     error // why the pump has ended
}

// New returns a supervisor, which does nothing until it is Run.
func New(o Options) *Supervisor {
	cfg := new(o.Cell.Control())
	s := &Supervisor{
		catalog: &plan.Catalog{Cell: o.Cell, Store: o.Store, Settings: cfg.Motion()},
		wiring:  o.Cell.Safety.Wiring, transport: o.Link, core: link.New(cfg, o.Link),
	}
	if o.Simulated {
		s.wiring = rig.Wiring(s.wiring)
	}
	s.control.User = s.user
	s.setup = setup.New(setup.Options{Catalog: s.catalog, Core: s.core, Simulated: o.Simulated, DryRun: o.dryRun})
	s.interp = interp.New(interp.Options{
		Lock: &s.mu, Control: &s.control, Ledger: &s.ledger, Core: s.core, Catalog: s.catalog, Setup: s.setup,
		Wiring: s.wiring, Lockstep: o.lockstep, DryRun: o.dryRun, Announce: o.announce,
	})
	return s
}

// Run pumps the link until it fails or the context ends. Then every job fails too, until
// Run is called again and the core answers.
func (s *Supervisor) Run(ctx context.Context) error {
	defer s.setup.Flush()
	var err error
	for err == nil {
		err = s.pump(ctx)
	}
	s.fail(api.Errorf(api.CodeOffline, "the core does not answer, so the drives stop by their own watchdogs: see the log, and restart armd"))
	return err
}

// pump takes in one cycle, and does all that follows from it.
func (s *Supervisor) pump(ctx context.Context) error {
	status, err := s.transport.Receive(ctx)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	stopped := status.Stops != s.core.Now.Stops
	s.core.Update(status)
	if s.offline = nil; stopped {
		s.ledger.Stop(authority.Stop{Cause: s.core.StoppedBy(status.LastStop), SparesPaused: status.LastStop == safety.EnablingReleased}, nil)
	}
	s.meter.add(status)
	s.publish(status)
	s.setup.Update()
	s.core.Track()
	s.serveStream()
	s.interp.Update()
	s.core.KeepAlive(s.interp.Indications())
	return nil
}

// fail ends every request, since no more cycles are coming. Should the core come back, the
// first that it hears is that it was given up.
func (s *Supervisor) fail(cause error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.offline = cause
	s.core.Send(&control.Command{Op: control.GivenUp})
	s.ledger.Stop(authority.Stop{Cause: cause, ByClient: true}, nil)
	s.interp.Fail(cause)
}

// Offline reports that the core does not answer.
func (s *Supervisor) Offline() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.offline != nil
}

// Warnings says what is wrong in the state folder, also where that holds nothing up.
func (s *Supervisor) Warnings() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Concat(s.setup.Ignored, s.setup.Warnings())
}

// Cell is the configuration. It must not be changed.
func (s *Supervisor) Cell() *config.Cell { return s.catalog.Cell }

// Store holds the points, frames, tools and programs.
func (s *Supervisor) Store() *store.Store { return s.catalog.Store }

// Frames gives worldFromFrame for each user frame, stored or in the cell file.
func (s *Supervisor) Frames() map[string]kin.Pose { return s.catalog.Placements(script.Frame).All() }

// Tools gives flangeFromTool for each named tool, stored or in the cell file.
func (s *Supervisor) Tools() map[string]kin.Pose { return s.catalog.Placements(script.Tool).All() }

// CheckPoint says why no move may go to a stored point, if its pose and joints disagree.
func (s *Supervisor) CheckPoint(name string, point store.Point) error {
	return s.catalog.CheckAgreement(name, point)
}

// Tool is the arm with the tool in use.
func (s *Supervisor) Tool() *plan.Tool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.setup.Tool
}
