package calib

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
)

const (
	// leastShare is the share, of the parameters that scattered poses show, that the measured ones must.
	leastShare = 0.75
	// Shares of a joint's range: over a short travel the fit is local, and over a scant one the joint is all but still.
	shortTravel, scantTravel = 0.125, 0.07
	proposeIt                = "`armd calibrate --propose %d` lists good ones"
)

// checkCount refuses points that have too few different poses.
func checkCount(robot *kin.Robot, points []Point) error {
	possible := newModel(robot).newFit().possible()
	needed := fewestPoses(possible)
	if _, distinct := numberPoses(points); len(points) < needed {
		return fmt.Errorf("too few poses: %d, but the %d parameters of this arm need at least %d, and %d are better; "+proposeIt,
			len(points), possible, needed, 4*needed, 4*needed)
	} else if distinct < needed {
		return fmt.Errorf("the poses are too similar: the %d points repeat %d, and at least %d different ones are needed; "+proposeIt,
			len(points), distinct, needed, 4*needed)
	}
	return nil
}

// checkPoses refuses points whose poses are too alike.
func checkPoses(robot *kin.Robot, points []Point) error {
	f := newModel(robot).newFit()
	possible := f.possible()
	needed := fewestPoses(possible)
	if still := len(stillJoints(robot, points, scantTravel)); 2*still > len(robot.Joints) {
		return fmt.Errorf("the poses are too similar: %d of the %d joints hardly move; move every joint over much of its range: "+proposeIt,
			still, len(robot.Joints), 4*needed)
	}
	if shown := len(f.observable(points, ones(len(points)), link, faintEffect)); float64(shown) < leastShare*float64(possible) {
		return fmt.Errorf("the poses are too similar: they show %d of the %d parameters of this arm; move every joint over much of its range: "+proposeIt,
			shown, possible, 4*needed)
	}
	return nil
}

// possible counts the parameters that poses scattered over the joints' whole ranges show.
func (f *fit) possible() int {
	points := scatter(f.nominal, 200, 1)
	return len(f.observable(points, ones(len(points)), link, faintEffect))
}

// fewestPoses gives two equations for each parameter, which leaves enough over to check the fit.
func fewestPoses(parameters int) int { return max(6, (2*parameters+2)/3) }

// scatter draws poses from a share of each joint's range, the same ones every time.
func scatter(robot *kin.Robot, count int, share float64) []Point {
	random, points := rand.New(rand.NewPCG(8, 8)), make([]Point, count)
	for k := range points {
		for i := range robot.Joints {
			low, high := robot.Joints[i].Span()
			points[k].Q[i] = (low+high)/2 + share*(high-low)*(random.Float64()-0.5)
		}
	}
	return points
}

// numberPoses gives each point the number of its pose, counting from 0 as they first appear.
func numberPoses(points []Point) (numbers []int, count int) {
	const grain = 1e-3 // radians or metres: more than an encoder wanders on return to a pose
	seen := map[kin.Joints]int{}
	for _, point := range points {
		for i, value := range point.Q {
			point.Q[i] = math.Round(value / grain)
		}
		if _, repeated := seen[point.Q]; !repeated {
			seen[point.Q] = len(seen)
		}
		numbers = append(numbers, seen[point.Q])
	}
	return numbers, len(seen)
}

// stillJoints warns of the joints that the points move through less than a share of their range.
func stillJoints(robot *kin.Robot, points []Point, share float64) (warnings []string) {
	for i := range robot.Joints {
		joint, values := &robot.Joints[i], make([]float64, len(points))
		for k := range points {
			values[k] = points[k].Q[i]
		}
		from, to, kind := slices.Min(values), slices.Max(values), spatial.KindOf(joint)
		if low, high := joint.Span(); to-from < share*(high-low) {
			warnings = append(warnings, fmt.Sprintf("%s stays from %s to %s in these poses, so the fit holds only near there",
				spatial.JointLabel(robot, i), units.Format(from, kind), units.Format(to, kind)))
		}
	}
	return warnings
}
