package calib

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// Beyond these, the points are of another arm or have been misread. Lengths are in arm sizes.
const (
	mostOutliers    = 0.3 // of the points
	largestMiss     = 0.02
	largestStretch  = 0.05
	largestTwist    = 10 * math.Pi / 180
	largestTurnZero = 30 * math.Pi / 180
	largestSlipZero = 0.25
)

// checkScale refuses points that lie much further apart than their joint values take the tool.
func checkScale(robot *kin.Robot, points []Point) error {
	measured, predicted := median(distancesFromMiddle(measurements(points))), median(distancesFromMiddle(predictions(robot, points)))
	if measured > 5*predicted && measured > 0.2*sizeOf(robot) {
		return fmt.Errorf("they spread over %s, where their joint values move the tool by %s",
			units.Format(2*measured, units.Length), units.Format(2*predicted, units.Length))
	}
	return nil
}

// verdict is nil if the fit explains the points, and is still much like the nominal arm.
func (a *attempt) verdict() error {
	f, count, inliers := a.whole, float64(len(a.points)), floats.Sum(a.weights)
	if miss := math.Sqrt(3) * f.noise(a.points, a.weights); !(miss <= largestMiss*f.size) {
		return fmt.Errorf("the best fit still misses them by %s rms", units.Format(miss, units.Length))
	}
	if count-inliers > mostOutliers*count {
		return fmt.Errorf("%.0f of the %.0f disagree with the rest, from row %d on, as if the arm or the instrument had been moved",
			count-inliers, count, a.points[slices.Index(a.weights, 0)].Row)
	}
	for i, p := range f.parameters {
		if change := f.values[i] * f.unit(i); p.role >= offset && math.Abs(change) > f.largestChange(&p) {
			return fmt.Errorf("the best fit changes %s by %s", p.name, units.Format(change, p.kind()))
		}
	}
	return nil
}

func (m *model) largestChange(p *parameter) float64 {
	switch {
	case p.role == offset && p.turns:
		return largestTurnZero
	case p.role == offset:
		return largestSlipZero * m.size
	case p.turns:
		return largestTwist
	}
	return largestStretch * m.size
}

// A mistake is a way in which files of points go wrong.
type mistake struct {
	finding string
	undo    func(*Point)
}

// diagnose words a refusal. It names each mistake whose undoing makes the points fit.
func diagnose(robot *kin.Robot, points []Point, verdict error) error {
	const enough = 80 // points to tell by
	var findings []string
	best := math.Inf(1)
	for _, m := range likelyMistakes(robot) {
		var mended []Point
		for i := 0; i < len(points); i += 1 + len(points)/enough {
			mended = append(mended, points[i])
			m.undo(&mended[len(mended)-1])
		}
		// Fitting the base and tool alone is quick, and rules out most.
		a := newAttempt(robot, mended)
		if a.place() > 2*largestStretch*sizeOf(robot) {
			continue
		}
		a.fitWhole()
		switch noise := a.whole.noise(mended, a.weights); {
		case a.verdict() != nil:
		case noise < best/2:
			best, findings = noise, []string{m.finding}
		case noise < 2*best:
			findings = append(findings, m.finding)
		}
	}
	advice := "check the robot, the units, and the order, direction and zero of each joint"
	if findings != nil {
		advice = "they do fit if " + strings.Join(findings, ";\n  or if ")
	}
	return fmt.Errorf("the points do not fit %s: %w;\n  %s", robot.Name, verdict, advice)
}

func likelyMistakes(robot *kin.Robot) []mistake {
	scaleAngles := func(factor float64) func(*Point) {
		return func(p *Point) {
			for i, joint := range robot.Joints {
				if joint.Type != kin.Prismatic {
					p.Q[i] *= factor
				}
			}
		}
	}
	scale := func(factor float64) func(*Point) { return func(p *Point) { p.Position = p.Position.Scale(factor) } }
	mistakes := []mistake{
		{`the angles are in degrees: say so in the header, as in "q1 (deg)"`, scaleAngles(math.Pi / 180)},
		{`the angles are in radians: say so in the header, as in "q1 (rad)"`, scaleAngles(180 / math.Pi)},
		{`x, y and z are in millimetres: say so in the header, as in "x (mm)"`, scale(1e-3)},
		{`x, y and z are in metres: say so in the header, as in "x (m)"`, scale(1e3)},
		{`x, y and z are in inches: say so in the header, as in "x (in)"`, scale(25.4)},
		{"x, y and z are left-handed: one is reversed, or two are swapped", func(p *Point) { p.Position.Z *= -1 }},
	}
	for i, joint := range robot.Joints {
		label := spatial.JointLabel(robot, i)
		mistakes = append(mistakes, mistake{label + " counts the other way", func(p *Point) { p.Q[i] *= -1 }})
		if i > 0 {
			mistakes = append(mistakes, mistake{fmt.Sprintf("the columns of joints %d and %d are swapped", i, i+1),
				func(p *Point) { p.Q[i-1], p.Q[i] = p.Q[i], p.Q[i-1] }})
		}
		for _, degrees := range []float64{90, -90, 180} {
			if joint.Type != kin.Prismatic {
				mistakes = append(mistakes, mistake{fmt.Sprintf("%g° is added to %s: its zero is not that of the robot file", degrees, label),
					func(p *Point) { p.Q[i] += units.Radians(degrees) }})
			}
		}
	}
	return mistakes
}

// doubts lists what a user should know before running the fitted robot.
func (r *Result) doubts(nominal *kin.Robot) (warnings []string) {
	if _, placed, after := r.Errors(); after.RMS > 0.9*placed.RMS {
		warnings = append(warnings, "fitting the links gains little or nothing: what is left is noise, or is not geometry (sag, backlash, gearing)")
	}
	var at kin.Posture
	kin.NewChain(r.Robot).Place(new(kin.Joints), &at)
	last := len(nominal.Axes) - 1
	lever := at.Tool.P.Sub(at.Axes[last].Point).Cross(at.Axes[last].Direction).Norm()
	if !nominal.Axes[last].Prismatic && lever < 0.005*sizeOf(nominal) {
		warnings = append(warnings, "the measured point is on the last axis, so the tool's position is calibrated but its orientation only in part; "+
			"mount the target to one side for that")
	}
	return warnings
}
