package bustest

import (
	"context"
	"math"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/sim"
	"armd/internal/sim/wire"
	"armd/internal/testkit"
	"armd/internal/testkit/bench"
)

const ms = time.Millisecond

// simulated is Hardware in virtual time.
type simulated struct {
	*sim.World
	rx        drives.Received
	pending   [drives.MaxBuses]drives.Inbox
	levels    safety.Levels
	outputs   safety.Levels // all that were ever on
	lineTime  time.Duration
	oversleep func() time.Duration
	watch     func()
}

func simulate(t *testing.T, cell *config.Cell) *simulated {
	t.Helper()
	start := kin.NewChain(cell.Robot).WorkingPose()
	if cell.Robot.Park != nil {
		start = kin.JointsOf(cell.Robot.Park)
	}
	world, err := sim.NewWorld(cell.Robot, &cell.Drives, start)
	if err != nil {
		t.Fatal(err)
	}
	return &simulated{World: world, levels: ^safety.Levels(0), oversleep: func() time.Duration { return 0 }, watch: func() {}}
}

func (s *simulated) Sleep(until time.Duration) {
	s.Advance(until + s.oversleep())
	s.watch()
}
func (s *simulated) Await(until time.Duration) { s.Advance(min(until, s.Now()+50*time.Microsecond)) }

func (s *simulated) Receive(bus int, in *drives.Inbox) {
	s.World.Receive(&s.rx)
	for b := range s.rx {
		for _, f := range s.rx[b].Frames[:s.rx[b].N] {
			s.pending[b].Add(f)
		}
	}
	in.N = copy(in.Frames[:], s.pending[bus].Frames[:s.pending[bus].N])
	s.pending[bus].Clear()
}

func (s *simulated) Send(bus int, out *drives.Outbox) {
	var tx drives.Sent
	tx[bus] = *out
	s.Transmit(&tx)
}

func (s *simulated) Read() (safety.Levels, bool) {
	s.Advance(s.Now() + s.lineTime)
	return s.levels, true
}

func (s *simulated) Write(levels safety.Levels) bool {
	s.outputs |= levels
	return true
}

func (s *simulated) torques(cell *config.Cell) (n int) {
	for j := range cell.Drives.Drives {
		if s.Truth(j).Torque {
			n++
		}
	}
	return n
}

func measure(t *testing.T, hw *simulated, cell *config.Cell) *Result {
	t.Helper()
	hw.watch = func() {
		if hw.torques(cell) > 0 {
			t.Fatal("a drive has torque")
		}
	}
	m, err := NewMeter(t.Context(), hw, cell, 1200*ms)
	if err == nil {
		err = m.Run()
	}
	if err != nil {
		t.Fatal(err)
	}
	return m.Result()
}

// holds reports whether the real rack gets through a move behind an adapter.
func holds(t *testing.T, adapter wire.Adapter, change func(*drives.Config)) bool {
	cell := bench.Cell(t)
	change(&cell.Drives)
	b := bench.New(t, cell)
	b.Plant.SetAdapter(0, adapter)
	b.Enable()
	b.Move(0.1, 600*ms)
	return b.Rack.Phase() == drives.Ready
}

func TestTheVerdictIsWhatTheArmThenDoes(t *testing.T) {
	const wireTime = 765e-6 // of three drives at 1 Mbit/s, with their turnaround
	for name, c := range map[string]struct {
		adapter wire.Adapter
		holds   bool
	}{
		"a prompt adapter":  {wire.Adapter{}, true},
		"a steady 2 ms":     {wire.Adapter{Delay: 2 * ms}, true},
		"gaps of 1.5 ms":    {wire.Adapter{Gap: 1500 * time.Microsecond, Every: 100300 * time.Microsecond}, true},
		"gaps of 3.5 ms":    {wire.AdapterOf(drives.AdapterBursts), false},
		"delay, 8 ms gaps":  {wire.Adapter{Delay: ms, Gap: 8 * ms, Every: 100 * ms}, false},
		"single bit errors": {wire.AdapterOf(drives.SingleErrors), true},
	} {
		t.Run(name, func(t *testing.T) {
			cell := bench.Cell(t)
			cell.Drives.Drives[0].Simulate = drives.SyncTimeout
			hw := simulate(t, cell)
			hw.SetAdapter(0, c.adapter)
			r := measure(t, hw, cell)
			slow, other := r.Buses[0], r.Buses[1]
			usual, gap := wireTime+c.adapter.Delay.Seconds(), c.adapter.Gap.Seconds()
			if math.Abs(slow.RoundTrip.P50-usual) > 150e-6 || slow.RoundTrip.Max < usual+gap-1e-3 || slow.RoundTrip.Max > usual+gap+400e-6 ||
				math.Abs(float64(slow.LongestGap)-gap*1e3) > 1 || slow.Drops != 0 || (slow.ErrorFrames > 0) != (c.adapter.ErrorEvery > 0) {
				t.Errorf("the bus is measured as %+v", slow)
			}
			if other.RoundTrip.Max > 1.1e-3 || other.LongestGap > 1 {
				t.Errorf("the other bus is measured as %+v", other)
			}
			if r.Holds != c.holds || holds(t, c.adapter, func(*drives.Config) {}) != c.holds {
				t.Fatalf("the verdict is %+v", r.Verdict)
			}
			if c.holds {
				return
			}
			testkit.WantError(t, r.Err(), "1000 Hz will not hold", "sim0", "rate = ", "missed_moving = ")
			if !holds(t, c.adapter, func(cfg *drives.Config) { cfg.Period = time.Second / time.Duration(r.SuggestedRate) }) ||
				!holds(t, c.adapter, func(cfg *drives.Config) { cfg.MissedMoving = r.SuggestedMissedMoving }) {
				t.Errorf("its advice does not help: %+v", r.Verdict)
			}
		})
	}
}

func TestWhatElseKeepsARateFromHolding(t *testing.T) {
	for says, spoil := range map[string]func(*simulated, *config.Cell){
		`GPIO lines take 400 µs, which is more than a quarter of a cycle: set rate = "500Hz"`: func(hw *simulated, cell *config.Cell) {
			hw.lineTime, cell.Safety.Wiring.Permit = 400*time.Microsecond, &safety.Line{}
		},
		`missed 6 cycles in a row, and missed_cycles allows 2: set rate = "250Hz"`: func(hw *simulated, _ *config.Cell) {
			sleeps := 0
			hw.oversleep = func() time.Duration {
				if sleeps++; sleeps == 1000 {
					return 6 * ms
				}
				return 0
			}
		},
		"sim1 reports errors": func(hw *simulated, _ *config.Cell) {
			hw.oversleep = func() time.Duration {
				if hw.Now() > time.Second {
					hw.Apply(sim.Action{Kind: sim.BusErrors, Target: 1, Value: 0.05})
				}
				return 0
			}
		},
	} {
		cell := bench.Cell(t)
		hw := simulate(t, cell)
		spoil(hw, cell)
		testkit.WantError(t, measure(t, hw, cell).Err(), says)
	}
}

func TestLostFramesAreDrops(t *testing.T) {
	cell := bench.Cell(t)
	hw := simulate(t, cell)
	hw.Apply(sim.Action{Kind: sim.BusDrop, Value: 0.005})
	if r := measure(t, hw, cell); r.Buses[0].Drops == 0 || r.Buses[1].Drops != 0 || r.Buses[0].RoundTrip.Max > 1.1e-3 {
		t.Errorf("the buses are measured as %+v", r.Buses)
	}
}

func TestNothingIsMeasuredWithoutEveryDriveOrBesideAnotherMaster(t *testing.T) {
	for says, action := range map[string]sim.Action{
		"joint 3 (elbow), node 3 on sim0: the drive does not answer": {Kind: sim.DriveUnplug, Target: 2},
		"another master": {Kind: sim.BusIntruder},
	} {
		cell := bench.Cell(t)
		hw := simulate(t, cell)
		hw.Apply(action)
		m, _ := NewMeter(t.Context(), hw, cell, time.Second)
		testkit.WantError(t, m.Run(), says)
	}
}

func example(t *testing.T, name string) *config.Cell {
	t.Helper()
	cell, err := config.ReadyCell(name, config.ReadyInterface)
	if err != nil {
		cell, err = config.LoadCell(testkit.Root(t) + "/configs/" + name + ".toml")
	}
	if err != nil {
		t.Fatal(err)
	}
	for j := range cell.Drives.Drives {
		if d := &cell.Drives.Drives[j]; d.Protocol == "odrive" { // the simulated arm has nothing to rest on
			d.Brake = drives.Brake{Kind: drives.OutputBrake, Release: 20 * ms, Engage: 20 * ms}
			d.Simulate, d.NoIdleWatchdog = drives.ZeroUntilArmed|drives.NoIdleWatchdog, true
			if d.Variant != "0.5" {
				d.Simulate = drives.NoIdleWatchdog
			}
		}
	}
	return cell
}

func TestEveryProtocolIsMeasuredAndProvedWithTheArmAtRest(t *testing.T) {
	for _, name := range []string{"vcan", "interpolated", "odrive", "yam", "rebot-rs", "piper"} {
		t.Run(name, func(t *testing.T) {
			cell := example(t, name)
			hw := simulate(t, cell)
			if r := measure(t, hw, cell); !r.Holds || r.Buses[0].RoundTrips < 30 {
				t.Errorf("it is measured as %+v", r)
			}
			var from kin.Joints
			for j := range cell.Robot.Joints {
				from[j] = hw.Truth(j).Position
			}
			for axis, d := range cell.Drives.Drives {
				hadTorque := false
				hw.watch = func() {
					hadTorque = hadTorque || hw.Truth(axis).Torque
					for j := range cell.Robot.Joints {
						if moved := hw.Truth(j).Position - from[j]; math.Abs(moved) > 1e-3 || hw.torques(cell) > 1 {
							t.Fatalf("joint %d has moved by %g, and %d drives have torque", j+1, moved, hw.torques(cell))
						}
					}
				}
				outcome, err := ProveWatchdog(t.Context(), hw, cell, axis)
				want := "switched off by itself"
				if d.AcceptNoWatchdog {
					want = "NOT PROVED"
				}
				if testkit.WantText(t, outcome, cell.Drives.Name(axis), want); err != nil || hadTorque == d.AcceptNoWatchdog || hw.torques(cell) > 0 {
					t.Fatalf("axis %d had torque: %t: %v", axis+1, hadTorque, err)
				}
			}
			if hw.outputs != safety.Heartbeat|safety.Permit {
				t.Errorf("the outputs %b were set", hw.outputs)
			}
		})
	}
}

func TestTheProofTellsWhatADriveReallyDoes(t *testing.T) {
	for quirks, says := range map[drives.Quirks]string{
		drives.IgnoresLostMaster:                      "joint 5 (wrist2), node 5 on sim1: the drive DID NOT STOP",
		drives.IgnoresLostMaster | drives.SyncTimeout: "DID NOT STOP",
		drives.StaysInQuickStop:                       "holding the joint with torque",
		drives.StandingError:                          "joint 5 (wrist2), node 5 on sim1: an error keeps",
	} {
		cell := bench.Cell(t)
		cell.Drives.Drives[4].Simulate = quirks
		hw := simulate(t, cell)
		outcome, err := ProveWatchdog(t.Context(), hw, cell, 4)
		if (err == nil) != (quirks == drives.StaysInQuickStop) || hw.torques(cell) > 0 {
			t.Errorf("%s: got %v, with %d drives on", says, err, hw.torques(cell))
		} else if err != nil {
			outcome = err.Error()
		}
		testkit.WantText(t, outcome, says)
	}
}

func TestTheProofObeysTheSwitchesAndTheOperator(t *testing.T) {
	for says, open := range map[string]safety.Levels{"estop": safety.EStopA, "enabling switch": safety.EnablingA, "interrupted": 0} {
		for _, atOnce := range []bool{true, false} {
			cell := bench.Cell(t)
			wired := safety.Switch{Channels: []safety.Line{{}}}
			cell.Safety.Wiring.EStop, cell.Safety.Wiring.Enabling = wired, wired
			hw, hadTorque := simulate(t, cell), false
			ctx, cancel := context.WithCancel(t.Context())
			hw.watch = func() {
				if hadTorque = hadTorque || hw.Truth(0).Torque; (hadTorque || atOnce) && ctx.Err() == nil {
					if hw.levels &^= open; open == 0 {
						cancel()
					}
				}
			}
			_, err := ProveWatchdog(ctx, hw, cell, 0)
			if testkit.WantError(t, err, says); hadTorque == atOnce || hw.torques(cell) > 0 {
				t.Errorf("%s: it had torque: %t, and %d drives have it now", says, hadTorque, hw.torques(cell))
			}
			cancel()
		}
	}
}
