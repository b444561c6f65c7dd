package kin_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"armd/internal/kin"
)

func randomVector(random *rand.Rand) kin.Vec3 {
	return kin.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
}

func distance(a, b kin.Mat3) float64 {
	return max(a.X.Sub(b.X).Norm(), a.Y.Sub(b.Y).Norm(), a.Z.Sub(b.Z).Norm())
}

func TestAxisAngleAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		axis, angle, v := randomVector(random).Unit(), 7*random.NormFloat64(), randomVector(random)
		want := kin.Vec3(r3.NewRotation(angle, r3.Vec(axis)).Rotate(r3.Vec(v)))
		if got := kin.AxisAngle(axis, angle).Apply(v); got.Sub(want).Norm() > 1e-14 {
			t.Fatalf("%v about %v by %v: got %v, want %v", v, axis, angle, got, want)
		}
	}
}

func TestRPYTurnsAboutFixedAxes(t *testing.T) {
	want := kin.AxisAngle(kin.UnitZ, 0.3).Mul(kin.AxisAngle(kin.UnitY, -1.1)).Mul(kin.AxisAngle(kin.UnitX, 2))
	if got := kin.FromRPY(2, -1.1, 0.3); distance(got, want) > 1e-15 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEveryFormGivesTheRotationBack(t *testing.T) {
	rotations := []kin.Mat3{
		kin.NoRotation,
		kin.FromRPY(3.1418, 1.5710, 0.0002),
		kin.FromRPY(0.4, math.Pi/2, -0.9),
		kin.FromRPY(0.4, -math.Pi/2+1e-10, -0.9),
		kin.FromRows([3][3]float64{{0, 1, 0}, {1, 0, 0}, {0, 0, -1}}), // a half turn about (1, 1, 0)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		axis := randomVector(random).Unit()
		rotations = append(rotations, kin.AxisAngle(axis, math.Pi), kin.AxisAngle(axis, 4*random.Float64()))
	}
	for _, m := range rotations {
		forms := map[string]kin.Mat3{
			"rotation vector": kin.FromRotationVector(m.RotationVector()),
			"quaternion":      m.Quat().Matrix(),
			"roll pitch yaw":  kin.FromRPY(m.RPY()),
			"rows":            kin.FromRows(m.Rows()),
		}
		for form, back := range forms {
			if !(distance(back, m) < 1e-14) {
				t.Fatalf("%v through its %s is %v", m, form, back)
			}
		}
	}
}

func TestTinyRotationKeepsItsSize(t *testing.T) {
	from := kin.Pose{R: kin.FromRPY(1, 2, 3)}
	to := from.Displaced(kin.Twist{Angular: kin.Vec3{X: 0.6e-8, Z: 0.8e-8}})
	if got := kin.PoseError(&to, &from).Angular.Norm(); math.Abs(got-1e-8) > 1e-15 {
		t.Errorf("a rotation of 1e-8 rad measures %g", got)
	}
}
