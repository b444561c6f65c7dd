package fit

import (
	"fmt"
	"math"

	"armd/internal/format/units"
	"armd/internal/kin"
)

const (
	// shortestLeg is the least distance, in metres, that may fix a direction.
	shortestLeg = 0.01
	// leastCorner is the least angle between the x axis and the third point.
	leastCorner = 5 * math.Pi / 180
)

// FrameFit is a user frame found from three points.
type FrameFit struct {
	Pose kin.Pose // worldFromFrame
	// Any three points fit a frame exactly, so the check is the right angle of the fixture:
	// Residual is the third point's distance from the y axis in metres, and Corner its angle
	// from the x axis. They are 0 and π/2 when it was taught exactly on the y axis.
	Residual, Corner float64
}

// Frame finds the frame with the given origin, whose x axis passes through onX, and in whose
// xy plane inPlane lies on the side of positive y.
func Frame(origin, onX, inPlane kin.Vec3) (FrameFit, error) {
	along, across := onX.Sub(origin), inPlane.Sub(origin)
	if !(along.Norm() >= shortestLeg) {
		return FrameFit{}, fmt.Errorf("the points are too alike: the second is %s from the origin; teach it at least %s along the x axis",
			units.Format(along.Norm(), units.Length), units.Format(shortestLeg, units.Length))
	}
	x := along.Unit()
	aside := across.AddScaled(-across.Dot(x), x)
	if needed := max(shortestLeg, math.Sin(leastCorner)*across.Norm()); !(aside.Norm() >= needed) {
		return FrameFit{}, fmt.Errorf("the points are too nearly in line: the third is %s from the x axis; teach it at least %s to the side",
			units.Format(aside.Norm(), units.Length), units.Format(needed, units.Length))
	}
	y := aside.Unit()
	return FrameFit{
		Pose:     kin.Pose{R: kin.Mat3{X: x, Y: y, Z: x.Cross(y)}, P: origin},
		Residual: math.Abs(across.Dot(x)),
		Corner:   math.Atan2(aside.Norm(), across.Dot(x)),
	}, nil
}
