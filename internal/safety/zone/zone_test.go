package zone

import (
	"math"
	"math/rand/v2"
	"testing"

	"armd/internal/kin"
)

func TestClearance(t *testing.T) {
	frame := kin.Pose{R: kin.AxisAngle(kin.UnitZ, math.Pi/2), P: kin.Vec3{X: 1}}
	box := Zone{Shape: Box, Rule: KeepOutside, Frame: frame, HalfSize: kin.Vec3{X: 0.3, Y: 0.1, Z: 0.2}}
	cage, floor := box, Zone{Shape: Plane, Rule: KeepInside, Frame: frame}
	cage.Rule = KeepInside
	for _, c := range []struct {
		zone  Zone
		point kin.Vec3
		want  float64
	}{
		{box, kin.Vec3{X: 1.5}, 0.4},
		{box, kin.Vec3{X: 1.4, Y: 0.7}, 0.5},
		{box, kin.Vec3{X: 1}, -0.1},
		{cage, kin.Vec3{X: 1, Y: 0.25}, 0.05},
		{cage, kin.Vec3{X: 1, Z: 1}, -0.8},
		{floor, kin.Vec3{X: 9, Z: 0.2}, 0.2},
		{floor, kin.Vec3{Z: -0.2}, -0.2},
	} {
		if got := c.zone.Clearance(c.point); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%+v at %v: got %g, want %g", c.zone, c.point, got, c.want)
		}
	}
}

func TestClearAlongAgreesWithDenseSampling(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	vector := func() kin.Vec3 {
		return kin.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
	}
	for range 1000 {
		z := Zone{
			Shape: Shape(random.IntN(2)), Rule: Rule(random.IntN(3)), HalfSize: kin.Vec3{X: 1, Y: 0.5, Z: random.Float64() / 100},
			Frame: kin.Pose{R: kin.FromRotationVector(vector()), P: vector().Scale(0.1)},
		}
		a, b, least := vector(), vector(), math.Inf(1)
		for i := range 2001 {
			least = min(least, z.Clearance(a.AddScaled(float64(i)/2000, b.Sub(a))))
		}
		if z.ClearAlong(a, b, least+1e-4) || !z.ClearAlong(a, b, least-5e-3) {
			t.Fatalf("%+v from %v to %v: the least clearance is %g", z, a, b, least)
		}
	}
}
