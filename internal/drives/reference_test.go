package drives_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/sim"
	"armd/internal/testkit/bench"
)

const (
	wakesAt = 0.4 // where the first joint's incremental encoder reads zero
	homeAt  = 0.1
)

func homingBench(t *testing.T, cell *config.Cell) *bench.Bench {
	d := &cell.Drives.Drives[0]
	d.Referenced = false
	d.Homing = &drives.Homing{Method: 19, Speed: 0.3, CreepSpeed: 0.03, Acceleration: 2, Position: homeAt, Timeout: 5 * time.Second}
	b := bench.New(t, cell, wakesAt)
	b.Enable()
	if b.Rack.Referenced() || b.Rack.Feedback(0).Position != 0 || !b.Rack.StartHoming(0) {
		t.Fatalf("homing cannot start from %+v", b.Rack.Feedback(0))
	}
	b.Watch = func() {
		if speed := b.Plant.Truth(0).Velocity; math.Abs(speed) > 0.31 {
			t.Fatalf("at %v the joint leaps at %g rad/s", b.Now, speed)
		}
	}
	return b
}

func endHoming(b *bench.Bench) { b.Until("done homing", func() bool { return !b.Rack.Homing() }) }

func TestHomingFindsTheReference(t *testing.T) {
	forEachKind(t, func(t *testing.T, cell *config.Cell) {
		b := homingBench(t, cell)
		for range 2 { // a second search must not take the first one's result for its own
			endHoming(b)
			if truth := b.Plant.Truth(0).Position; !b.Rack.Referenced() || math.Abs(truth-homeAt) > 1e-6 {
				t.Fatalf("the joint is at %g with %+v: %s", truth, b.Rack.Feedback(0), b.Trouble())
			}
			follows(t, b, 0.2, 200*ms)
			b.Rack.StartHoming(0)
		}
	})
}

func TestHomingCanBeBrokenOffAtAnyMoment(t *testing.T) {
	forEachKind(t, func(t *testing.T, cell *config.Cell) {
		for _, cycles := range []int{0, 1, 3, 6, 8, 10, 13, 20, 60} {
			b := homingBench(t, cell)
			b.Run(time.Duration(cycles) * cell.Drives.Period)
			b.Rack.StopHoming()
			endHoming(b)
			if b.Rack.Referenced() || b.Rack.Phase() != drives.Ready {
				t.Fatalf("after %d cycles: %+v: %s", cycles, b.Rack.Feedback(0), b.Trouble())
			}
			b.Run(100 * ms)
			b.Still(func() { b.Run(100 * ms) })
			b.Rack.StartHoming(0)
			if endHoming(b); !b.Rack.Referenced() {
				t.Fatalf("after %d cycles, a new search fails: %s", cycles, b.Trouble())
			}
		}
	})
}

func TestDisablingInMidSearchLeavesTheDriveInItsMode(t *testing.T) {
	forEachKind(t, func(t *testing.T, cell *config.Cell) {
		b := homingBench(t, cell)
		b.Run(500 * ms)
		b.Disable()
		b.Still(b.Enable)
		from := b.Plant.Truth(0).Position
		b.Move(0.2, 100*ms)
		b.Run(100 * ms)
		if moved := b.Plant.Truth(0).Position - from; math.Abs(moved-0.02) > 1e-6 || b.Rack.Referenced() {
			t.Errorf("it moved by %g with %+v", moved, b.Rack.Feedback(0))
		}
	})
}

func TestASearchThatFindsNothingEnds(t *testing.T) {
	b := homingBench(t, bench.Cell(t))
	b.Cause(sim.DriveJam, 0, 0)
	b.Fails(drives.HomingFailed)
	b.Cause(sim.DriveFree, 0, 0)
	b.Still(func() { b.Recover(); b.Enable() })
	if b.Rack.Referenced() {
		t.Error("the joint counts as referenced")
	}
}

func TestAHomedJointKeepsItsReferenceOnlyIfItKeptItsCount(t *testing.T) {
	for name, c := range map[string]struct {
		cause  sim.Kind
		want   drives.Code
		travel time.Duration
		kept   bool
	}{
		"a drive fault":                  {sim.DriveFault, drives.DriveFault, 0, true},
		"bus-off":                        {sim.BusOff, drives.BusOff, 500 * ms, true},
		"a reboot":                       {sim.DriveReboot, drives.Rebooted, 500 * ms, false},
		"an unseen power cut":            {sim.BusUnpower, drives.QueueFull, 500 * ms, false},
		"an unseen power cut, near home": {sim.BusUnpower, drives.QueueFull, 10 * ms, false},
	} {
		t.Run(name, func(t *testing.T) {
			b := homingBench(t, bench.Cell(t))
			endHoming(b)
			follows(t, b, 0.2, c.travel)
			b.Cause(c.cause, 0, 0)
			b.Fails(c.want)
			b.Reset()
			b.Run(10 * ms) // now the drive's boot-up message looks like an answer to armd's reset
			b.Cause(sim.BusOn, 0, 0)
			if b.Ready(); b.Rack.Referenced() != c.kept {
				t.Errorf("referenced is %t", !c.kept)
			}
		})
	}
}

func TestAHomedJointThatRebootsDuringItsSetUpLosesItsReference(t *testing.T) {
	b := homingBench(t, bench.Cell(t))
	endHoming(b)
	follows(t, b, 0.2, 500*ms)
	b.Cause(sim.DriveFault, 0, 0)
	b.Fails(drives.DriveFault)
	b.Reset()
	b.Until("being set up", func() bool { return b.Rack.Feedback(0).State == drives.Configuring })
	b.Cause(sim.DriveReboot, 0, 0)
	if b.Ready(); b.Rack.Referenced() {
		t.Error("a count that began afresh is taken as homed")
	}
}

func TestANewOffsetMovesNothing(t *testing.T) {
	cell := bench.Cell(t)
	cell.Drives.Drives[0].Referenced = false
	b := bench.New(t, cell, 1)
	b.Enable()
	b.Rack.SetOffset(0, 0.5)
	b.Rack.Hold(&b.Demand)
	b.Still(func() { b.Run(100 * ms) })
	if f := b.Rack.Feedback(0); math.Abs(f.Position-1.5) > 1e-6 || !b.Rack.Referenced() || b.Rack.Phase() != drives.Ready {
		t.Errorf("%+v: %s", f, b.Trouble())
	}
}

func TestAStoredOffsetPutsASingleTurnEncoderOnTheRightLap(t *testing.T) {
	for _, at := range []float64{-3, -1, 0, 1, 3} {
		cell := bench.Cell(t)
		d := &cell.Drives.Drives[0]
		d.Offset, d.CountsPerUnit, d.Wrap = 2.5, (1<<20)/(2*math.Pi), drives.Range{Min: 0, Span: 1 << 20}
		b := bench.New(t, cell, at)
		unmastered := cell.Drives
		unmastered.Drives = slices.Clone(unmastered.Drives)
		unmastered.Drives[0].Offset, unmastered.Drives[0].Referenced = 0, false
		b.Replace(unmastered)
		b.Ready()
		b.Rack.SetOffset(0, 2.5)
		b.Still(b.Enable)
		if read := b.Rack.Feedback(0).Position; math.Abs(read-at) > 1e-5 {
			t.Errorf("the joint is at %g, but reads %g", at, read)
		}
	}
}

func TestASaggingJointDoesNotCreepOnTheWayIntoHoming(t *testing.T) {
	const sag = 1e-4
	b := homingBench(t, bench.Cell(t))
	b.Rack.StopHoming()
	b.Cause(sim.DriveSag, 0, sag)
	b.Run(100 * ms)
	b.Rack.StartHoming(0)
	b.Still(func() { b.Run(6 * ms) })
}
