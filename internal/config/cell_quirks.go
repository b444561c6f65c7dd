package config

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"armd/internal/drives"
	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/format/units"
)

// readQuirks reads the keys of a [[drive]] that say how it departs from its protocol.
func readQuirks(t *table.Table, d *drives.Drive) {
	d.Simulate = readSimulate(t, d.Protocol)
	switch d.Protocol {
	case "cia402":
		d.AcceptNoFollowBit = t.Bool("accept_no_follow_bit", false)
		if d.CountsPerTurn = t.Quantity("counts_per_turn", units.Number, 0); d.Homing != nil {
			readHomingUnits(t.Table("homing"), d.Homing, d.CountsPerTurn)
		}
	case "odrive":
		d.NoIdleWatchdog = !t.Bool("idle_watchdog", true)
	}
}

// readSimulate reads the quirks that a simulated drive or adapter is to have.
func readSimulate(t *table.Table, protocol string) (quirks drives.Quirks) {
	var names []string
	var known []drives.Quirks
	for _, q := range drives.QuirkTable {
		if q.Protocol == protocol {
			names, known = append(names, q.Name), append(known, q.Quirk)
		}
	}
	if names == nil {
		return 0
	}
	for _, name := range t.Strings("simulate") {
		if i := slices.Index(names, strings.ToLower(strings.TrimSpace(name))); i >= 0 {
			quirks |= known[i]
		} else {
			t.Errorf("simulate", "there is no behaviour %.40q to simulate here; %s", name, text.Suggest(name, names))
		}
	}
	return quirks
}

// readHomingUnits reads the units in which a drive takes the speeds and the acceleration of its search.
func readHomingUnits(t *table.Table, h *drives.Homing, countsPerTurn float64) {
	h.SpeedUnit = readDriveUnit(t, "speed_unit", "counts/s", "rpm", countsPerTurn)
	h.AccelerationUnit = readDriveUnit(t, "acceleration_unit", "counts/s^2", "rpm/s", countsPerTurn)
}

var driveUnit = regexp.MustCompile(`^([0-9.]+(?:e-?[0-9]+)?)?(.*)$`)

// readDriveUnit reads one of two units, perhaps with a factor before it, and returns it in counts. It is 0 if not given.
func readDriveUnit(t *table.Table, key, inCounts, inTurns string, countsPerTurn float64) float64 {
	if !t.Has(key) {
		return 0
	}
	typed := strings.NewReplacer(" ", "", "²", "^2").Replace(strings.ToLower(t.String(key, "")))
	parts := driveUnit.FindStringSubmatch(units.Plain(typed))
	factor, unit := 1.0, ""
	if parts != nil {
		if unit = parts[2]; parts[1] != "" {
			factor, _ = strconv.ParseFloat(parts[1], 64) // 0 if it is no number
		}
	}
	switch {
	case unit != inCounts && unit != inTurns || factor <= 0 || math.IsInf(factor, 0):
		t.Errorf(key, `%s must be %q or %q, perhaps with a factor as in "0.1 %[2]s"; the drive's manual gives it`, key, inCounts, inTurns)
	case unit == inCounts:
		return factor
	case countsPerTurn == 0:
		t.Errorf(key, "%s in %s needs the drive's counts_per_turn; give its scale by that, or the unit in %s", key, inTurns, inCounts)
	}
	return factor * countsPerTurn / 60
}
