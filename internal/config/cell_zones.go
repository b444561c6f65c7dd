package config

import (
	"maps"
	"math"
	"slices"
	"strings"

	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/safety/zone"
)

var (
	zoneRules = map[string]zone.Rule{"keep_inside": zone.KeepInside, "keep_outside": zone.KeepOutside, "slow": zone.SlowInside}
	zoneParts = []string{zone.Tool: "tool", zone.Flange: "flange", zone.Elbow: "elbow", zone.AnyLink: "links"}
)

func (c *Cell) readZones(top *table.Table) {
	for i, t := range top.Tables("zone") {
		z := c.readZone(t)
		if i == zone.MaxZones {
			t.Errorf("", "a cell has at most %d zones", zone.MaxZones)
		}
		if t.Failed() {
			continue
		}
		if slices.ContainsFunc(c.Safety.Zones, func(other zone.Zone) bool { return other.Name == z.Name }) {
			t.Errorf("name", "there is a zone named %.60q already: give each its own name", z.Name)
		}
		c.Safety.Zones = append(c.Safety.Zones, z)
	}
}

func (c *Cell) readZone(t *table.Table) zone.Zone {
	t.Require("name", "rule")
	z := zone.Zone{
		Name: t.String("name", ""),
		Rule: zoneRules[t.Choice("rule", "slow", "keep_inside", "keep_outside", "slow")],
		// The cap on each watched point inside a slow zone.
		Speed: t.Between("speed", units.Speed, 0, 0.001, 10),
	}
	if (z.Rule == zone.SlowInside) != t.Has("speed") {
		t.Errorf("speed", `a zone has a speed, such as "100mm/s", exactly when its rule is "slow"`)
	}
	isPlane := slices.Contains([]bool{t.Has("point"), t.Has("normal")}, true)
	isBox := slices.Contains([]bool{t.Has("min"), t.Has("max")}, true)
	switch {
	case isPlane == isBox:
		t.Errorf("", "a zone is either a plane, with point and normal, or a box, with min and max")
	case isPlane:
		readPlane(t, &z)
	default:
		readBox(t, &z)
	}
	// The shape is given in the world, or in one of the cell's named frames.
	if name := t.String("frame", "world"); name != "world" {
		worldFromFrame, ok := c.Frames[name]
		if !ok {
			t.Errorf("frame", "the cell has no frame %.60q; %s", name, text.Suggest(name, append(slices.Sorted(maps.Keys(c.Frames)), "world")))
		}
		z.Frame = worldFromFrame.Mul(z.Frame)
	}
	readZonePoints(t, &z)
	if z.Links && len(c.Robot.Shape.Links) == 0 {
		t.Errorf("applies_to", "the zone applies to the links, but %s", noCapsules)
	}
	return z
}

// readPlane reads a half-space: its inside is the side that the normal points to.
func readPlane(t *table.Table, z *zone.Zone) {
	t.Require("point", "normal")
	normal := readVector(t, "normal", units.Number)
	if length := normal.Norm(); length < 1e-9 || !kin.Finite(length) {
		t.Errorf("normal", "normal must be a direction, such as [0, 0, 1]")
	}
	tilt, turn := math.Atan2(math.Hypot(normal.X, normal.Y), normal.Z), math.Atan2(normal.Y, normal.X)
	z.Shape, z.Frame = zone.Plane, kin.Pose{R: kin.FromRPY(0, tilt, turn), P: readVector(t, "point", units.Length)}
}

// readBox reads a box by two opposite corners.
func readBox(t *table.Table, z *zone.Zone) {
	t.Require("min", "max")
	low, high := readVector(t, "min", units.Length), readVector(t, "max", units.Length)
	z.Shape, z.HalfSize = zone.Box, high.Sub(low).Scale(0.5)
	z.Frame = kin.Pose{R: kin.NoRotation, P: low.Add(z.HalfSize)}
	if min(z.HalfSize.X, z.HalfSize.Y, z.HalfSize.Z) < 0.0005 {
		t.Errorf("max", "max must be at least 1mm above min in each of x, y and z")
	}
}

// readZonePoints reads what the rule applies to: by default the three points, and not the links.
func readZonePoints(t *table.Table, z *zone.Zone) {
	if !t.Has("applies_to") {
		return
	}
	z.Ignores = [zone.PointCount]bool{true, true, true}
	for _, name := range t.Strings("applies_to") {
		switch part := slices.Index(zoneParts, strings.ToLower(strings.TrimSpace(name))); {
		case part == int(zone.AnyLink):
			z.Links = true
		case part >= 0:
			z.Ignores[part] = false
		default:
			t.Errorf("applies_to", "the arm has no point %.60q; %s", name, text.Suggest(name, zoneParts))
		}
	}
	if !z.Links && !slices.Contains(z.Ignores[:], false) {
		t.Errorf("applies_to", `applies_to must name at least one of "tool", "flange", "elbow" and "links"`)
	}
}

func readVector(t *table.Table, key string, kind units.Kind) kin.Vec3 {
	return kin.Vec([3]float64(t.Quantities(key, kind, 3)))
}
