package commission

import (
	"io"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/sim"
	"armd/internal/testkit"
	"armd/internal/testkit/bench"
)

func TestScanFindsEachReadyArm(t *testing.T) {
	for arm, words := range map[string][]string{
		"yam":      {"Damiao 4340, reply id 0x12", "Damiao 4310, reply id 0x17", "1.308", "disabled", "fault: over-current"},
		"openarm":  {"Damiao 8009, reply id 0x11, CAN FD", "Damiao 4310, reply id 0x18, CAN FD"},
		"rebot-rs": {"RobStride", "1.3089"},
		"piper":    {"Piper joint", "80000", "Piper gripper", "70000", "fault: over-current"},
	} {
		synctest.Test(t, func(t *testing.T) {
			b := bench.New(t, bench.ReadyCell(t, arm))
			b.Cause(sim.DriveFault, 4, 0)
			var table strings.Builder
			nodes := scanned(t, b)
			if err := WriteNodes(&table, nodes); err != nil || len(nodes) != len(b.Config.Drives) {
				t.Fatalf("%s: %v:\n%s", arm, err, &table)
			}
			testkit.WantText(t, table.String(), words...)
		})
	}
}

// Register frames garble the answers of old firmware that is being commanded.
func TestScanOnlyListensToDamiaoMotorsThatAreInUse(t *testing.T) {
	b := bench.New(t, bench.ReadyCell(t, "yam"))
	b.Enable()
	var overheard []drives.Frame
	for _, s := range b.Wire[len(b.Wire)-60:] {
		overheard = append(overheard, s.Frame)
	}
	nodes, err := protocols.Find("damiao").Scan(nil, overheard)
	if err != nil || len(nodes) != 7 || nodes[6].State != "in use, enabled" {
		t.Errorf("%v: %+v", err, nodes)
	}
}

func TestADraftIsWrittenForTorqueMotors(t *testing.T) {
	for arm, period := range map[string]time.Duration{"openarm": time.Millisecond, "rebot-rs": 4 * time.Millisecond} {
		synctest.Test(t, func(t *testing.T) {
			ready := bench.ReadyCell(t, arm)
			cell := filledIn(t, filepath.Join(t.TempDir(), "cell.toml"), arm, &Survey{Nodes: scanned(t, bench.New(t, ready))})
			got, want := cell.Drives.Drives[2], ready.Drives.Drives[2]
			if cell.Period != period || cell.Drives.Buses[0] != ready.Drives.Buses[0] || got.ReplyID != want.ReplyID || arm == "openarm" && got.Motor.Model != "4340" {
				t.Errorf("%s: at %v on %+v, drive 3 is %+v", arm, cell.Period, cell.Drives.Buses, got)
			}
		})
	}
}

// unzeroed is an arm in its marked pose, with its fingers shut, whose third motor and gripper read wrong.
func unzeroed(t *testing.T, arm string, axes ...int) (*bench.Bench, *Zeroing, *strings.Builder) {
	t.Helper()
	cell := bench.ReadyCell(t, arm)
	b, gripper := bench.New(t, cell, cell.Drives.MarkedPose...), cell.Drives.Gripper
	b.Cause(sim.DriveJump, 2, -0.5)
	b.Cause(sim.DriveSlip, gripper.Axis, -gripper.Width)
	b.Cause(sim.DriveJump, gripper.Axis, 0.004)
	if axes == nil {
		for axis := range cell.Drives.Drives {
			axes = append(axes, axis)
		}
	}
	z, err := NewZeroing(cell, axes)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	z.Ports, z.Out = []drives.Port{b.Port(0)}, &out
	return b, z, &out
}

func misreading(b *bench.Bench, axis int) float64 {
	b.Ready()
	return math.Abs(b.Rack.Feedback(axis).Position - b.Plant.Truth(axis).Position)
}

func TestZeroingShowsTheErrorAndStoresZerosThatOutlastPower(t *testing.T) {
	for _, arm := range []string{"yam", "openarm", "rebot-rs", "piper"} {
		synctest.Test(t, func(t *testing.T) {
			b, z, out := unzeroed(t, arm)
			z.In = strings.NewReader("\nyes\n ZERO\r\n")
			if err := z.Run(); err != nil {
				t.Fatalf("%s: %v", arm, err)
			}
			testkit.WantText(t, out.String(), b.Config.MarkedAs, "fingers shut", "-28.6", "mm  the gripper", "stored their zeros")
			b.Cause(sim.BusUnpower, 0, 0)
			b.Cause(sim.BusOn, 0, 0)
			for axis := range b.Config.Drives {
				if off := misreading(b, axis); off > 5e-4 || b.Plant.Truth(axis).Torque {
					t.Errorf("%s: axis %d is off by %g, or has torque", arm, axis+1, off)
				}
			}
		})
	}
}

// readerFunc lets something happen while the person is asked.
type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestZeroingStoresNothingUnlessAllIsWell(t *testing.T) {
	for says, spoil := range map[string]func(*bench.Bench) io.Reader{
		"nothing was stored": func(*bench.Bench) io.Reader { return strings.NewReader("\n") },
		"does not answer":    func(b *bench.Bench) io.Reader { b.Cause(sim.DriveMute, 5, 0); return nil },
		"has moved by": func(b *bench.Bench) io.Reader {
			return readerFunc(func(p []byte) (int, error) { b.Cause(sim.DriveSlip, 0, 0.1); return copy(p, "zero\n"), nil })
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			b, z, _ := unzeroed(t, "yam")
			z.In = spoil(b)
			testkit.WantError(t, z.Run(), says)
			if b.Cause(sim.DriveUnmute, 5, 0); misreading(b, 2) < 0.4 {
				t.Errorf("%s, and yet a zero was stored", says)
			}
		})
	}
}

func TestZeroingRefusesAnArmWithTorque(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, z, _ := unzeroed(t, "piper")
		b.Enable()
		testkit.WantError(t, z.Run(), "has torque")
	})
}

func TestZeroingTakesOnlyTheJointsNamed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, z, _ := unzeroed(t, "yam", 6, 0)
		if err := z.Run(); err != nil || misreading(b, 6) > 1e-4 || misreading(b, 2) < 0.4 {
			t.Errorf("%v; the gripper is off by %g, and joint 3 by %g", err, misreading(b, 6), misreading(b, 2))
		}
	})
	_, err := NewZeroing(bench.ReadyCell(t, "yam", "offset = 0", "offset = 0.1"), []int{0})
	testkit.WantError(t, err, "not at the marked pose")
	_, err = NewZeroing(bench.Cell(t), []int{0})
	testkit.WantError(t, err, "armd master")
}
