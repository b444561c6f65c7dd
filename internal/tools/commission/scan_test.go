package commission

import (
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"armd/internal/drives"
	"armd/internal/sim"
	"armd/internal/testkit/bench"
)

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// scanned scans a bench's first bus, and checks that this only asked.
func scanned(t *testing.T, b *bench.Bench) []drives.Node {
	t.Helper()
	nodes, err := ScanPort("can0", b.Port(0))
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range b.Wire {
		reads := s.ID>>7 == 0x600>>7 && slices.Contains([]byte{0x40, 0x60, 0x70}, s.Data[0])
		if b.Config.Drives[0].Protocol == "odrive" {
			reads = s.ID&drives.FlagRemote != 0
		}
		damiaoReads := s.ID == 0x7FF && (s.Data[2] == 0x33 || s.Data[2] == 0xCC)
		robStrideReads := s.ID>>24 == 0x80 || s.ID>>24 == 0x80+17
		if s.FromHost && !reads && !damiaoReads && !robStrideReads && s.ID != 0x7E6|drives.FlagRemote {
			t.Fatalf("the scan sent %v", s.Frame)
		}
	}
	return nodes
}

func TestScanFindsCANopenDrives(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cell := bench.Cell(t)
		cell.Drives.Drives[2].Node, cell.Drives.Buses[0].MasterNode = 127, 100
		cell.Drives.Period, cell.Drives.Buses[0].BitRate = 10*time.Millisecond, 125_000
		b := bench.New(t, cell, -math.Pi/2)
		b.Sleep(time.Second)
		b.Cause(sim.DriveFault, 1, 0)
		b.Cause(sim.DriveReboot, 2, 0) // and so it ignores its first requests
		var table strings.Builder
		nodes := scanned(t, b)
		if err := WriteNodes(&table, nodes); err != nil || len(nodes) != 3 || nodes[2].ID != 127 {
			t.Fatalf("%v:\n%s", err, &table)
		}
		wantText(t, table.String(), "armd simulated drive", "0x00000192", "-16777216", "switch-on disabled",
			"fault: EMCY 0x2310", "homing, interpolated, csp")
	})
}

func TestScanFindsODrivesAndTellsTheirFirmware(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cell := bench.Cell(t)
		cell.Drives.Period = 2 * time.Millisecond
		for j := range cell.Drives.Drives {
			d := &cell.Drives.Drives[j]
			d.Protocol, d.Variant, d.Node = "odrive", []string{"0.5", "0.6"}[j%2], uint8(j)
			d.CountsPerUnit, d.Brake.Kind = 10, drives.OutputBrake
		}
		nodes := scanned(t, bench.New(t, cell, 0.5, -1, 2))
		if len(nodes) != 3 {
			t.Fatalf("found %+v", nodes)
		}
		for j, turns := range []float64{5, -10, 20} {
			if n, d := nodes[j], cell.Drives.Drives[j]; n.ID != d.Node || n.Protocol != "odrive" || n.Variant != d.Variant || *n.Position != turns {
				t.Errorf("drive %d is found as %+v, at %g", j, n, *n.Position)
			}
		}
	})
}
