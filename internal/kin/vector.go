package kin

import "math"

// Vec3 is a point or a direction in space.
type Vec3 struct{ X, Y, Z float64 }

// The unit vectors.
var (
	UnitX = Vec3{X: 1}
	UnitY = Vec3{Y: 1}
	UnitZ = Vec3{Z: 1}
)

// Vec makes a vector from its array form.
func Vec(a [3]float64) Vec3 { return Vec3{a[0], a[1], a[2]} }

// Array is the form that JSON uses.
func (a Vec3) Array() [3]float64 { return [3]float64{a.X, a.Y, a.Z} }

// Add returns a + b.
func (a Vec3) Add(b Vec3) Vec3 { return Vec3{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }

// Sub returns a − b.
func (a Vec3) Sub(b Vec3) Vec3 { return Vec3{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }

// Scale returns k·a.
func (a Vec3) Scale(k float64) Vec3 { return Vec3{k * a.X, k * a.Y, k * a.Z} }

// AddScaled returns a + k·b.
func (a Vec3) AddScaled(k float64, b Vec3) Vec3 { return Vec3{a.X + k*b.X, a.Y + k*b.Y, a.Z + k*b.Z} }

// turned rotates a pair of vectors in their plane, from a towards b.
func turned(a, b Vec3, cos, sin float64) (Vec3, Vec3) {
	return Vec3{cos*a.X + sin*b.X, cos*a.Y + sin*b.Y, cos*a.Z + sin*b.Z}, Vec3{cos*b.X - sin*a.X, cos*b.Y - sin*a.Y, cos*b.Z - sin*a.Z}
}

// Dot returns a · b.
func (a Vec3) Dot(b Vec3) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }

// Cross returns a × b.
func (a Vec3) Cross(b Vec3) Vec3 {
	return Vec3{a.Y*b.Z - a.Z*b.Y, a.Z*b.X - a.X*b.Z, a.X*b.Y - a.Y*b.X}
}

// Norm is the length of a.
func (a Vec3) Norm() float64 { return math.Sqrt(a.Dot(a)) }

// Unit is a at length one. The zero vector stays zero.
func (a Vec3) Unit() Vec3 {
	norm := a.Norm()
	if norm == 0 {
		return a
	}
	return a.Scale(1 / norm)
}

// Finite reports whether a holds neither NaN nor an infinity.
func (a Vec3) Finite() bool { return Finite(a.X) && Finite(a.Y) && Finite(a.Z) }

// Finite reports whether x is neither NaN nor an infinity.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// WrapAngle returns the angle in [−π, π] that points the same way.
func WrapAngle(angle float64) float64 { return angle - 2*math.Pi*math.Round(angle/(2*math.Pi)) }
