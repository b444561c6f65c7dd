package odrive_test

import (
	"math"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/sim"
	"armd/internal/testkit"
)

func quirkyLoop(t *testing.T, firmware string, quirks drives.Quirks) *loop {
	cfg := cellConfig(firmware)
	cfg.Drives[0].Simulate = quirks
	return newLoop(t, cellConfig(firmware), cfg)
}

func TestADriveThatReportsZeroUntilItIsArmedDoesNotLurch(t *testing.T) {
	for _, drop := range []float64{0, 0.02} {
		l := quirkyLoop(t, "0.5", drives.ZeroUntilArmed)
		l.cell.Apply(sim.Action{Kind: sim.BusDrop, Value: drop})
		for range 2 { // and again after it has restarted
			l.run(500)
			if f := l.rack.Feedback(0); f.Valid || !f.Unlocated || l.rack.Referenced() || l.rack.Phase() != drives.Ready {
				t.Fatalf("its zero is believed: %+v: %s", f, l.problem())
			}
			from := l.cell.Truth(0).Position
			l.demand = drives.Demand{Power: drives.PowerOn}
			for range 200 {
				if l.step(); math.Abs(l.cell.Truth(0).Target-from) > 1e-6 {
					t.Fatalf("at %v it aims at %g from %g", l.cell.Now(), l.cell.Truth(0).Target, from)
				}
			}
			if f := l.rack.Feedback(0); !l.rack.Enabled() || !f.Valid || !l.rack.Referenced() || math.Abs(f.Position-from) > 1e-6 {
				t.Fatalf("once armed it gives %+v: %s", f, l.problem())
			}
			l.demand.Axes[0].Position += 0.002
			if l.run(50); math.Abs(l.cell.Truth(0).Position-from-0.002) > 1e-6 {
				t.Fatalf("it does not follow: %+v", l.cell.Truth(0))
			}
			l.demand.Power = drives.PowerOff
			l.run(100)
			l.cell.Apply(sim.Action{Kind: sim.DriveReboot})
			l.run(100)
			l.rack.Reset()
		}
	}
}

func TestAStartUpCalibrationIsLeftToFinish(t *testing.T) {
	forEachFirmware(t, func(t *testing.T, firmware string) {
		l := quirkyLoop(t, firmware, drives.CalibratesAtStart)
		l.run(2900)
		testkit.WantText(t, l.problem(), "joint 1 (elbow)", "calibrating")
		l.enable()

		l.demand.Power = drives.PowerOff
		l.run(100)
		l.cell.Apply(sim.Action{Kind: sim.DriveReboot})
		l.run(500)
		l.expectFailure(drives.Rebooted, "restarted")
		l.rack.Reset()
		l.run(2500)
		l.enable()
	})
}

func TestNaNIsNoEstimate(t *testing.T) {
	l := quirkyLoop(t, "0.6", drives.NoEstimate)
	l.run(2500)
	l.expectFailure(drives.FeedbackLost, "no position estimate")

	l = quirkyLoop(t, "0.6", 0)
	l.enable()
	l.tamper = func(in *drives.Inbox) {
		for i := range in.N {
			if in.Frames[i].ID == 0x069 {
				copy(in.Frames[i].Data[:], []byte{0, 0, 0xC0, 0x7F})
			}
		}
	}
	l.run(20)
	l.expectFailure(drives.FeedbackLost, "no position estimate")
}

func TestAWatchdogThatRunsOnlyInClosedLoopHasAWayOn(t *testing.T) {
	l := quirkyLoop(t, "0.6", drives.NoIdleWatchdog)
	l.run(500)
	l.expectFailure(drives.NoWatchdog, "idle_watchdog = false")

	cfg := cellConfig("0.6")
	cfg.Drives[0].Simulate, cfg.Drives[0].NoIdleWatchdog = drives.NoIdleWatchdog, true
	l = newLoop(t, cfg, cfg)
	l.enable()
	testkit.WantText(t, protocols.Warnings(&cfg, 0, l.rack.Feedback(0).Skipped)[0], "prove-watchdog")
	if l.cell.Advance(l.cell.Now() + 110*time.Millisecond); l.cell.Truth(0).Torque {
		t.Error("it keeps its torque without a master")
	}
}

func TestADriveThatIsNotHeardIsLeftToItsWatchdog(t *testing.T) {
	l := quirkyLoop(t, "0.5", 0)
	l.enable()
	l.cell.Apply(sim.Action{Kind: sim.DriveMute})
	l.run(1500)
	if !l.rack.Feedback(0).Unconfirmed || l.tx[0].N != 0 {
		t.Errorf("it is sent %d frames, with %+v", l.tx[0].N, l.rack.Feedback(0))
	}
}

func TestARemoteFrameCarriesNoDataInTheLoad(t *testing.T) {
	l := quirkyLoop(t, "0.6", 0)
	l.enable()
	before := l.rack.Bus(0).Bits
	l.run(1000)
	// Each cycle a target, a request and its answer; each tenth a heartbeat and a position that is not asked for.
	if got, want := l.rack.Bus(0).Bits-before, uint64(1000*(135+55+135)+100*2*135); got != want {
		t.Errorf("a second has %d bits, want %d", got, want)
	}
}
