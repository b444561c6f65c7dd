package drives_test

import (
	"math"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/testkit/bench"
)

func oneBus(count int, period time.Duration) *drives.Config {
	cfg := &drives.Config{
		Period: period, Watchdog: drives.DefaultWatchdog,
		Buses: []drives.Bus{{Interface: "can0", BitRate: 1_000_000, QueueLength: 10, MasterNode: 127}},
	}
	for j := range count {
		cfg.Drives = append(cfg.Drives, drives.Drive{Protocol: "cia402", Variant: "csp", Node: uint8(j + 1), CountsPerUnit: 1, Sign: 1, MaxSpeed: 1})
	}
	return cfg
}

func TestABusOverItsBudgetIsRefusedWithTheArithmetic(t *testing.T) {
	for _, c := range []struct {
		drives int
		period time.Duration
		says   []string // nil if it fits
	}{
		{3, ms, nil},
		{4, ms, []string{"975 µs", "500 Hz"}},
		{6, ms, []string{"6 × 115 µs target + 1 × 55 µs SYNC + 6 × 115 µs position = 1435 µs", "1000 µs cycle (144%)", "500 Hz"}},
		{8, ms, []string{"250 Hz"}},
		{7, 2 * ms, nil},
		{8, 4 * ms, []string{"11 frames", "holds 10", "txqueuelen"}},
	} {
		switch err := protocols.Validate(oneBus(c.drives, c.period)); {
		case (err == nil) != (c.says == nil):
			t.Errorf("%d drives every %v: %v", c.drives, c.period, err)
		case err != nil:
			wantText(t, err.Error(), c.says...)
		}
	}
}

func TestTheBudgetIsWhatTheWireCarries(t *testing.T) {
	forEachKind(t, func(t *testing.T, cell *config.Cell) {
		b := bench.New(t, cell)
		b.Enable()
		b.Wire = nil
		b.Move(0.1, time.Second)
		bits := 0
		for _, s := range b.Wire {
			if bits += 55; s.ID&drives.FlagRemote == 0 { // a remote frame has a length, but no data
				bits += 10 * int(s.Len)
			}
		}
		load, want := float64(bits)/2e6, protocols.Budget(&b.Config, 0).Load() // two buses alike, of 1 Mbit/s
		if math.Abs(load-want) > 0.002 {
			t.Errorf("the load is %.4f, and the budget %.4f", load, want)
		}
	})
}
