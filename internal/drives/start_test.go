package drives_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/sim"
	"armd/internal/testkit/bench"
)

const ms = time.Millisecond

// forEachKind runs a test on each way of speaking CiA 402.
func forEachKind(t *testing.T, test func(t *testing.T, cell *config.Cell)) {
	for name, change := range map[string]func(*drives.Config, *drives.Drive){
		"csp":     func(*drives.Config, *drives.Drive) {},
		"guarded": func(_ *drives.Config, d *drives.Drive) { d.NodeGuarding = true },
		"interpolated": func(c *drives.Config, d *drives.Drive) {
			c.Period, d.Variant = 10*ms, "interpolated"
		},
	} {
		t.Run(name, func(t *testing.T) {
			cell := bench.Cell(t)
			for j := range cell.Drives.Drives {
				change(&cell.Drives, &cell.Drives.Drives[j])
			}
			test(t, cell)
		})
	}
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q lacks %q", text, part)
		}
	}
}

// follows checks that the joints really go where they are sent, and that the rack reads them there.
func follows(t *testing.T, b *bench.Bench, speed float64, span time.Duration) {
	t.Helper()
	from := b.Pose()
	b.Move(speed, span)
	b.Run(100 * ms)
	if b.Rack.Phase() != drives.Ready {
		t.Fatal(b.Trouble())
	}
	for j, d := range b.Config.Drives {
		truth, count := b.Plant.Truth(j).Position, 1/d.CountsPerUnit
		if want := from[j] + speed*span.Seconds(); math.Abs(truth-want) > 2*count {
			t.Errorf("joint %d went to %.9f, not %.9f", j+1, truth, want)
		}
		if read := b.Rack.Feedback(j).Position; math.Abs(read-truth) > count {
			t.Errorf("joint %d is at %.9f, but reads %.9f", j+1, truth, read)
		}
	}
}

func TestEnablingFarFromZeroMovesNothing(t *testing.T) {
	forEachKind(t, func(t *testing.T, cell *config.Cell) {
		b := bench.New(t, cell, 3, -2, 1, 5, -6, 0.5)
		b.Still(func() { b.Enable(); b.Run(200 * ms) })
		follows(t, b, 0.2, 300*ms)
	})
}

func TestDrivesStopByThemselvesWhenTheMasterDies(t *testing.T) {
	forEachKind(t, func(t *testing.T, cell *config.Cell) {
		b := bench.New(t, cell)
		b.Enable()
		b.Move(0.5, 200*ms)
		b.Sleep(cell.Drives.Watchdog + 50*ms) // the brakes take 20 ms
		for j := range cell.Drives.Drives {
			if truth := b.Plant.Truth(j); truth.Torque || !truth.Braked {
				t.Errorf("joint %d is not secured: %+v", j+1, truth)
			}
		}
	})
}

func TestADeadMastersTargetMovesNothing(t *testing.T) {
	// The next master comes while the drives still operate, or after their watchdogs have tripped.
	for _, pause := range []time.Duration{50 * ms, time.Second} {
		forEachKind(t, func(t *testing.T, cell *config.Cell) {
			b := bench.New(t, cell)
			b.Enable()
			b.Move(0.3, 100*ms)
			b.Run(100 * ms)
			b.Sleep(pause)
			if pause > cell.Drives.Watchdog {
				b.Cause(sim.DriveSlip, 2, 0.3)
			}
			b.Replace(cell.Drives)
			b.Still(func() { b.Enable(); b.Run(200 * ms) })
		})
	}
}

func TestSignOffsetAndScale(t *testing.T) {
	cell := bench.Cell(t)
	d := &cell.Drives.Drives[0]
	d.Sign, d.Offset, d.CountsPerUnit = -1, 0.25, 100_000
	b := bench.New(t, cell, 1, 0, 0, 0, 0, 0)
	b.Enable()
	// (1 − 0.25) × −100000 = −75000 = 0xFFFEDB08, after the controlword or the statusword.
	for _, want := range []string{"201#0F0008DBFEFF", "181#371208DBFEFF"} {
		if !slices.ContainsFunc(b.Wire, func(s bench.Sighting) bool { return s.String() == want }) {
			t.Errorf("the wire never carried %s", want)
		}
	}
	follows(t, b, 0.2, 100*ms)
}

func TestMotionIsContinuousWhereTheCountRollsOver(t *testing.T) {
	cell := bench.Cell(t)
	all := cell.Drives.Drives
	all[0].Offset = 0.1 - (1<<31)/all[0].CountsPerUnit
	all[1].Offset, all[1].Sign = 0.1+(1<<31)/all[1].CountsPerUnit, -1
	all[2].Offset, all[2].CountsPerUnit, all[2].Wrap = 0.1, (1<<20)/(2*math.Pi), drives.Range{Min: 0, Span: 1 << 20}
	all[3].Offset, all[3].Wrap = 0.1-1e9/all[3].CountsPerUnit, drives.Range{Min: -1e9, Span: 2e9}
	b := bench.New(t, cell, 0, 0, 0, 0, 0, 0)
	believed := cell.Drives
	believed.Drives = slices.Clone(all)
	believed.Drives[3].Wrap = drives.Range{} // this one is learnt from the drive
	b.Replace(believed)
	b.Enable()
	b.Watch = func() {
		for j := range all {
			if speed := b.Plant.Truth(j).Velocity; math.Abs(speed) > 0.51 {
				t.Fatalf("at %v joint %d leaps at %g rad/s", b.Now, j+1, speed)
			}
		}
	}
	follows(t, b, 0.5, 400*ms)
	follows(t, b, -0.5, 400*ms)
}

func TestStartingWaitsForMissingDrives(t *testing.T) {
	b := bench.New(t, bench.Cell(t))
	b.Cause(sim.DriveUnplug, 1, 0)
	b.Cause(sim.BusUnpower, 1, 0)
	b.Run(10 * time.Second)
	if b.Rack.Phase() != drives.Starting || b.Rack.Missing() != 0b111010 {
		t.Fatalf("phase %d, missing %06b", b.Rack.Phase(), b.Rack.Missing())
	}
	wantText(t, b.Config.DescribeMissing(b.Rack.Missing()), "joint 2 (shoulder), node 2 on sim0", "node 6 on sim1")
	b.Cause(sim.DrivePlug, 1, 0)
	b.Cause(sim.BusOn, 1, 0)
	b.Still(b.Enable)
}

func TestABrokenRemapNamesNodeObjectAndAbort(t *testing.T) {
	for kind, abort := range map[sim.Kind]string{sim.DriveRefuse: "abort 0x", sim.DriveIgnore: "timed out"} {
		b := bench.New(t, bench.Cell(t))
		b.Cause(kind, 4, 0x1A00)
		b.Fails(drives.SetupRefused)
		wantText(t, b.Trouble(), "node 5 on sim1", "0x1A00:0", abort)
		if slices.ContainsFunc(b.Wire, func(s bench.Sighting) bool { return s.ID == 0x205 }) {
			t.Error("a drive with an unknown mapping was sent a target")
		}
		b.Cause(sim.DriveAccept, 4, 0)
		b.Still(func() { b.Recover(); b.Enable() })
	}
}

func TestADriveWithoutAWatchdogNeedsAccepting(t *testing.T) {
	for _, object := range []float64{0x1016, 0x6007, 0x100D} {
		for _, accepted := range []bool{false, true} {
			cell := bench.Cell(t)
			cell.Drives.Drives[0].AcceptNoWatchdog, cell.Drives.Drives[0].NodeGuarding = accepted, object == 0x100D
			b := bench.New(t, cell)
			b.Cause(sim.DriveRefuse, 0, object)
			if !accepted {
				b.Fails(drives.NoWatchdog)
				wantText(t, b.Trouble(), "accept_no_watchdog")
			} else if b.Enable(); b.Rack.Feedback(0).Skipped == 0 {
				t.Errorf("no warning is kept for object 0x%X", int(object))
			}
		}
	}
}

func TestADriveThatIgnoresGuardRequestsHasNoWatchdog(t *testing.T) {
	cell := bench.Cell(t)
	cell.Drives.Drives[0].NodeGuarding = true
	b := bench.New(t, cell)
	b.Tamper = alter(func(f *drives.Frame) bool { return f.ID != 0x701 || f.Data[0] == 0 })
	b.Fails(drives.NoWatchdog)
}

// alter lets a test change each received frame, or drop it by returning false.
func alter(keep func(f *drives.Frame) bool) func(*drives.Received) {
	return func(rx *drives.Received) {
		for bus := range rx {
			in := &rx[bus]
			frames := slices.Clone(in.Frames[:in.N])
			in.N = 0
			for _, f := range frames {
				if keep(&f) {
					in.Add(f)
				}
			}
		}
	}
}

func TestSettingsAreReadBack(t *testing.T) {
	for index, want := range map[uint16]drives.Code{
		0x605A: drives.SetupMismatch, 0x1600: drives.SetupMismatch, 0x1A00: drives.SetupMismatch, 0x1800: drives.SetupMismatch,
		0x1016: drives.NoWatchdog, 0x6007: drives.NoWatchdog, 0x6061: drives.Unsupported,
	} {
		b := bench.New(t, bench.Cell(t))
		b.Tamper = alter(func(f *drives.Frame) bool {
			if f.ID == 0x583 && f.Data[0]&0xE0 == 0x40 && uint16(f.Data[1])|uint16(f.Data[2])<<8 == index {
				f.Data[4] ^= 4
			}
			return true
		})
		b.Fails(want)
		if p := b.Rack.Problem(); p.Index != index || p.Joint != 2 {
			t.Errorf("a false reading of 0x%04X gives: %s", index, b.Trouble())
		}
	}
}

func TestStartupWritesReachTheDriveAfterEveryReboot(t *testing.T) {
	cell := bench.Cell(t)
	cell.Drives.Drives[0].Startup = []drives.Write{{Index: 0x6072, Size: 2, Value: 500}, {Index: 0x605A, Size: 2, Value: 1}}
	b := bench.New(t, cell)
	b.Ready()
	b.Cause(sim.DriveReboot, 0, 0)
	b.Fails(drives.Rebooted)
	b.Recover()
	counts := map[string]int{}
	for _, s := range b.Wire {
		counts[s.String()]++
	}
	if counts["601#2B726000F4010000"] != 2 || counts["601#2B5A600001000000"] != 2 || counts["601#2B5A600002000000"] != 0 {
		t.Error("each write should have gone out twice, and the second in place of armd's own")
	}
}

func TestSetUpSurvivesALossyBus(t *testing.T) {
	forEachKind(t, func(t *testing.T, cell *config.Cell) {
		b := bench.New(t, cell)
		b.Cause(sim.BusDrop, sim.AllBuses, 0.05)
		b.Still(b.Enable)
	})
}

func TestNoBurstOverflowsTheTransmitQueue(t *testing.T) {
	// Twelve drives on one slow bus, with the shortest queue that the budget allows, all set up at once.
	cell := bench.Cell(t)
	cell.Robot.Joints = slices.Concat(cell.Robot.Joints, cell.Robot.Joints)
	cfg := &cell.Drives
	cfg.Period, cfg.Buses, cfg.Drives = 10*ms, cfg.Buses[:1], slices.Concat(cfg.Drives, cfg.Drives)
	cfg.Buses[0].BitRate, cfg.Buses[0].QueueLength = 500_000, 15
	for j := range cfg.Drives {
		cfg.Drives[j].Bus, cfg.Drives[j].Node = 0, uint8(j+1)
	}
	for _, b := range []*bench.Bench{bench.New(t, cell, 0), bench.New(t, bench.Cell(t))} {
		b.Enable()
		b.Cause(sim.DriveReboot, 1, 0)
		b.Fails(drives.Rebooted)
		b.Recover()
		if unsent := b.Rack.Bus(0).Unsent; unsent != 0 {
			t.Errorf("%d drives: the queue refused %d frames", len(b.Config.Drives), unsent)
		}
	}
}

func TestANewMasterLeavesAnothersDrivesAlone(t *testing.T) {
	b := bench.New(t, bench.Cell(t))
	b.Tamper = func(rx *drives.Received) { rx[0].Add(drives.Frame{ID: 0x080}) }
	b.Fails(drives.SecondMaster)
	b.Run(time.Second)
	if sent := b.Rack.Bus(0).Sent; sent != 0 {
		t.Errorf("it sent %d frames", sent)
	}
}
