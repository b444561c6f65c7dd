package calib

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"armd/internal/format/units"
	"armd/internal/kin"
)

// checkBareFields refuses columns that have no unit, and whose values are plainly not SI.
func checkBareFields(robot *kin.Robot, fields []*field) error {
	var problems []string
	for _, guess := range []struct{ unit, words, si, flag string }{
		{"deg", "degrees", "radians", "--angle-unit"},
		{"mm", "millimetres", "metres", "--length-unit"},
		{"in", "inches or centimetres", "metres", "--length-unit"},
	} {
		var names []string
		for _, f := range fields {
			if f.bare && f.likelyUnit(sizeOf(robot), fields[:3]) == guess.unit {
				names = append(names, f.names[0])
			}
		}
		if names != nil {
			problems = append(problems, fmt.Sprintf(`the values of %s look like %s, but without a unit they mean %s: write "%s (%s)" and so on in the header, or give %s %[5]s`,
				strings.Join(names, ", "), guess.words, guess.si, names[0], guess.unit, guess.flag))
		}
	}
	if problems == nil {
		return nil
	}
	return errors.New(strings.Join(problems, ";\n  and "))
}

// likelyUnit is "" unless the field's values are too large to be SI. A few wild ones do not count.
func (f *field) likelyUnit(armSize float64, position []*field) string {
	const farthestInstrument = 150 // metres
	switch {
	case f.joint == nil:
		if f.reach(median(f.values)) <= 2*armSize && f.reach(0) <= farthestInstrument {
			return ""
		}
		var widest float64
		for _, coordinate := range position {
			widest = max(widest, coordinate.reach(0))
		}
		if widest > 100*armSize || widest > farthestInstrument {
			return "mm"
		}
		return "in"
	case f.joint.Type == kin.Continuous && f.reach(0) > 4*math.Pi:
		return "deg"
	case f.reach(0) <= 1.5*max(-f.joint.Min, f.joint.Max):
		return ""
	case f.kind == units.Length && f.reach(0) > 10*max(-f.joint.Min, f.joint.Max):
		return "mm"
	case f.kind == units.Angle && f.reach(0) > 2.1*math.Pi: // an encoder may count from 0 to 2π, whatever the limits
		return "deg"
	}
	return ""
}

// reach is the distance from a centre within which two thirds of the values lie.
func (f *field) reach(centre float64) float64 {
	distances := make([]float64, len(f.values))
	for i, value := range f.values {
		distances[i] = math.Abs(value - centre)
	}
	slices.Sort(distances)
	return distances[2*len(distances)/3]
}
