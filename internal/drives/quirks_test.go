package drives_test

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/sim"
	"armd/internal/sim/wire"
	"armd/internal/testkit/bench"
)

// quirky is the usual cell at 250 Hz, whose first drive has these quirks.
func quirky(t *testing.T, quirks drives.Quirks) *config.Cell {
	cell := bench.Cell(t)
	cell.Drives.Period, cell.Drives.Drives[0].Simulate = 4*ms, quirks
	return cell
}

func warningsOf(b *bench.Bench, joint int) string {
	return strings.Join(protocols.Warnings(&b.Config, joint, b.Rack.Feedback(joint).Skipped), "\n")
}

// written lists the values that the first drive was sent for an object.
func written(b *bench.Bench, index uint16, sub uint8) (values []uint32) {
	for _, s := range b.Wire {
		if s.ID == 0x601 && s.Data[0]&0xE0 == 0x20 && binary.LittleEndian.Uint16(s.Data[1:]) == index && s.Data[3] == sub {
			values = append(values, binary.LittleEndian.Uint32(s.Data[4:]))
		}
	}
	return values
}

// lateSync leaves the first drive pre-operational, with its torque on.
func lateSync(t *testing.T, b *bench.Bench) {
	b.Enable()
	b.Now += 20 * ms
	b.Step()
	if !b.Plant.Truth(0).Torque {
		t.Fatal("the late SYNC took the torque away")
	}
}

func TestADriveThatIgnoresPDOsIsStoppedBySDO(t *testing.T) {
	for _, more := range []drives.Quirks{0, drives.StaysInQuickStop} {
		b := bench.New(t, quirky(t, drives.SyncTimeout|more))
		lateSync(t, b)
		b.Disable()
		b.Fails(b.Rack.Problem().Code)
		if b.Plant.Truth(0).Torque || b.Rack.Feedback(0).Unconfirmed {
			t.Fatalf("it counts as off with %+v and %+v", b.Plant.Truth(0), b.Rack.Feedback(0))
		}
		b.Run(100 * ms)
		wantText(t, b.Trouble(), "pre-operational", "EMCY 0x8100", "0x1006")
		b.Still(func() { b.Recover(); b.Enable() })
	}
}

func TestADriveThatIgnoresSDOsTooIsLeftToItsWatchdog(t *testing.T) {
	for _, guarded := range []bool{false, true} {
		cell := quirky(t, drives.SyncTimeout)
		cell.Drives.Drives[0].NodeGuarding = guarded
		b := bench.New(t, cell)
		lateSync(t, b)
		b.Cause(sim.DriveIgnore, 0, 0x6040)
		b.Until("failed", func() bool { return b.Rack.Phase() == drives.Failed })
		if took := b.Until("without torque", func() bool { return !b.Plant.Truth(0).Torque }); took > 400*ms {
			t.Errorf("it kept its torque for %v", took)
		}
		b.Disable()
		for j := 1; j < len(cell.Drives.Drives); j++ {
			if f := b.Rack.Feedback(j); !f.Valid || f.Problem != drives.OK {
				t.Errorf("joint %d has suffered from it: %+v", j+1, f)
			}
		}
		b.Cause(sim.DriveAccept, 0, 0)
		b.Still(func() { b.Recover(); b.Enable() })
		b.Sleep(cell.Drives.Watchdog + 50*ms)
		checkOff(t, b) // so the watchdogs that were excused are armed again
	}
}

func TestOffIsNotTakenOnTrust(t *testing.T) {
	b := bench.New(t, quirky(t, 0))
	b.Enable()
	b.Cause(sim.DriveMute, 0, 0)
	b.Fails(drives.FeedbackLost)
	if !b.Rack.Feedback(0).Unconfirmed || b.Rack.Feedback(1).Unconfirmed {
		t.Error("the silent drive, and only that, should be unconfirmed")
	}
	b.Cause(sim.DriveUnmute, 0, 0)
	if b.Run(200 * ms); b.Rack.Feedback(0).Unconfirmed {
		t.Error("it has answered, and is still unconfirmed")
	}

	b = bench.New(t, quirky(t, 0))
	b.Enable()
	b.Tamper = alter(func(f *drives.Frame) bool {
		if f.ID == 0x181 {
			binary.LittleEndian.PutUint16(f.Data[:], 0x1237) // whatever it is told
		}
		return true
	})
	b.Disable()
	b.Fails(drives.StillOn)
	wantText(t, b.Trouble(), "still has torque", "operation enabled")
}

const degree = math.Pi / 180

// epos4 has a first joint that searches at 5°/s, with 4096 counts a turn behind a gear of 100.
func epos4(t *testing.T, quirks drives.Quirks, change func(*drives.Drive)) *bench.Bench {
	cell := quirky(t, quirks)
	d := &cell.Drives.Drives[0]
	d.Referenced, d.CountsPerTurn, d.CountsPerUnit = false, 4096, 409600/(2*math.Pi)
	d.Homing = &drives.Homing{Method: 23, Speed: 5 * degree, CreepSpeed: 0.5 * degree, Acceleration: 50 * degree, Timeout: time.Minute}
	change(d)
	b := bench.New(t, cell, 4*degree)
	b.Enable()
	return b
}

func TestHomingSpeedsAreInTheDrivesOwnUnit(t *testing.T) {
	for name, c := range map[string]struct {
		quirks drives.Quirks
		change func(*drives.Drive)
		want   [3]uint32
	}{
		"counts":       {0, func(*drives.Drive) {}, [3]uint32{5689, 569, 56889}},
		"declared rpm": {drives.SpeedsInRPM, func(*drives.Drive) {}, [3]uint32{83, 8, 833}},
		"stated rpm":   {drives.UndeclaredRPM, func(d *drives.Drive) { d.Homing.SpeedUnit = 4096.0 / 60 }, [3]uint32{83, 8, 833}},
		"0.001 rpm, chosen at start-up": {drives.SpeedsInRPM, func(d *drives.Drive) {
			d.Startup = []drives.Write{{Index: 0x60A9, Size: 4, Value: 0xFDB44700}}
		}, [3]uint32{83333, 8333, 833}},
		"positions in 0.1°": {drives.SpeedsInRPM, func(d *drives.Drive) {
			d.CountsPerTurn, d.CountsPerUnit = 0, 360000/(2*math.Pi)
			d.Startup = []drives.Write{{Index: 0x60A8, Size: 4, Value: 0xFF410000}}
		}, [3]uint32{83, 8, 833}},
		"the cell's own writes": {drives.UndeclaredRPM, func(d *drives.Drive) {
			d.Startup = []drives.Write{{Index: 0x6099, Sub: 1, Size: 4, Value: 82}, {Index: 0x6099, Sub: 2, Size: 4, Value: 9}, {Index: 0x609A, Size: 4, Value: 800}}
		}, [3]uint32{82, 9, 800}},
	} {
		t.Run(name, func(t *testing.T) {
			b := epos4(t, c.quirks, c.change)
			if got := slices.Concat(written(b, 0x6099, 1), written(b, 0x6099, 2), written(b, 0x609A, 0)); !slices.Equal(got, c.want[:]) {
				t.Errorf("it was sent %v, want %v", got, c.want)
			}
			var fastest float64
			b.Watch = func() { fastest = max(fastest, math.Abs(b.Plant.Truth(0).Velocity)) }
			b.Rack.StartHoming(0)
			if endHoming(b); !b.Rack.Referenced() || math.Abs(fastest/degree-5) > 0.1 {
				t.Errorf("the search ran at %.2f°/s: %s", fastest/degree, b.Trouble())
			}
		})
	}
}

func TestASearchWhoseSpeedCannotBeGivenIsRefused(t *testing.T) {
	for says, b := range map[string]*bench.Bench{
		"unit of its speeds is unknown": epos4(t, drives.UndeclaredRPM, func(*drives.Drive) {}),
		"speed_unit":                    epos4(t, drives.SpeedsInRPM, func(d *drives.Drive) { d.CountsPerTurn = 0 }),
		"less than one of its units":    epos4(t, drives.SpeedsInRPM, func(d *drives.Drive) { d.CountsPerTurn = 409600 }),
	} {
		if wantText(t, warningsOf(b, 0), says); b.Rack.StartHoming(0) || written(b, 0x6099, 1) != nil {
			t.Errorf("%s: a search can start", says)
		}
	}
	b := epos4(t, drives.UndeclaredRPM, func(d *drives.Drive) { d.Homing.Method = 37 })
	b.Rack.StartHoming(0)
	if endHoming(b); !b.Rack.Referenced() {
		t.Error("a method that does not move needs no unit")
	}
}

func TestASearchThatRunsTooFastIsStopped(t *testing.T) {
	for _, times := range []float64{2, 4096.0 / 60} {
		b := epos4(t, drives.SpeedsInRPM, func(d *drives.Drive) { d.Homing.SpeedUnit, d.Homing.Position = 4096.0/60/times, -2 })
		wantText(t, warningsOf(b, 0), "another unit")
		b.Rack.StartHoming(0)
		b.Fails(drives.HomingFailed)
		wantText(t, b.Trouble(), "where 5.00°/s was asked", "speed_unit")
		if travel := 4 - b.Plant.Truth(0).Position/degree; travel > 3 || b.Rack.Referenced() {
			t.Errorf("%.0f times too fast, it went %.1f°", times, travel)
		}
	}
}

func TestAQuickStopThatHoldsIsEndedOnceTheJointRests(t *testing.T) {
	b := bench.New(t, quirky(t, drives.StaysInQuickStop))
	b.Enable()
	if stop, lost := written(b, 0x605A, 0), written(b, 0x6007, 0); !slices.Equal(stop, []uint32{2, 6}) || !slices.Equal(lost, []uint32{1, 3}) {
		t.Errorf("it was offered %v and %v", stop, lost)
	}
	wantText(t, warningsOf(b, 0), "holds its joint with torque")
	b.Move(1, 200*ms)
	b.Rack.Withdraw(0)
	var speed float64
	took := b.Until("without torque", func() bool {
		truth := b.Plant.Truth(0)
		if truth.Torque {
			speed = truth.Velocity
		}
		return !truth.Torque
	})
	if math.Abs(speed) > 1e-4 || took > 400*ms {
		t.Errorf("the torque went after %v, at %g rad/s", took, speed)
	}
}

func TestAMissingBit12IsNamedAndCanBeWaived(t *testing.T) {
	cell := quirky(t, drives.NoFollowBit)
	b := bench.New(t, cell)
	b.Ready()
	b.Demand.Power = drives.PowerOn
	b.Fails(drives.EnableFailed)
	wantText(t, b.Trouble(), "bit 12", "accept_no_follow_bit")

	b = epos4(t, drives.NoFollowBit, func(d *drives.Drive) { d.AcceptNoFollowBit = true })
	b.Rack.StartHoming(0)
	endHoming(b)
	follows(t, b, 0.2, 200*ms)
}

func TestUnusualPDOsAreAcceptedWithAWarning(t *testing.T) {
	for quirk, says := range map[drives.Quirks]string{drives.PaddedPDO: "pads its TPDO", drives.EventRPDO: "event-driven"} {
		b := bench.New(t, quirky(t, quirk))
		b.Enable()
		follows(t, b, 0.2, 200*ms)
		wantText(t, warningsOf(b, 0), says)
	}
}

func TestASlowDriveIsWaitedFor(t *testing.T) {
	b := bench.New(t, quirky(t, drives.SlowBoot|drives.SlowModeChange))
	b.Ready()
	resets := 0
	for _, s := range b.Wire {
		if s.String() == "000#8201" {
			resets++
		}
	}
	if resets != 1 || b.Now < 7500*ms || b.Now > 8500*ms {
		t.Errorf("it is ready after %d resets and %v", resets, b.Now)
	}
	b.Enable()
	follows(t, b, 0.2, 100*ms)
}

func TestResetsOfASilentDriveGrowRare(t *testing.T) {
	b := bench.New(t, quirky(t, 0))
	b.Cause(sim.DriveUnplug, 0, 0)
	b.Run(15 * time.Second)
	var at []time.Duration
	for _, s := range b.Wire {
		if s.String() == "000#8201" {
			at = append(at, s.At.Truncate(time.Second)/time.Second)
		}
	}
	b.Cause(sim.DrivePlug, 0, 0)
	if took := b.Until("ready", func() bool { return b.Rack.Phase() == drives.Ready }); !slices.Equal(at, []time.Duration{0, 2, 6, 14}) || took > 2*time.Second {
		t.Errorf("it was reset at the seconds %d, and set up %v after it was plugged in", at, took)
	}
}

func TestAStandingErrorIsGivenByItsCode(t *testing.T) {
	for _, heard := range []bool{true, false} {
		b := bench.New(t, quirky(t, drives.StandingError))
		b.Tamper = alter(func(f *drives.Frame) bool { return heard || f.ID != 0x081 })
		b.Fails(drives.DriveFault)
		wantText(t, b.Trouble(), "pre-operational", "EMCY 0x5000, hardware error")
	}
}

func TestSingleErrorsAreCountedAndWorseOnesAreFaults(t *testing.T) {
	cell := quirky(t, 0)
	cell.Drives.Buses[0].Simulate = drives.SingleErrors
	b := bench.New(t, cell)
	b.Enable()
	if follows(t, b, 0.1, 4*time.Second); b.Rack.Bus(0).ErrorFrames < 60 {
		t.Errorf("%d error frames were counted", b.Rack.Bus(0).ErrorFrames)
	}
	for text, says := range map[string]string{
		"20000004#0004000000000000": "warning level", "20000004#0020000000000000": "error-passive",
		"20000288#0000040000006000": "warning level", "20000004#0001000000000000": "", "20000020#0000000000000000": "",
	} {
		f, _ := drives.ParseFrame(text)
		b := bench.New(t, quirky(t, 0))
		b.Ready()
		b.Tamper = func(rx *drives.Received) { rx[0].Add(f) }
		if b.Step(); (b.Trouble() == "") != (says == "") || !strings.Contains(b.Trouble(), says) {
			t.Errorf("one %s gives %q", text, b.Trouble())
		}
		b.Fails(drives.BusErrors) // at 250 a second, any of them is too many
	}
}

func TestAGapInAllFeedbackIsPutDownToTheAdapter(t *testing.T) {
	b := bench.New(t, bench.Cell(t))
	b.Plant.SetAdapter(0, wire.Adapter{Delay: ms})
	b.Enable()
	follows(t, b, 0.2, 300*ms)

	b = bench.New(t, bench.Cell(t))
	b.Plant.SetAdapter(0, wire.AdapterOf(drives.AdapterBursts))
	b.Enable()
	b.Move(0.2, time.Second)
	b.Fails(drives.FeedbackLost)
	wantText(t, b.Trouble(), "every drive on sim0", "adapter", "armd bustest")

	b = bench.New(t, bench.Cell(t))
	b.Enable()
	b.Cause(sim.DriveMute, 0, 0)
	if b.Fails(drives.FeedbackLost); strings.Contains(b.Trouble(), "adapter") {
		t.Errorf("one silent drive gives: %s", b.Trouble())
	}
}

func TestCopingWithQuirksDoesNotAllocate(t *testing.T) {
	cell := quirky(t, drives.SyncTimeout|drives.StaysInQuickStop|drives.SlowBoot|drives.PaddedPDO)
	cell.Drives.Buses[0].Simulate = drives.AdapterDelay | drives.SingleErrors
	b := bench.New(t, cell)
	b.Plant.Tap(0, nil)
	b.Plant.Tap(1, nil)
	if allocations := testing.AllocsPerRun(1, func() {
		b.Demand.Power = drives.PowerOn
		b.Run(3 * time.Second)
		b.Now += 20 * ms
		b.Plant.Apply(sim.Action{Kind: sim.DriveIgnore, Value: 0x6040})
		b.Run(3 * time.Second)
		b.Plant.Apply(sim.Action{Kind: sim.DriveAccept})
		b.Run(200 * ms)
		b.Reset()
	}); allocations != 0 || b.Rack.Phase() != drives.Recovering {
		t.Errorf("%g allocations, and it ends in phase %d", allocations, b.Rack.Phase())
	}
}
