//go:build hil

package hil

import (
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
)

func TestPickAndPlaceIsTaughtSurvivesARestartAndPlays(t *testing.T) {
	const (
		tolerance   = 1e-6  // m
		blendRadius = 40e-3 // m, as the program has it
		roundedBy   = 1e-3  // m, at the least
	)
	teaching, program := read(t, "configs/pick-and-place/teach.armd"), read(t, "configs/pick-and-place/pick_and_place.armd")
	b := newBench(t, example(t, "vcan.toml"))
	rest := b.toolPoint(t)
	for line := range strings.Lines(teaching) {
		if line, _, _ = strings.Cut(line, "#"); strings.TrimSpace(line) != "" {
			b.run(t, line)
		}
	}
	testkit.WriteFile(t, b.folder, "state/programs/pick_and_place.armd", program)

	b.expectStill(t, func() {
		b.terminate(t)
		b.daemon = b.restart(t)
		b.run(t, "mode auto", "enable")
	})

	// These follow from the jogs that taught them. The gripper only turns about its own axis, so the flange will do.
	points := []struct {
		name     string
		fromRest kin.Vec3
		blended  bool
		nearest  float64
	}{
		{"above_pick", kin.Vec3{Y: 0.1, Z: -0.05}, true, 1},
		{"pick", kin.Vec3{Y: 0.1, Z: -0.15}, false, 1},
		{"above_place", kin.Vec3{Y: -0.2, Z: -0.05}, true, 1},
		{"place", kin.Vec3{Y: -0.2, Z: -0.15}, false, 1},
	}
	chain := kin.NewChain(b.cell.Robot)
	err := b.Run(t, "play pick_and_place", func() {
		q := b.drives.truth(t).Q()
		at := chain.Forward(&q).P.Sub(rest)
		for i, point := range points {
			points[i].nearest = min(point.nearest, at.Sub(point.fromRest).Norm())
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, point := range points {
		t.Logf("the tool came within %.4f mm of %s", point.nearest*1e3, point.name)
		if point.blended && (point.nearest < roundedBy || point.nearest > blendRadius) {
			t.Errorf("the corner at %s was not rounded inside its blend", point.name)
		} else if !point.blended && point.nearest > tolerance {
			t.Errorf("the tool missed %s", point.name)
		}
	}
	b.expectToolAt(t, rest, tolerance)
}
