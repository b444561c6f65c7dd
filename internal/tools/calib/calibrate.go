package calib

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"armd/internal/format/units"
	"armd/internal/kin"
)

// Point is one measurement: where the tool point was at some joint values.
type Point struct {
	Q        kin.Joints
	Position kin.Vec3 // in the instrument's frame, which may be anywhere
	Row      int      // the line of its file, from 1
}

// Result is a calibrated robot, and how far it can be trusted.
type Result struct {
	Robot    *kin.Robot
	Base     kin.Pose // instrumentFromBase
	Target   kin.Vec3 // the measured point, in the flange's frame
	Checks   []Check  // one for each point
	Changes  []Change // of joint offsets and links
	Hidden   []Hidden
	Warnings []string
}

// Check is how far three robots miss a point, in metres. No fit that is checked has seen the point.
type Check struct {
	Row     int
	Before  float64 // the nominal robot
	Placed  float64 // with only its base and tool fitted
	After   float64 // with everything fitted
	Outlier bool    // left out of every fit, and of Errors
}

// Change is a fitted parameter's departure from nominal.
type Change struct {
	Name                 string
	Kind                 units.Kind
	Value, StandardError float64
}

// Hidden is a parameter that the points do not show, and that stays at nominal.
type Hidden struct{ Name, Why string }

// Calibrate fits the links, joint offsets, base and tool of a robot to measured points. It refuses
// points that are too few or too alike, and points that no arm like this one explains.
func Calibrate(nominal *kin.Robot, points []Point, keep Keep) (*Result, error) {
	if err := checkCount(nominal, points); err != nil {
		return nil, err
	}
	if err := checkScale(nominal, points); err != nil {
		return nil, diagnose(nominal, points, err)
	}
	if err := checkPoses(nominal, points); err != nil {
		return nil, err
	}
	a := newAttempt(nominal, points)
	a.place()
	a.fitWhole()
	if err := a.verdict(); err != nil {
		return nil, diagnose(nominal, points, err)
	}
	if err := checkPoses(nominal, a.inliers()); err != nil {
		return nil, err
	}
	result := &Result{Robot: a.whole.robot()}
	result.Robot.Length = kin.NewChain(nominal).Length // so that σ_min keeps its scale
	before, placed, after := missesOf(nominal, points), a.crossValidate(a.placed), a.crossValidate(a.whole)
	for i, point := range points {
		result.Checks = append(result.Checks, Check{point.Row, before[i], placed[i], after[i], a.weights[i] == 0})
	}
	result.Changes, result.Hidden = a.describe()
	result.Warnings = slices.Concat(stillJoints(nominal, a.inliers(), shortTravel), result.doubts(nominal))
	result.place(nominal, keep)
	return result, nil
}

// An attempt is the fits to one set of points, which may or may not explain them.
type attempt struct {
	points        []Point
	weights       []float64 // 0 for an outlier, and otherwise 1
	placed, whole *fit
}

func newAttempt(nominal *kin.Robot, points []Point) *attempt {
	return &attempt{points: points, weights: ones(len(points)), placed: newModel(registered(nominal, points)).newFit()}
}

// place fits the base and the tool alone, and returns the typical miss.
func (a *attempt) place() float64 {
	a.placed.setFree(a.placed.observable(a.points, a.weights, tool, faintEffect))
	return a.placed.solveRobustly(a.points)
}

// fitWhole goes on from place. What the points show depends on the noise and on where the tool
// is, and only a fit tells those, so it chooses parameters and fits them until the choice stands.
func (a *attempt) fitWhole() {
	const mostRounds = 4
	f, effect := a.placed.clone(), plainEffect
	for range mostRounds {
		free := f.observable(a.points, a.weights, link, effect)
		if a.whole != nil && slices.Equal(free, f.free) {
			return
		}
		f.setFree(free)
		a.whole, a.weights = f, f.solveWithoutOutliers(a.points)
		effect = f.leastEffect(f.noise(a.points, a.weights), a.weights)
	}
}

func (a *attempt) inliers() []Point {
	var inliers []Point
	for i, point := range a.points {
		if a.weights[i] != 0 {
			inliers = append(inliers, point)
		}
	}
	return inliers
}

// crossValidate deals the poses into folds, and gives each point's miss under a fit to the other
// folds. Repeats of a pose share a fold.
func (a *attempt) crossValidate(f *fit) []float64 {
	poses, count := numberPoses(a.points)
	folds := min(max(1000/count, 3), 10) // a few poses can spare only a few at a time
	misses := make([]float64, len(a.points))
	for fold := range folds {
		blind, weights := f.clone(), slices.Clone(a.weights)
		for i, pose := range poses {
			if pose%folds == fold {
				weights[i] = 0
			}
		}
		blind.solve(a.points, weights)
		for i, miss := range blind.misses(a.points) {
			if poses[i]%folds == fold {
				misses[i] = miss
			}
		}
	}
	return misses
}

func (a *attempt) describe() (changes []Change, hidden []Hidden) {
	f := a.whole
	information, _ := f.equations(a.points, a.weights)
	covariance, noise := f.covariance(a.points, a.weights), f.noise(a.points, a.weights)
	for index, p := range f.parameters {
		switch i := slices.Index(f.free, index); {
		case i < 0:
			hidden = append(hidden, Hidden{p.name, f.whyHidden(index, information, covariance, floats.Sum(a.weights))})
		case p.role >= offset:
			unit := f.unit(index)
			changes = append(changes, Change{p.name, p.kind(), unit * f.values[index], unit * noise * math.Sqrt(covariance.At(i, i))})
		}
	}
	return changes, hidden
}

// Errors sums up one kind of miss over the points that are not outliers, in metres.
type Errors struct{ RMS, Max float64 }

// Errors sums up the checks.
func (r *Result) Errors() (before, placed, after Errors) {
	var misses [3][]float64
	for _, check := range r.Checks {
		for i, miss := range []float64{check.Before, check.Placed, check.After} {
			if !check.Outlier {
				misses[i] = append(misses[i], miss)
			}
		}
	}
	sum := func(misses []float64) Errors {
		return Errors{floats.Norm(misses, 2) / math.Sqrt(float64(len(misses))), floats.Max(misses)}
	}
	return sum(misses[0]), sum(misses[1]), sum(misses[2])
}
