package config_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/safety/zone"
)

func TestTheWiredExampleReadsAsWritten(t *testing.T) {
	c, err := config.LoadCell("../../configs/wired.toml")
	if err != nil {
		t.Fatal(err)
	}
	w := &c.Safety.Wiring
	door := safety.Line{Chip: "gpiochip0", Offset: 12, ActiveLow: true, Debounce: 20 * time.Millisecond}
	if w.Door.Channels[0] != door || w.EStop.Channels[1].Name != "ESTOP_B" || w.Brakes[0] != nil || w.Brakes[2].Name != "BRAKE_3" {
		t.Errorf("the wiring is %+v", w)
	}
	if len(w.InputPins()) != 8 || len(w.OutputPins()) != 6 || len(w.Warnings()) != 0 {
		t.Errorf("%d inputs, %d outputs, and the warnings %q", len(w.InputPins()), len(w.OutputPins()), w.Warnings())
	}
	for i, want := range []float64{0.4, 0.4, 0.4} {
		if got := c.Safety.Zones[i].Clearance(kin.Vec3{X: 0.5, Z: 0.5}); math.Abs(got-want) > 1e-12 {
			t.Errorf("zone %q is %g m away, want %g", c.Safety.Zones[i].Name, got, want)
		}
	}
	if hatch := c.Safety.Zones[2]; hatch.Rule != zone.SlowInside || hatch.Speed != 0.1 || hatch.Ignores != [...]bool{false, false, true} {
		t.Errorf("the slow zone is %+v", hatch)
	}
}

const unwired = "robot = \"ur10\"\n[safety]\nwiring = \"none\"\n"

func TestAZoneMayLeanAndStandInAFrame(t *testing.T) {
	c, err := config.ParseCell("cell.toml", unwired+`
[frames.table]
position = [1, 0, 0]
[[zone]]
name = "slope"
rule = "keep_inside"
frame = "table"
point = [0, 0, 0]
normal = [-3, 0, -4]
`)
	if err != nil {
		t.Fatal(err)
	}
	if got := c.Safety.Zones[0].Clearance(kin.Vec3{Y: 7}); math.Abs(got-0.6) > 1e-12 || len(c.Safety.Wiring.Warnings()) != 1 {
		t.Errorf("the clearance is %g, want 0.6; the warnings are %q", got, c.Safety.Wiring.Warnings())
	}
}

func TestUnsafeOrUnclearSafetySettingsAreRefused(t *testing.T) {
	const (
		onlyEStop = "robot = \"ur10\"\n[safety]\nenabling = \"none\"\ndoor = \"none\"\n[safety.estop]\n"
		plane     = unwired + "[[zone]]\nname = \"z\"\npoint = [0, 0, 0]\n"
		box       = unwired + "[[zone]]\nname = \"z\"\nrule = \"keep_outside\"\nmin = [0, 0, 0]\n"
	)
	for content, says := range map[string]string{
		"robot = 'ur10'\n[safety]\nwiring = 'gpio'":                 `wiring = "none"`,
		"robot = \"ur10\"\n[safety.estop]\nlines = [\"A\"]":         "[safety.enabling] is missing",
		unwired + "[safety.door]\nlines = [\"A\"]":                  "remove one of the two",
		onlyEStop + `lines = []`:                                    "one or two channels",
		onlyEStop + `lines = ["A", "B", "C"]`:                       "one or two channels",
		onlyEStop + `lines = ["A", "A"]`:                            "also used",
		onlyEStop + `lines = ["gpiochip0:5", "/dev/gpiochip0: 05"]`: "also used",
		onlyEStop + `lines = ["gpiochip0"]`:                         "offset",
		onlyEStop + "lines = [\"A\"]\nbias = \"pull-up\"":           "broken wire",
		onlyEStop + "lines = [\"A\"]\ncategory = 2":                 "category",
		onlyEStop + "lines = [\"A\"]\ndebounce = 10":                "debounce",
		unwired + `manual_speed = "300mm/s"`:                        "manual_speed",
		unwired + `sigma_stop = 0.05`:                               "below sigma_slow",
		unwired + `following_error = 2`:                             "following_error",
		unwired + `brakes = { elbo = "A" }`:                         `"elbow"`,
		unwired + `brakes = { 3 = "A" }`:                            "has a brake line",
		plane + "rule = \"keep_inside\"\nnormal = [0, 0, 0]":        "direction",
		plane + "rule = \"slow\"\nnormal = [0, 0, 1]":               "speed",
		plane + "rule = \"keep_in\"\nnormal = [0, 0, 1]":            "keep_inside",
		box + "max = [1, -1, 1]":                                    "above min",
		box + "max = [1, 1]":                                        "max",
		box + "max = [1, 1, 1]\nnormal = [0, 0, 1]":                 "either a plane",
		box + "max = [1, 1, 1]\nframe = \"table\"":                  "no frame",
		box + "max = [1, 1, 1]\napplies_to = []":                    "at least one",
		box + "max = [1, 1, 1]\napplies_to = [\"elbw\"]":            `"elbow"`,
	} {
		t.Run(says, func(t *testing.T) {
			_, err := config.ParseCell("cell.toml", content)
			if err == nil || !strings.HasPrefix(err.Error(), "cell.toml") || !strings.Contains(err.Error(), says) {
				t.Errorf("%s\ngave the error: %v", content, err)
			}
		})
	}
}
