package rig

import (
	"time"

	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/sim"
)

// longestStart is how long Start waits for the simulated drives.
const longestStart = 30 * time.Second

// A Rig is a core and the simulated cell that it controls.
type Rig struct {
	Config control.Config // with the wiring as simulated
	Core   *control.Core
	Plant  *sim.World
	Peer   Peer // if set before the first step, it takes the place of the Plant

	now      time.Duration
	stall    time.Duration
	contacts safety.Levels // those that are wired
	err      error
}

// New returns a cell that has just been switched on with the arm at start: the
// emergency stop is out, the door closed, the enabling switch held, and the mode manual.
func New(cfg control.Config, start kin.Joints) (*Rig, error) {
	r := &Rig{Config: cfg}
	r.Config.Safety.Wiring = Wiring(cfg.Safety.Wiring)
	var err error
	if r.Core, err = control.New(&r.Config); err != nil {
		return nil, err
	}
	if r.Plant, err = sim.NewWorld(cfg.Robot, &r.Config.Drives, start); err != nil {
		return nil, err
	}
	for _, pin := range r.Config.Safety.Wiring.InputPins() {
		r.contacts |= pin.Bit
	}
	r.Apply(EStop(false))
	r.Apply(Door(false))
	r.Apply(Enabling(true))
	return r, nil
}

// Send queues a command for the next cycle. It reports false if that has no room.
func (r *Rig) Send(command *control.Command) bool {
	in := &r.Core.In
	if in.NumCommands == len(in.Commands) {
		return false
	}
	in.Commands[in.NumCommands] = *command
	in.NumCommands++
	return true
}

// Apply does something to the simulated cell. It reports false, and does nothing,
// if the cell has no such drive, bus or switch, or a value is out of range.
func (r *Rig) Apply(a Action) bool {
	switch {
	case a.Contacts != 0:
		in := &r.Core.In
		in.Levels = in.Levels.With(a.Contacts&r.contacts, a.Closed)
		return a.Contacts&r.contacts != 0
	case a.Stall > 0 && a.Stall <= MaxStall:
		r.stall = min(r.stall+a.Stall, MaxStall)
		return true
	case r.Peer != nil:
		r.err = errPeerHasThePlant
		return false
	case a.Force.Kind != 0:
		return r.Plant.Exert(a.Force)
	}
	return r.Plant.Apply(a.Plant)
}

// Step runs the next cycle: one period on, or later by the cycles that a stall swallows.
// The Status holds until the next step.
func (r *Rig) Step() *control.Status {
	period := r.Config.Drives.Period
	r.now += period + r.stall.Truncate(period)
	r.stall = 0

	if r.Peer != nil {
		status := r.Core.Cycle(r.now)
		if r.err == nil {
			r.err = r.Peer.Exchange(r.now, &r.Core.Out, &r.Core.In.Frames)
		}
		return status
	}
	r.Plant.Advance(r.now)
	r.Plant.Receive(&r.Core.In.Frames)
	status := r.Core.Cycle(r.now)
	r.Plant.Transmit(&r.Core.Out)

	if r.Config.Safety.Wiring.Permit != nil {
		r.Plant.SetPermit(status.Outputs.Has(safety.Permit))
	}
	for joint := range r.Config.Robot.Joints {
		r.Plant.SetBrake(joint, status.Outputs.Has(safety.BrakeRelease(joint)))
	}
	return status
}

// Start steps until the core has left phase Starting, or it is plain that it will not.
func (r *Rig) Start() *control.Status {
	for {
		if status := r.Step(); status.Phase != safety.Starting || status.Time > longestStart || r.err != nil {
			return status
		}
	}
}
