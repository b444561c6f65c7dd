package motion

import (
	"math"

	"armd/internal/kin"
)

// turningRadius converts a tool speed into a turning speed: 100 mm/s allows 1 rad/s.
const turningRadius = 0.1

// course is a path of the tool, by a parameter s from 0. The tool point starts at an offset from a
// centre, drifts along a line and is swung about an axis, which makes lines, arcs and the spirals of
// a cylindrical jog. Meanwhile the tool turns about one fixed axis.
type course struct {
	centre, offset kin.Vec3
	drift          kin.Vec3 // per unit s
	swing          kin.Vec3 // rotation vector per unit s
	facing         kin.Mat3
	spin           kin.Vec3 // rotation vector per unit s
}

// at gives worldFromTool, and its derivative by s.
func (c *course) at(s float64) (kin.Pose, kin.Twist) {
	offset, velocity := c.offset.AddScaled(s, c.drift), c.drift
	if c.swing != (kin.Vec3{}) {
		swung := kin.FromRotationVector(c.swing.Scale(s))
		offset = swung.Apply(offset)
		velocity = swung.Apply(velocity).Add(c.swing.Cross(offset))
	}
	pose := kin.Pose{R: kin.FromRotationVector(c.spin.Scale(s)).Mul(c.facing), P: c.centre.Add(offset)}
	return pose, kin.Twist{Linear: velocity, Angular: c.spin}
}

// stretch makes the same course take k times as much s.
func (c *course) stretch(k float64) {
	c.drift, c.swing, c.spin = c.drift.Scale(1/k), c.swing.Scale(1/k), c.spin.Scale(1/k)
}

// line moves from a pose by this twist for each unit of s.
func line(from *kin.Pose, twist kin.Twist) course {
	return course{centre: from.P, drift: twist.Linear, facing: from.R, spin: twist.Angular}
}

// arc goes from a pose through a point to another pose at s = 1. It fails if the points are in a line.
func arc(from *kin.Pose, via kin.Vec3, to *kin.Pose) (course, bool) {
	u, v := via.Sub(from.P), to.P.Sub(from.P)
	normal := u.Cross(v)
	if !(normal.Norm() > 1e-6*u.Norm()*v.Norm()) || min(u.Norm(), v.Norm()) < 1e-6 {
		return course{}, false
	}
	toCentre := v.Scale(u.Dot(u)).Sub(u.Scale(v.Dot(v))).Cross(normal).Scale(0.5 / normal.Dot(normal))
	start, end, axis := toCentre.Scale(-1), v.Sub(toCentre), normal.Unit()
	angle := math.Atan2(start.Cross(end).Dot(axis), start.Dot(end))
	if angle < 0 {
		angle += 2 * math.Pi
	}
	spin := kin.PoseError(to, from).Angular
	return course{centre: from.P.Add(toCentre), offset: start, swing: axis.Scale(angle), facing: from.R, spin: spin}, true
}

// cylinder moves from a pose at these rates of r, θ and z about the base's z axis.
// It fails if r is to change where it has no direction.
func cylinder(from, worldFromBase *kin.Pose, r, theta, z float64) (course, bool) {
	axis, offset := worldFromBase.R.Z, from.P.Sub(worldFromBase.P)
	outward := offset.AddScaled(-offset.Dot(axis), axis)
	drift, swing := outward.Unit().Scale(r).AddScaled(z, axis), axis.Scale(theta)
	c := course{centre: worldFromBase.P, offset: offset, drift: drift, swing: swing, facing: from.R, spin: swing}
	return c, r == 0 || outward.Norm() > 1e-6
}

// pathSpeedOf is the rate of s at which the tool keeps to a speed in m/s. Zero sets no bound.
func pathSpeedOf(perUnit kin.Twist, speed float64) float64 {
	if speed == 0 {
		return mostValue
	}
	return min(mostValue, speed/max(perUnit.Linear.Norm(), turningRadius*perUnit.Angular.Norm()))
}
