package config

import (
	"math"
	"testing"

	"armd/internal/drives"
	"armd/internal/testkit"
)

func parseWithDriveKeys(keys string) (*Cell, error) {
	cell := "robot = \"ur10\"\nloop = { rate = \"100Hz\" }\nsafety = { wiring = \"none\" }\nbus = [{ interface = \"can0\", simulate = [\"bursts\"] }]\n"
	for node := '1'; node <= '6'; node++ {
		cell += "[[drive]]\nbus = \"can0\"\nbrake = \"none\"\nnode = " + string(node) + "\n" + keys + "\n"
	}
	return ParseCell("cell.toml", cell)
}

func TestUnitsOfSpeedAreReadAsManualsWriteThem(t *testing.T) {
	const homing = "homing = { method = 19, speed = 0.1, position = 0, "
	for typed, want := range map[string]float64{"rpm": 100, " RPM ": 100, "0.1 rpm": 10, "1e-3rpm": 0.1, "counts/s": 1, "0.1 Counts / s": 0.1} {
		cell, err := parseWithDriveKeys("counts_per_turn = 6000\n" + homing + `speed_unit = "` + typed + `", acceleration_unit = "rpm/s" }`)
		if err != nil {
			t.Fatal(err)
		}
		if h := cell.Drives.Drives[0].Homing; math.Abs(h.SpeedUnit-want) > 1e-9 || h.AccelerationUnit != 100 {
			t.Errorf("%q is read as %+v", typed, h)
		}
	}
	for _, typed := range []string{`"rps"`, `"0 rpm"`, `"-1 rpm"`, `"1.2.3 rpm"`, `"1e999 rpm"`, `""`, `"rpm/s"`} {
		_, err := parseWithDriveKeys("counts_per_turn = 6000\n" + homing + "speed_unit = " + typed + " }")
		testkit.WantError(t, err, "cell.toml:10", `speed_unit must be "counts/s" or "rpm"`)
	}
	_, err := parseWithDriveKeys("counts_per_unit = 6000\n" + homing + `speed_unit = "rpm" }`)
	testkit.WantError(t, err, "needs the drive's counts_per_turn")
}

func TestQuirksAreNamedForTheirOwnKindOfDrive(t *testing.T) {
	cell, err := parseWithDriveKeys("counts_per_turn = 6000\nsimulate = [\"rpm\", \"Slow_Boot\"]")
	if err != nil || cell.Drives.Drives[5].Simulate != drives.SpeedsInRPM|drives.SlowBoot || cell.Drives.Buses[0].Simulate != drives.AdapterBursts {
		t.Fatalf("got %+v, %v", cell, err)
	}
	for keys, says := range map[string]string{
		`simulate = ["slow_bot"]`: `did you mean "slow_boot"`, `simulate = ["calibrates"]`: `no behaviour "calibrates"`,
		"idle_watchdog = false": `unknown key "idle_watchdog"`,
	} {
		_, err := parseWithDriveKeys("counts_per_turn = 6000\n" + keys)
		testkit.WantError(t, err, "cell.toml:10", says)
	}
}
