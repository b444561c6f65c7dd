// Package fit finds a tool point or a user frame from taught points. It never runs in the cycle.
package fit

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"armd/internal/format/units"
	"armd/internal/kin"
)

const (
	// fewestTouches leaves enough equations over for the residual to mean something.
	fewestTouches = 4
	// leastTilt is the rms angle, in radians, by which the touches must tilt every direction of
	// the flange. A slip in a touch reaches the tool point divided by it.
	leastTilt = 5 * math.Pi / 180
	// sameTilt is the angle below which two touches count as one.
	sameTilt = 2 * math.Pi / 180
	// worstTouch is the distance, in metres, beyond which a touch was not at the same spot.
	worstTouch = 0.01
)

// ToolFit is a tool point found from touches.
type ToolFit struct {
	Point    kin.Vec3 // in the flange's frame
	Spot     kin.Vec3 // what was touched, in the world
	Residual float64  // metres: the rms distance of the touches from the spot
	Worst    float64  // metres: the largest of those distances
}

// ToolPoint finds the point of the flange that is at one spot in all the poses, each of which is
// worldFromFlange. Its errors count the touches from 1.
func ToolPoint(touches []kin.Pose) (ToolFit, error) {
	if distinct := distinctRotations(touches); distinct < fewestTouches {
		if len(touches) < fewestTouches {
			return ToolFit{}, fmt.Errorf("a tool point needs %d or more touches, not %d", fewestTouches, len(touches))
		}
		return ToolFit{}, fmt.Errorf("the touches are too alike: they show %d of the %d orientations that are needed; "+
			"tilt the tool by 30° or more between them", distinct, fewestTouches)
	}
	fit, tilt := solveTouches(touches)
	if !(tilt >= leastTilt) {
		return ToolFit{}, errors.New("the touches are too alike: they turn the tool too little, or about one axis only; " +
			"tilt it by 30° or more in two directions")
	}
	farthest := 0
	for i, touch := range touches {
		miss := touch.Apply(fit.Point).Sub(fit.Spot).Norm()
		fit.Residual += miss * miss / float64(len(touches))
		if miss > fit.Worst {
			fit.Worst, farthest = miss, i
		}
	}
	fit.Residual = math.Sqrt(fit.Residual)
	if fit.Worst > worstTouch {
		return ToolFit{}, fmt.Errorf("the touches are not at one spot: touch %d misses it by %s; teach them again",
			farthest+1, units.Format(fit.Worst, units.Length))
	}
	return fit, nil
}

// solveTouches solves Rᵢ·point + pᵢ = spot by least squares. Subtracting the mean equation removes
// the spot. The tilt is the rms turning of the direction that the touches turn least.
func solveTouches(touches []kin.Pose) (fit ToolFit, tilt float64) {
	share := 1 / float64(len(touches))
	var mean kin.Pose // its R is a plain average, and no rotation
	for _, t := range touches {
		mean.R = kin.Mat3{X: mean.R.X.AddScaled(share, t.R.X), Y: mean.R.Y.AddScaled(share, t.R.Y), Z: mean.R.Z.AddScaled(share, t.R.Z)}
		mean.P = mean.P.AddScaled(share, t.P)
	}
	var left, right []float64
	for _, t := range touches {
		for _, row := range (kin.Mat3{X: t.R.X.Sub(mean.R.X), Y: t.R.Y.Sub(mean.R.Y), Z: t.R.Z.Sub(mean.R.Z)}).Rows() {
			left = append(left, row[:]...)
		}
		shift := mean.P.Sub(t.P).Array()
		right = append(right, shift[:]...)
	}
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(len(right), 3, left), mat.SVDThin) {
		return fit, 0
	}
	var point mat.VecDense
	svd.SolveVecTo(&point, mat.NewVecDense(len(right), right), 3)
	fit.Point = kin.Vec([3]float64(point.RawVector().Data))
	fit.Spot = mean.Apply(fit.Point)
	return fit, svd.Values(nil)[2] * math.Sqrt(share)
}

// distinctRotations counts the poses that are turned away from all before them.
func distinctRotations(poses []kin.Pose) (count int) {
next:
	for i, pose := range poses {
		for _, earlier := range poses[:i] {
			if earlier.R.Transpose().Mul(pose.R).RotationVector().Norm() < sameTilt {
				continue next
			}
		}
		count++
	}
	return count
}
