// Package daemon is the supervisor's process. It starts the core, and joins it to
// the cell, the black box, the listeners, the log and systemd.
package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"slices"
	"sync"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/control/narrate"
	"armd/internal/core"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/supervisor"
	"armd/internal/supervisor/incident"
	"armd/internal/supervisor/store"
	"armd/internal/version"
)

const (
	// simulatedStart is how long Start waits for simulated drives, in their time.
	simulatedStart = 5 * time.Second
	// diskPatience is how long the last incident may delay the exit.
	diskPatience = 5 * time.Second
)

// Options says what a daemon runs, and where.
type Options struct {
	Cell      *config.Cell
	Simulated bool // in place of SocketCAN and GPIO
	// Places is where the daemon listens and stores. With none, only its own process can use it, and it leaves no file.
	Places *Places
	Log    *slog.Logger
	// Watch, if set, sees every cycle's status before the supervisor does. It must be quick.
	Watch func(*control.Status)

	patient bool // the simulation sits out any stall of either process, and takes none for a hang
	unpaced bool // it runs in virtual time
}

// A Daemon is a running controller.
type Daemon struct {
	Supervisor *supervisor.Supervisor
	Core       *core.Process
	Pendant    string // the pendant's address, with its token

	options     Options
	log         *slog.Logger
	systemd     *notifier
	stateLogger *stateLogger
	recorder    *incident.Recorder // nil without Places
	pumped      chan struct{}      // closed when the core has ended, and its last status is dealt with
	cleanups    []func()
}

// Start returns once the loop runs and clients are served. The arm is disabled. The caller must then call Wait.
func Start(o Options) (_ *Daemon, err error) {
	d := &Daemon{options: o, log: o.Log, systemd: newNotifier(), pumped: make(chan struct{})}
	defer func() {
		if err != nil {
			d.cleanUp()
		}
	}()
	if !o.Simulated {
		if err := cmp.Or(o.Cell.RequireDrives(), o.Cell.RequireStatedLimits()); err != nil {
			return nil, err
		}
	}
	// All that can be refused comes before the core, so that a second armd never reaches the bus.
	site := &site{store: store.Memory()}
	if o.Places != nil {
		if site, err = d.claim(*o.Places); err != nil {
			return nil, err
		}
	}
	link := &link{patient: o.patient}
	d.Supervisor = supervisor.New(supervisor.Options{Cell: o.Cell, Store: site.store, Link: link, Simulated: o.Simulated})
	if o.Places != nil {
		if err := d.prepareServer(site); err != nil {
			return nil, err
		}
	}
	if err := d.joinPLC(link); err != nil {
		return nil, err
	}
	if err := d.startCore(site.locks); err != nil {
		return nil, err
	}
	d.greet()

	link.core, link.watchers = d.Core, append(link.watchers, d.watchers(site)...)
	link.recorder = d.recorder
	if err := d.startPump(link); err != nil {
		return nil, err
	}
	if o.Places != nil {
		d.serve(site)
	}
	go d.systemd.run()
	d.onExit(func() { close(d.systemd.done) })
	return d, nil
}

func (d *Daemon) startCore(locks []*os.File) (err error) {
	c := d.options.Cell
	spec := &core.Spec{Control: c.Control(), RealTime: c.RealTime}
	if d.options.Simulated {
		spec.RealTime.Required = false
		spec.Simulation = &core.Simulation{
			Start: kin.NewChain(c.Robot).WorkingPose(), Lead: c.Safety.CommandAge / 8,
			Patience: longestSilence, Unpaced: d.options.unpaced,
		}
		if d.options.patient {
			spec.Simulation.Patience = math.MaxInt64
		}
	}
	d.Core, err = core.Start(spec, locks...)
	return err
}

// greet logs what runs, and all that the operator should know of it.
func (d *Daemon) greet() {
	c, drives, scheduling := d.options.Cell, "drives", "without real-time scheduling"
	if d.options.Simulated {
		drives = "simulated drives"
	}
	if d.Core.RealTime {
		scheduling = fmt.Sprintf("with SCHED_FIFO priority %d", c.RealTime.Priority)
	}
	d.log.Info("armd " + version.Current().String())
	d.log.Info(fmt.Sprintf("%s on %d %s, at %.0f Hz %s", c.Robot.Name, len(c.Drives.Drives), drives, 1/c.Period.Seconds(), scheduling), "core", d.Core.PID())

	warnings := slices.Concat(c.Warnings, d.Supervisor.Warnings())
	if !d.options.Simulated {
		warnings = append(warnings, d.Core.Lacks...)
	}
	for _, warning := range warnings {
		d.log.Warn(warning)
	}
}

func (d *Daemon) watchers(site *site) []func(*control.Status) {
	cfg := new(d.options.Cell.Control())
	d.stateLogger = &stateLogger{cfg: cfg, narrator: narrate.New(cfg), log: d.log, systemd: d.systemd, punctual: !d.options.Simulated}
	watchers := []func(*control.Status){d.stateLogger.watch, d.programLogger()}
	if site.incidents != nil {
		d.recorder = incident.NewRecorder(site.incidents, d.options.Cell, d.log)
		d.recorder.Program = d.programAtFault
		d.onExit(func() { d.recorder.Close(diskPatience) })
	}
	if d.options.Watch != nil {
		watchers = append(watchers, d.options.Watch)
	}
	return watchers
}

// startPump runs the supervisor for as long as the core lives, and returns once it has had a
// status. Simulated drives are sure to come, so it waits for them too, and the first `enable` works.
func (d *Daemon) startPump(link *link) error {
	running, up := make(chan struct{}), false
	announce := sync.OnceFunc(func() { close(running) })
	link.watchers = append(link.watchers, func(s *control.Status) {
		if up { // a cycle ago, so the supervisor knows it by now
			announce()
		}
		up = !d.options.Simulated || s.Phase != safety.Starting || s.Time > simulatedStart
	})
	go func() {
		defer close(d.pumped)
		for errors.Is(d.Supervisor.Run(context.Background()), errCoreSilent) {
			d.stateLogger.tellCoreLost(errCoreSilent)
			d.recordCoreLost(errCoreSilent)
		}
		if err := d.outcome(); err != nil {
			d.recordCoreLost(err)
		}
	}()
	select {
	case <-running:
		return nil
	case <-d.pumped:
		return errors.Join(errCoreEnded, d.outcome())
	}
}

func (d *Daemon) recordCoreLost(cause error) {
	if d.recorder != nil {
		d.recorder.Save(api.ReasonCoreLost, cause.Error())
	}
}

// outcome is nil if the core, which has ended, left the arm at rest and disabled.
func (d *Daemon) outcome() error {
	if d.Core.Clean() {
		return nil
	}
	return fmt.Errorf("the core ended (%s) without disabling the arm, which leaves it to the drives' watchdogs; start armd again", d.Core.Outcome())
}

// Wait serves until the context or the core ends. Then it brakes and disables the arm, and gives everything back.
func (d *Daemon) Wait(ctx context.Context) error {
	defer d.cleanUp()
	select {
	case <-ctx.Done():
	case <-d.pumped:
	}
	close(d.systemd.stopping)
	d.Core.Stop()
	if !d.options.patient {
		cfg := d.options.Cell.Control()
		patience := cfg.StopLimit() + 2*cfg.Safety.DriveTimeout
		if cfg.Falls() {
			patience += control.LongestSinking
			powered := []safety.State{safety.StateReady, safety.StateMoving, safety.StateStopping}
			if now := d.Supervisor.Status(); now.Support != "" || slices.Contains(powered, safety.State(now.State)) {
				d.log.Info("lowering the arm before its torque goes, which can take half a minute; next time, park it first")
			}
		}
		defer time.AfterFunc(patience, d.Core.Kill).Stop()
	}
	<-d.pumped
	err := d.outcome()
	if err == nil {
		d.log.Info("stopped, with the arm at rest and disabled")
	}
	return err
}

func (d *Daemon) onExit(cleanup func()) { d.cleanups = append(d.cleanups, cleanup) }

func (d *Daemon) cleanUp() {
	for _, cleanup := range slices.Backward(d.cleanups) {
		cleanup()
	}
}
