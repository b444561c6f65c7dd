package odrive_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/kin"
	"armd/internal/sim"
)

const (
	period = time.Millisecond
	start  = 0.5 // rad
)

// loop is armd's rack on one simulated ODrive, whose brake is on an output.
type loop struct {
	t      *testing.T
	cfg    drives.Config
	rack   *drives.Rack
	cell   *sim.World
	demand drives.Demand
	rx     drives.Received
	tx     drives.Sent
	// tamper, if set, may change what the rack is about to read.
	tamper func(in *drives.Inbox)
}

func cellConfig(firmware string) drives.Config {
	return drives.Config{
		Period: period, Watchdog: 100 * time.Millisecond, MissedMoving: 2, MissedAtRest: 10,
		Buses: []drives.Bus{{Interface: "can0", BitRate: 1_000_000, QueueLength: 10}},
		Drives: []drives.Drive{{
			Joint: "elbow", Protocol: "odrive", Variant: firmware, Node: 3, CountsPerUnit: 8, Sign: -1, Offset: 0.1, Referenced: true,
			MaxSpeed: 2, Brake: drives.Brake{Kind: drives.OutputBrake, Release: 20 * period, Engage: 20 * period},
		}},
	}
}

// newLoop gives armd one description of the cell, and builds the drive from another.
func newLoop(t *testing.T, believed, actual drives.Config) *loop {
	t.Helper()
	l := &loop{t: t, cfg: believed}
	var err error
	if l.rack, err = protocols.NewRack(believed); err != nil {
		t.Fatal(err)
	}
	robot := &kin.Robot{Joints: []kin.Joint{{Min: -3, Max: 3, Velocity: 2, Acceleration: 10}}}
	if l.cell, err = sim.NewWorld(robot, &actual, kin.Joints{start}); err != nil {
		t.Fatal(err)
	}
	return l
}

func forEachFirmware(t *testing.T, test func(t *testing.T, firmware string)) {
	t.Helper()
	for _, firmware := range []string{"0.5", "0.6"} {
		t.Run(firmware, func(t *testing.T) { test(t, firmware) })
	}
}

func (l *loop) step() {
	now := l.cell.Now() + period
	l.cell.Advance(now)
	l.cell.Receive(&l.rx)
	if l.tamper != nil {
		l.tamper(&l.rx[0])
	}
	l.rack.Read(now, &l.rx)
	if !l.rack.Enabled() || l.demand.Axes[0].Position == 0 {
		l.rack.Hold(&l.demand)
	}
	l.rack.Write(now, &l.demand, &l.tx)
	l.cell.Transmit(&l.tx)
	l.cell.SetBrake(0, l.rack.OpenBrakes()&1 != 0)
}

func (l *loop) run(cycles int) {
	for range cycles {
		l.step()
	}
}

func (l *loop) problem() string { return protocols.Describe(&l.cfg, l.rack.Problem()) }

func (l *loop) enable() {
	l.t.Helper()
	l.run(500)
	l.demand.Power = drives.PowerOn
	if l.run(200); !l.rack.Enabled() {
		l.t.Fatalf("not enabled: %s", l.problem())
	}
}

func (l *loop) expectFailure(code drives.Code, words string) {
	l.t.Helper()
	if got := l.rack.Problem().Code; l.rack.Phase() != drives.Failed || got != code || !strings.Contains(l.problem(), words) {
		l.t.Errorf("got %q: %s\nwant %v, with %q", got, l.problem(), code, words)
	}
}

func TestEnablingMovesNothingAndTargetsAreFollowed(t *testing.T) {
	forEachFirmware(t, func(t *testing.T, firmware string) {
		l := newLoop(t, cellConfig(firmware), cellConfig(firmware))
		l.enable()
		if moved := l.cell.Truth(0).Position - start; math.Abs(moved) > 1e-7 {
			t.Errorf("enabling moved the joint by %g rad", moved)
		}
		var feedForward int16
		l.cell.Tap(0, func(_ time.Duration, f drives.Frame, _ bool) {
			if f.ID == 0x06C {
				feedForward = int16(f.Data[4]) | int16(f.Data[5])<<8
			}
		})
		for range 100 {
			l.demand.Axes[0].Position += 0.001
			l.step()
		}
		if age := l.rack.Feedback(0).Age; feedForward != -8000 || age != period {
			t.Errorf("at 1 rad/s the feed-forward is %d and the feedback %v old, want -8000 and %v", feedForward, age, period)
		}
		l.run(100)
		l.demand.Power = drives.PowerOff
		l.run(200)
		if truth := l.cell.Truth(0); truth.Torque || math.Abs(truth.Position-start-0.1) > 1e-6 {
			t.Errorf("after disabling: %+v", truth)
		}
	})
}

func TestADriveWithoutAWatchdogNeedsTheCellsConsent(t *testing.T) {
	forEachFirmware(t, func(t *testing.T, firmware string) {
		unguarded := cellConfig(firmware)
		unguarded.Drives[0].AcceptNoWatchdog = true
		l := newLoop(t, cellConfig(firmware), unguarded)
		l.run(500)
		l.expectFailure(drives.NoWatchdog, "enable_watchdog")

		l = newLoop(t, unguarded, unguarded)
		l.enable()
		if warnings := protocols.Warnings(&l.cfg, 0, l.rack.Feedback(0).Skipped); len(warnings) != 1 || !strings.Contains(warnings[0], "will not stop") {
			t.Errorf("warnings: %q", warnings)
		}

		slow := cellConfig(firmware)
		slow.Watchdog = time.Second
		l = newLoop(t, cellConfig(firmware), slow)
		l.run(500)
		l.expectFailure(drives.NoWatchdog, "watchdog_timeout")
	})
}

func TestTheWrongFirmwareIsNamed(t *testing.T) {
	for believed, actual := range map[string]string{"0.5": "0.6", "0.6": "0.5"} {
		l := newLoop(t, cellConfig(believed), cellConfig(actual))
		l.run(500)
		l.expectFailure(drives.SetupMismatch, "as firmware "+actual+" does")
	}
}

func TestErrorsAreNamed(t *testing.T) {
	forEachFirmware(t, func(t *testing.T, firmware string) {
		l := newLoop(t, cellConfig(firmware), cellConfig(firmware))
		l.enable()
		l.cell.Apply(sim.Action{Kind: sim.DriveFault})
		l.run(20)
		l.expectFailure(drives.DriveFault, map[string]string{"0.5": "MOTOR_FAILED", "0.6": "CURRENT_LIMIT_VIOLATION"}[firmware])
	})
}

func TestEitherKindOfFeedbackMayFallSilent(t *testing.T) {
	for id, cycles := range map[uint32]int{0x061: 400, 0x069: 12} {
		l := newLoop(t, cellConfig("0.6"), cellConfig("0.6"))
		l.enable()
		l.tamper = func(in *drives.Inbox) {
			for i := range in.N {
				if in.Frames[i].ID == id {
					in.Frames[i].Len = 3
				}
			}
		}
		l.run(cycles)
		l.expectFailure(drives.FeedbackLost, "joint 1 (elbow)")
	}
}

func TestADeadMastersClosedLoopIsEnded(t *testing.T) {
	forEachFirmware(t, func(t *testing.T, firmware string) {
		l := newLoop(t, cellConfig(firmware), cellConfig(firmware))
		l.enable()
		l.rack, l.demand = newLoop(t, l.cfg, l.cfg).rack, drives.Demand{}
		l.run(60) // within its watchdog's time
		if truth := l.cell.Truth(0); truth.Torque || math.Abs(truth.Position-start) > 1e-6 {
			t.Errorf("under the new master: %+v", truth)
		}
		l.enable()
	})
}

func TestSettingsThatAnODriveCannotHonourAreRefused(t *testing.T) {
	for want, change := range map[string]func(*drives.Drive){
		"addresses every drive": func(d *drives.Drive) { d.Node = 63 },
		"wire the brake":        func(d *drives.Drive) { d.Brake.Kind = drives.DriveBrake },
		"cannot home":           func(d *drives.Drive) { d.Homing = &drives.Homing{} },
		"for CANopen drives":    func(d *drives.Drive) { d.DeviceFile = "x.eds" },
		"does not wrap":         func(d *drives.Drive) { d.Wrap.Span = 4096 },
	} {
		cfg := cellConfig("0.6")
		change(&cfg.Drives[0])
		if err := protocols.Validate(&cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
