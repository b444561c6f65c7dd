package conformance

import (
	"fmt"
	"testing"

	"armd/internal/drives"
	"armd/internal/testkit"
)

// A quirk's row gives the kind of drive to try it on, and the keys that a cell needs for it. The quirks that leave
// a drive of no use have what armd must say instead.
var quirkCells = map[string]struct {
	kind       int
	keys, says string
}{
	"sync_timeout": {}, "rpm": {}, "undeclared_rpm": {}, "stays_in_quick_stop": {}, "padded_pdo": {}, "event_rpdo": {},
	"no_follow_bit":  {keys: "accept_no_follow_bit = true"},
	"slow_mode":      {kind: 1},
	"slow_boot":      {kind: 1},
	"standing_error": {says: "EMCY 0x5000"},

	"zero_until_armed": {kind: 3},
	"calibrates":       {kind: 2},
	"no_idle_watchdog": {kind: 2, keys: "idle_watchdog = false"},
	"no_estimate":      {kind: 2, says: "no position estimate"},

	"delay": {}, "bursts": {}, "single_errors": {},
}

const brakeOutputs = "\n[safety.brakes]\n1 = 'B1'\n2 = 'B2'\n3 = 'B3'\n4 = 'B4'\n5 = 'B5'\n6 = 'B6'\n"

func TestEveryQuirkConforms(t *testing.T) {
	for _, quirk := range drives.QuirkTable {
		row, known := quirkCells[quirk.Name]
		if quirk.Quirk == drives.IgnoresLostMaster {
			continue // nothing that armd does can stop such a drive; prove-watchdog finds it
		}
		t.Run(quirk.Name, func(t *testing.T) {
			if !known {
				t.Fatal("it needs a row in quirkCells")
			}
			kind, entry := Kinds[row.kind], "[[drive]]"
			if quirk.Protocol == drives.OfBus {
				entry = "[[bus]]"
			}
			keys := fmt.Sprintf("%s\nsimulate = [%q]\n%s", entry, quirk.Name, row.keys)
			// A gap of 3.5 ms needs a slower loop, and the others run sooner in one.
			changes := []string{entry, keys, `"1kHz"`, `"200Hz"`, `"500Hz"`, `"200Hz"`}
			if quirk.Quirk == drives.ZeroUntilArmed {
				changes = []string{`firmware = "0.5"`, "firmware = \"0.5\"\nsimulate = [\"zero_until_armed\"]", `"500Hz"`, `"200Hz"`}
			}
			if quirk.Quirk == drives.StaysInQuickStop { // a drive's own brake closes only as "disable voltage" takes the torque
				changes = append(changes, `brake = "drive"`, `brake = "output"`, "\n[drives]", brakeOutputs+"[drives]")
			}
			c := load(t, kind.Example, changes...)
			if bench := newVirtual(t, c); row.says != "" {
				testkit.WantError(t, bench.Run(t, "enable", nil), row.says)
			} else {
				Run(t, kind, c, bench)
			}
		})
	}
}
