package config_test

import (
	"math"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/testkit"
)

func TestADriveMayChangeTheCellsCorrection(t *testing.T) {
	load := func(all, second string) (*config.Cell, error) {
		text := readFile(t, "../../configs/vcan.toml")
		text = strings.Replace(text, "node = 2\n", "node = 2\ncorrection = { "+second+" }\n", 1) + "\n[correction]\n" + all
		return config.LoadCell(testkit.WriteFile(t, t.TempDir(), "cell.toml", text))
	}
	cell, err := load("enabled = false\ngain = 3\nbound = \"2deg\"", "enabled = true, gain = 4")
	if err != nil {
		t.Fatal(err)
	}
	if first, second := cell.Safety.Corrections[0], cell.Safety.Corrections[1]; first.Bound.Angle != 0 || second.Gain != 4 || math.Abs(second.Bound.Angle-math.Pi/90) > 1e-12 {
		t.Errorf("the corrections are %+v and %+v", first, second)
	}
	for wrong, says := range map[string]string{"gain = 100": "gain", "bound = 2": "bound", "bund = 0.01": `did you mean "bound"`} {
		if _, err := load("", wrong); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s gave %v", wrong, err)
		}
	}
}
