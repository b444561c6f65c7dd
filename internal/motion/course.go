package motion

import (
	"armd/internal/kin"
)

// TurningRadius, in metres, weighs a turn of the tool against a way of its point. So a speed of
// 100 mm/s allows 1 rad/s, and a blend of 1 mm allows 0.01 rad.
const TurningRadius = 0.1

// A Course is a path of the tool, by a parameter s from 0. The tool point starts at an offset from a
// centre, drifts along a line and is swung about an axis, which makes lines, arcs and the spirals of
// a cylindrical jog. Meanwhile the tool spins about one fixed axis, and may lean out about another and back.
type Course struct {
	Centre, Offset kin.Vec3
	Drift          kin.Vec3 // per unit s
	Swing          kin.Vec3 // rotation vector per unit s
	Facing         kin.Mat3
	Spin           kin.Vec3 // rotation vector per unit s

	Lean            kin.Vec3   // rotation vector, at its fullest
	LeanAt, LeanEnd float64    // s where that is, and where it is gone again
	SelfMotion      kin.Joints // per unit s: a redundant arm makes the part of it that leaves the tool alone
}

// At gives worldFromTool, and its derivative by s.
func (c *Course) At(s float64) (kin.Pose, kin.Twist) {
	offset, velocity := c.Offset.AddScaled(s, c.Drift), c.Drift
	if c.Swing != (kin.Vec3{}) {
		swung := kin.FromRotationVector(c.Swing.Scale(s))
		offset = swung.Apply(offset)
		velocity = swung.Apply(velocity).Add(c.Swing.Cross(offset))
	}
	facing, spin := kin.FromRotationVector(c.Spin.Scale(s)).Mul(c.Facing), c.Spin
	if c.Lean != (kin.Vec3{}) {
		// A parabola in u, which runs smoothly from 0 through ½ at LeanAt to 1.
		rest := c.LeanEnd - c.LeanAt
		whole := s*rest + c.LeanAt*(c.LeanEnd-s)
		u, rate := s*rest/whole, rest*c.LeanAt*c.LeanEnd/(whole*whole)
		leant := kin.FromRotationVector(c.Lean.Scale(4 * u * (1 - u)))
		facing, spin = leant.Mul(facing), leant.Apply(spin).AddScaled(4*(1-2*u)*rate, c.Lean)
	}
	return kin.Pose{R: facing, P: c.Centre.Add(offset)}, kin.Twist{Linear: velocity, Angular: spin}
}

// stretch makes the same course take k times as much s.
func (c *Course) stretch(k float64) {
	c.Drift, c.Swing, c.Spin = c.Drift.Scale(1/k), c.Swing.Scale(1/k), c.Spin.Scale(1/k)
	c.LeanAt, c.LeanEnd = k*c.LeanAt, k*c.LeanEnd
	c.SelfMotion.Scale(1/k, kin.MaxJoints)
}

// Line moves from a pose by this twist for each unit of s.
func Line(from *kin.Pose, twist kin.Twist) Course {
	return Course{Centre: from.P, Drift: twist.Linear, Facing: from.R, Spin: twist.Angular}
}

// cylinder moves from a pose at these rates of r, θ and z about the base's z axis.
// It fails if r is to change where it has no direction.
func cylinder(from, worldFromBase *kin.Pose, r, theta, z float64) (Course, bool) {
	axis, offset := worldFromBase.R.Z, from.P.Sub(worldFromBase.P)
	outward := offset.AddScaled(-offset.Dot(axis), axis)
	drift, swing := outward.Unit().Scale(r).AddScaled(z, axis), axis.Scale(theta)
	c := Course{Centre: worldFromBase.P, Offset: offset, Drift: drift, Swing: swing, Facing: from.R, Spin: swing}
	return c, r == 0 || outward.Norm() > 1e-6
}

// pathSpeedOf is the rate of s at which the tool keeps to a speed in m/s. Zero sets no bound.
func pathSpeedOf(perUnit kin.Twist, speed float64) float64 {
	if speed == 0 {
		return mostValue
	}
	return min(mostValue, speed/max(perUnit.Linear.Norm(), TurningRadius*perUnit.Angular.Norm()))
}
