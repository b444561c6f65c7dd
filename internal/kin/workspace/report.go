package workspace

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// String words the region as the answer to a question about a point.
func (r Region) String() string {
	return [...]string{"outside the workspace", "reachable, but not in every orientation", "reachable and dexterous"}[r]
}

// Print writes the survey for people.
func (s *Survey) Print(out io.Writer) {
	fmt.Fprintln(out, "reachable ", s.describe(&s.Reachable))
	fmt.Fprintln(out, "dexterous ", s.describe(s.Dexterous))
	centre := spatial.FormatPosition(kin.Vec(s.Centre), 1)
	if s.Axis == nil {
		fmt.Fprintf(out, "Radii are from %s. Dexterous means in every orientation.\n", centre)
		return
	}
	fmt.Fprintf(out, "Radii are from the axis along %s through %s. Dexterous means at every heading.\n", directionName(kin.Vec(*s.Axis)), centre)
}

func (s *Survey) describe(e *Extent) string {
	if e == nil {
		return "none"
	}
	radii := "radius " + millimetres(e.Inner) + " to " + millimetres(e.Outer)
	switch {
	case s.planar:
		return radii + ", area " + threeDigits(e.Area) + " m²"
	case e.Volume == 0:
		return radii + ", no volume"
	}
	return radii + ", volume " + threeDigits(e.Volume) + " m³"
}

func millimetres(metres float64) string { return units.Format(metres, units.Length) }

func threeDigits(x float64) string {
	decimals := 2 - int(math.Floor(math.Log10(max(x, 1e-9))))
	unit := math.Pow10(-decimals)
	return strconv.FormatFloat(math.Round(x/unit)*unit, 'f', max(0, decimals), 64)
}

// directionName is the world axis that a direction follows, or else its coordinates.
func directionName(direction kin.Vec3) string {
	for i, part := range direction.Array() {
		switch name := "xyz"[i : i+1]; {
		case part > 1-1e-9:
			return name
		case part < -1+1e-9:
			return "-" + name
		}
	}
	return fmt.Sprintf("(%s, %s, %s)", units.Fixed(direction.X, 2), units.Fixed(direction.Y, 2), units.Fixed(direction.Z, 2))
}

// Announce is a Progress that writes a line whenever a job has run for this long without one.
func Announce(out io.Writer, job string, every time.Duration) Progress {
	last := time.Now()
	return func(done float64) {
		if time.Since(last) >= every && done < 1 {
			last = time.Now()
			fmt.Fprintf(out, "%s: %.0f%%\n", job, 100*done)
		}
	}
}
