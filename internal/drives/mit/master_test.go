package mit_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/kin"
	"armd/internal/sim"
	"armd/internal/testkit"
	"armd/internal/testkit/bench"
)

const ms = time.Millisecond

func forEachMaker(t *testing.T, test func(t *testing.T, arm string)) {
	for _, arm := range []string{"yam", "rebot-rs"} {
		t.Run(arm, func(t *testing.T) { test(t, arm) })
	}
}

func anyTorque(b *bench.Bench) bool {
	for axis := range b.Config.Drives {
		if b.Plant.Truth(axis).Torque {
			return true
		}
	}
	return false
}

func wantTruePositions(t *testing.T, b *bench.Bench) {
	t.Helper()
	for axis := range b.Config.Drives {
		if got, want := b.Rack.Feedback(axis).Position, b.Plant.Truth(axis).Position; math.Abs(got-want) > 1e-3 {
			t.Errorf("axis %d reads %.4f, and is at %.4f", axis+1, got, want)
		}
	}
}

// tamper changes each frame that the master is about to read.
func tamper(b *bench.Bench, change func(f *drives.Frame)) {
	b.Tamper = func(rx *drives.Received) {
		for i := range rx[0].N {
			change(&rx[0].Frames[i])
		}
	}
}

func TestRangesAreReadFromTheMotor(t *testing.T) {
	real, believed := bench.ReadyCell(t, "yam"), bench.ReadyCell(t, "yam")
	real.Drives.Drives[1].Motor.Ranges.Position, real.Drives.Drives[1].Motor.Ranges.Torque = 12.566, 40
	b := bench.New(t, real)
	b.Replace(believed.Drives)
	b.Enable()
	wantTruePositions(t, b)
	b.Demand.Axes[1].Compliant, b.Demand.Axes[1].Torque = true, 3
	b.Run(10 * ms)
	if f := b.Rack.Feedback(1); math.Abs(f.Torque-3) > 0.03 || !f.HasTemperature || f.Temperature < 20 {
		t.Errorf("asked for 3 N·m, it has %+v", f)
	}
	warnings := protocols.Warnings(&b.Config, 1, b.Rack.Feedback(1).Skipped)
	if len(warnings) != 1 || b.Rack.Feedback(0).Skipped != 0 {
		t.Fatalf("the warnings are %q", warnings)
	}
	testkit.WantText(t, warnings[0], "joint 2", "±28 N·m of a 4340")
}

func TestARangeThatNoMotorHasIsRefused(t *testing.T) {
	b := bench.New(t, bench.ReadyCell(t, "yam"))
	tamper(b, func(f *drives.Frame) {
		if f.ID == 0x12 && f.Data[2] == 0x33 && f.Data[3] == 23 {
			binary.LittleEndian.PutUint32(f.Data[4:], math.Float32bits(float32(math.NaN())))
		}
	})
	b.Fails(drives.SetupMismatch)
	testkit.WantText(t, b.Trouble(), "joint 2", "register 23")
}

func TestTheTimeoutIsArmedAtTheCellsWatchdog(t *testing.T) {
	forEachMaker(t, func(t *testing.T, arm string) {
		b := bench.New(t, bench.ReadyCell(t, arm, `"400ms"`, `"150ms"`))
		b.Enable()
		if b.Sleep(140 * ms); !b.Plant.Truth(0).Torque {
			t.Error("it let go early")
		}
		if b.Sleep(20 * ms); anyTorque(b) {
			t.Error("a motor kept its torque")
		}
	})
}

func TestATimeoutThatDoesNotReadBackIsRefusedUnlessAccepted(t *testing.T) {
	forget := func(f *drives.Frame) {
		if f.Data[0] == 3 && f.Data[1] == 0 && f.Data[3] == 9 || f.ID>>8&0xFF == 3 && f.Data[0] == 0x28 && f.Data[1] == 0x70 {
			clear(f.Data[4:])
		}
	}
	forEachMaker(t, func(t *testing.T, arm string) {
		b := bench.New(t, bench.ReadyCell(t, arm))
		tamper(b, forget)
		b.Fails(drives.NoWatchdog)
		testkit.WantText(t, b.Trouble(), "joint 3", "reads 0", "accept_no_watchdog")

		b = bench.New(t, bench.ReadyCell(t, arm, "node = 3", "node = 3\naccept_no_watchdog = true"))
		tamper(b, forget)
		if b.Enable(); len(protocols.Warnings(&b.Config, 2, b.Rack.Feedback(2).Skipped)) != 1 {
			t.Error("there is no warning")
		}
	})
}

func TestAMotorThatRestartedUnseenIsNotEnabledWithoutItsTimeout(t *testing.T) {
	forEachMaker(t, func(t *testing.T, arm string) {
		b := bench.New(t, bench.ReadyCell(t, arm))
		b.Ready()
		b.Cause(sim.DriveReboot, 0, 0)
		b.Sleep(100 * ms)
		b.Watch = func() {
			if b.Plant.Truth(0).Torque {
				t.Fatal("it was enabled")
			}
		}
		b.Demand.Power = drives.PowerOn
		b.Fails(drives.Rebooted)
		b.Watch = nil
		b.Recover()
		b.Enable()
	})
}

// The simulated Damiao wakes within ±π and the RobStride within 0 to 2π, so much of each range is a turn off.
func TestAJointThatWakesATurnOffIsWhereItReadsAndStaysThere(t *testing.T) {
	for _, arm := range []string{"yam", "openarm", "rebot-rs"} {
		cell, random := bench.ReadyCell(t, arm), rand.New(rand.NewPCG(1, 2))
		for try := range 12 {
			var q kin.Joints
			for j, joint := range cell.Robot.Joints {
				const past = 0.01 // rad
				q[j] = [...]float64{joint.Min - past, joint.Max + past, joint.Min + random.Float64()*(joint.Max-joint.Min)}[min(try, 2)]
				if math.Abs(q[j]-joint.Middle()) > 3.1 { // at the ends of a whole turn, nothing tells which it is
					q[j] = 3
				}
			}
			b := bench.New(t, cell, q[:len(cell.Robot.Joints)]...)
			b.Ready()
			wantTruePositions(t, b)
			b.Enable()
			b.Step()
			for j := range cell.Robot.Joints {
				if target := b.Plant.Truth(j).Target; math.Abs(target-q[j]) > 1e-3 {
					t.Errorf("%s at %v: joint %d is sent to %.4f", arm, q, j+1, target)
				}
			}
		}
	}
}

func TestTurnsAreFoundAgainAfterAPowerCut(t *testing.T) {
	b := bench.New(t, bench.ReadyCell(t, "rebot-rs"))
	b.Ready()
	b.Cause(sim.BusUnpower, 0, 0)
	b.Run(200 * ms)
	b.Cause(sim.DriveSlip, 3, 1) // from below zero to above it
	b.Cause(sim.BusOn, 0, 0)
	b.Run(200 * ms)
	b.Recover()
	wantTruePositions(t, b)
}

func TestAMotorThatHoldsForAnotherProgramIsNotDroppedUntilAReset(t *testing.T) {
	forEachMaker(t, func(t *testing.T, arm string) {
		b := bench.New(t, bench.ReadyCell(t, arm, `"400ms"`, `"2s"`))
		b.Enable()
		b.Sleep(10 * ms)
		b.Replace(b.Config)
		b.Fails(drives.SetupRefused)
		testkit.WantText(t, b.Trouble(), "another program", "support the arm")
		if b.Run(500 * ms); !b.Plant.Truth(0).Torque || !b.Plant.Truth(5).Torque {
			t.Fatal("it was dropped")
		}
		if b.Recover(); anyTorque(b) {
			t.Error("a reset left it with torque")
		}
	})
}

func TestMotorsMayShareAReplyID(t *testing.T) {
	b := bench.New(t, bench.ReadyCell(t, "yam", "\nnode =", "\nreply_id = 0\nnode ="))
	b.Enable()
	wantTruePositions(t, b)
}

// Whatever frames come, positions stay finite, a problem has words, and no torque is given or zero set unasked.
func TestAnyFramesGiveNoTorqueAndNoAllocation(t *testing.T) {
	for _, arm := range []string{"yam", "openarm", "rebot-rs", "piper"} {
		b := bench.New(t, bench.ReadyCell(t, arm))
		random := rand.New(rand.NewPCG(3, 4))
		tamper(b, func(f *drives.Frame) {
			if random.IntN(60) == 0 {
				f.Data[random.IntN(8)] = byte(random.Uint32())
				f.ID ^= 1 << random.IntN(32) & random.Uint32() &^ drives.FlagError
			}
		})
		b.Plant.Tap(0, nil)
		failures := 0
		allocations := testing.AllocsPerRun(3000, func() {
			if b.Step(); b.Rack.Phase() == drives.Failed {
				failures++
				b.Reset()
			}
			if position := b.Rack.Feedback(random.IntN(7)).Position; anyTorque(b) || math.IsNaN(position-position) {
				t.Fatalf("%s at %v: a position is %g, or a motor has torque", arm, b.Now, position)
			}
		})
		b.Tamper = nil
		b.Run(3 * time.Second)
		b.Recover()
		if wantTruePositions(t, b); allocations != 0 || failures == 0 {
			t.Errorf("%s: %v allocations a cycle, and %d failures", arm, allocations, failures)
		}
	}
}

func TestAWholeSessionAllocatesNothing(t *testing.T) {
	for _, arm := range []string{"openarm", "rebot-rs", "piper"} {
		cell := bench.ReadyCell(t, arm)
		cell.Robot.Shape = kin.Shape{}
		benches := []*bench.Bench{bench.New(t, cell), bench.New(t, cell)}
		for _, b := range benches {
			b.Plant.Tap(0, nil)
		}
		enabled := 0
		allocations := testing.AllocsPerRun(1, func() { // which runs it twice
			b := benches[0]
			benches = benches[1:]
			for _, b.Demand.Power = range [...]drives.Power{drives.PowerOff, drives.PowerOn, drives.PowerOff, drives.PowerCut} {
				if b.Run(400 * ms); b.Rack.Enabled() {
					enabled++
				}
			}
		})
		if allocations != 0 || enabled != 2 {
			t.Errorf("%s: %v allocations, and it was enabled %d times", arm, allocations, enabled)
		}
	}
}
