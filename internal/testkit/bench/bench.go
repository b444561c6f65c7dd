// Package bench joins a rack of drives to simulated ones in virtual time, with no controller above it.
package bench

import (
	"fmt"
	"math"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/kin"
	"armd/internal/sim"
)

// patience is the virtual time after which a wait has failed.
const patience = 60 * time.Second

// Sighting is a frame on one of the simulated wires.
type Sighting struct {
	drives.Frame
	At       time.Duration
	FromHost bool
}

// Bench is a rack and the hardware that it works. Any wait that is in vain fails the test.
type Bench struct {
	Config drives.Config
	Rack   *drives.Rack
	Plant  *sim.World
	Now    time.Duration
	Demand drives.Demand

	Wire   []Sighting                // all that the buses have carried
	Tamper func(rx *drives.Received) // if set, it may change what the rack is about to read
	Watch  func()                    // if set, it runs after every cycle

	resetting bool
	t         testing.TB
	rx        drives.Received
	tx        drives.Sent
}

// Cell is the simulated cell of the default robot, for a test to change before [New].
func Cell(t testing.TB) *config.Cell {
	t.Helper()
	robot, err := config.LoadRobot(config.DefaultRobot)
	if err != nil {
		t.Fatal(err)
	}
	return config.SimulatedCell(robot)
}

// New switches a cell's drives on, with the arm at start, or in its working pose if that is left out.
func New(t testing.TB, cell *config.Cell, start ...float64) *Bench {
	t.Helper()
	q := kin.JointsOf(start)
	if start == nil {
		q = kin.NewChain(cell.Robot).WorkingPose()
	}
	plant, err := sim.NewWorld(cell.Robot, &cell.Drives, q)
	if err != nil {
		t.Fatal(err)
	}
	b := &Bench{Config: cell.Drives, Plant: plant, t: t}
	for bus := range cell.Drives.Buses {
		plant.Tap(bus, func(at time.Duration, f drives.Frame, fromHost bool) {
			b.Wire = append(b.Wire, Sighting{f, at, fromHost})
		})
	}
	b.Replace(cell.Drives)
	return b
}

// Replace starts a new master on the same hardware. It may believe other things of it than are true.
func (b *Bench) Replace(cfg drives.Config) {
	b.t.Helper()
	rack, err := protocols.NewRack(cfg)
	if err != nil {
		b.t.Fatal(err)
	}
	b.Config, b.Rack, b.Demand = cfg, rack, drives.Demand{}
}

// Step runs one cycle.
func (b *Bench) Step() {
	b.Now += b.Config.Period
	b.Plant.Advance(b.Now)
	b.Plant.Receive(&b.rx)
	if b.Tamper != nil {
		b.Tamper(&b.rx)
	}
	b.Rack.Read(b.Now, &b.rx)
	if b.resetting {
		b.Rack.Reset()
	}
	if b.Rack.Phase() == drives.Failed && b.Demand.Power == drives.PowerOn {
		b.Demand.Power = drives.PowerOff
	}
	b.Rack.Write(b.Now, &b.Demand, &b.tx)
	b.Plant.Transmit(&b.tx)
	for j := range b.Config.Drives {
		b.Plant.SetBrake(j, b.Rack.OpenBrakes()&(1<<j) != 0)
	}
	if !b.Rack.Enabled() || b.Rack.Homing() {
		b.Rack.Hold(&b.Demand)
	}
	if b.Watch != nil {
		b.Watch()
	}
}

// Run runs cycles for a time.
func (b *Bench) Run(span time.Duration) {
	for end := b.Now + span; b.Now < end; {
		b.Step()
	}
}

// Sleep lets time pass with no master. What the drives send meanwhile is lost.
func (b *Bench) Sleep(span time.Duration) {
	b.Now += span
	b.Plant.Advance(b.Now)
	b.Plant.Receive(&b.rx)
}

// Until runs cycles until something is so, and returns how long that took.
func (b *Bench) Until(what string, so func() bool) time.Duration {
	b.t.Helper()
	began := b.Now
	for !so() {
		if b.Now-began > patience {
			b.t.Fatalf("never %s; the rack is in phase %d: %s", what, b.Rack.Phase(), b.Trouble())
		}
		b.Step()
	}
	return b.Now - began
}

// Trouble words the rack's problem.
func (b *Bench) Trouble() string { return protocols.Describe(&b.Config, b.Rack.Problem()) }

// Ready waits until every drive is set up.
func (b *Bench) Ready() {
	b.t.Helper()
	b.Until("ready", func() bool { return b.Rack.Phase() == drives.Ready })
}

// Enable waits until every drive is set up, and then until it follows targets.
func (b *Bench) Enable() {
	b.t.Helper()
	b.Ready()
	b.Demand.Power = drives.PowerOn
	b.Until("enabled", b.Rack.Enabled)
}

// Disable takes torque away, and waits until it is gone.
func (b *Bench) Disable() {
	b.t.Helper()
	b.Demand.Power = drives.PowerOff
	b.Step()
	b.Until("off", b.Rack.Off)
}

// Fails waits for the rack to fail and switch off, and checks why.
func (b *Bench) Fails(want drives.Code) {
	b.t.Helper()
	b.Until(fmt.Sprint("failed with ", want), func() bool { return b.Rack.Phase() == drives.Failed })
	b.Disable()
	if got := b.Rack.Problem().Code; got != want {
		b.t.Fatalf("the problem is %v, not %v: %s", got, want, b.Trouble())
	}
}

// Reset runs a cycle in which the rack is reset.
func (b *Bench) Reset() {
	b.resetting = true
	b.Step()
	b.resetting = false
}

// Recover resets the rack, and waits until every drive is set up again.
func (b *Bench) Recover() {
	b.t.Helper()
	b.Reset()
	b.Ready()
}

// Move gives every joint a steady speed for a time, or until the rack fails.
func (b *Bench) Move(speed float64, span time.Duration) {
	for end := b.Now + span; b.Now < end && b.Rack.Phase() == drives.Ready; b.Step() {
		for j := range b.Config.Drives {
			b.Demand.Axes[j].Position += speed * b.Config.Period.Seconds()
		}
	}
}

// Cause does something to a simulated drive or bus.
func (b *Bench) Cause(kind sim.Kind, target int, value float64) {
	b.t.Helper()
	if action := (sim.Action{Kind: kind, Target: int8(target), Value: value}); !b.Plant.Apply(action) {
		b.t.Fatalf("the simulator refuses %v", action)
	}
}

// Pose is where the joints really are.
func (b *Bench) Pose() (q kin.Joints) {
	for j := range b.Config.Drives {
		q[j] = b.Plant.Truth(j).Position
	}
	return q
}

// Still runs f, and fails the test if a joint really moves by more than a count meanwhile.
func (b *Bench) Still(f func()) {
	b.t.Helper()
	from, outer := b.Pose(), b.Watch
	b.Watch = func() {
		for j, d := range b.Config.Drives {
			if moved := b.Plant.Truth(j).Position - from[j]; math.Abs(moved) > 1/d.CountsPerUnit {
				b.t.Fatalf("at %v joint %d has moved by %g", b.Now, j+1, moved)
			}
		}
		if outer != nil {
			outer()
		}
	}
	f()
	b.Watch = outer
}
