package core

import (
	"sync/atomic"
	"time"

	"armd/internal/control"
	"armd/internal/rt"
)

// A loop runs a machine at its rate. All but open runs in the core.
type loop struct {
	machine machine
	period  time.Duration
	rings
	ending atomic.Bool

	lead     uint64 // unread statuses at which a simulation waits; 0 on real drives
	patience time.Duration
	waited   time.Duration // for the supervisor, in a row
	unseen   time.Duration // the latest wake-up among those that it waited through
	slipped  uint64        // slots that the host missed and the simulation did not see

	message message
	status  control.Status
}

func (l *loop) open(spec *Spec) (err error) {
	l.period = spec.Control.Drives.Period
	if spec.Simulation == nil {
		l.machine, err = openHardware(&spec.Control)
	} else {
		l.machine, err = newSimulated(&spec.Control, spec.Simulation.Start)
		l.lead, l.patience = uint64(max(spec.Simulation.Lead/l.period, 2)), spec.Simulation.Patience
	}
	return err
}

// runUnpaced is run in virtual time. It sleeps only to wait for the supervisor.
func (l *loop) runUnpaced() {
	for pacer := rt.NewPacer(l.period); !l.turn(rt.Tick{Woke: rt.Now()}); {
		if l.waited > 0 {
			pacer.Wait()
		}
	}
}

func (l *loop) run() {
	pacer := rt.NewPacer(l.period)
	origin := rt.Now()
	for done := false; !done; {
		tick := pacer.Wait()
		tick.Slot -= origin
		done = l.turn(tick)
	}
}

// turn runs one cycle, and reports whether the process may end.
func (l *loop) turn(tick rt.Tick) (done bool) {
	ending := l.ending.Load()
	if l.lead > 0 {
		l.slipped += uint64(tick.Missed)
		if l.unseen = max(l.unseen, tick.Late); !ending && l.waitsForSupervisor() {
			return false
		}
		tick.Late, l.unseen = l.unseen, 0
	}
	for range control.MaxCommands {
		if !l.messages.Pop(&l.message) {
			break
		}
		l.machine.take(&l.message)
	}
	if ending {
		l.machine.controller().Shutdown()
	}

	l.status = *l.machine.cycle(tick.Slot)
	l.machine.controller().LogTraffic(l.traffic)
	l.status.Overruns += l.slipped
	l.status.Wake, l.status.Work = tick.Late, rt.Now()-tick.Woke
	l.statuses.Push(&l.status) // a supervisor that lets the ring fill loses statuses, and delays nothing
	return ending && l.status.Off && l.status.Settled()
}

func (l *loop) waitsForSupervisor() bool {
	if l.statuses.Unread() < l.lead {
		l.waited = 0
		return false
	}
	l.waited += l.period
	return l.waited <= l.patience
}
