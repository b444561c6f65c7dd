package collide_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
	"armd/internal/testkit/arms"
	"armd/internal/testkit/touch"
)

// scene is a random arm among a wall, a post, a thin sheet and a room.
type scene struct {
	*rand.Rand
	robot *kin.Robot
	zones []zone.Zone
	model *collide.Model
	home  kin.Joints
}

func newScene(seed uint64) *scene {
	s := &scene{Rand: rand.New(rand.NewPCG(seed, 17))}
	s.robot = arms.Random(s.Rand, 2+s.IntN(7))
	if last := len(s.robot.Axes) - 1; seed%4 == 0 && !s.robot.Axes[0].Prismatic && !s.robot.Axes[last].Prismatic {
		mimic := s.robot.Axes[last]
		mimic.Joint, mimic.Multiplier, mimic.Offset = 0, -1.5, 0.3
		s.robot.Axes = append(s.robot.Axes, mimic)
	}
	s.home = s.anywhere()
	arms.Flesh(s.Rand, s.robot, &s.home)
	size := s.robot.Size()
	frame := func(distance float64) kin.Pose {
		turn := kin.FromRotationVector(kin.Vec3{X: s.NormFloat64(), Y: s.NormFloat64(), Z: s.NormFloat64()})
		return kin.Pose{R: turn, P: s.robot.Mount.P.AddScaled(-distance*size, turn.Z)}
	}
	s.zones = []zone.Zone{
		{Shape: zone.Plane, Rule: zone.KeepInside, Frame: frame(0.5), Links: true},
		{Shape: zone.Plane, Rule: zone.KeepInside, Frame: frame(0)},
		{Shape: zone.Box, Rule: zone.KeepOutside, Frame: frame(0.3), HalfSize: kin.Vec3{X: size, Y: 0.02 * size, Z: 0.03 * size}, Links: true},
		{Shape: zone.Box, Rule: zone.KeepOutside, Frame: frame(0.4), HalfSize: kin.Vec3{X: 0.1 * size, Y: 0.1 * size, Z: 5e-4}, Links: true},
		{Shape: zone.Box, Rule: zone.KeepInside, Frame: frame(0.1), HalfSize: kin.Vec3{X: size, Y: size, Z: size}, Links: true},
	}
	s.model = collide.NewModel(kin.NewChain(s.robot), zone.Barriers(s.zones))
	return s
}

func (s *scene) anywhere() (q kin.Joints) {
	for i := range s.robot.Joints {
		low, high := s.robot.Joints[i].Span()
		q[i] = low + (high-low)*s.Float64()
	}
	return q
}

func TestClearancesAgreeWithTheWitness(t *testing.T) {
	overlaps := 0
	for seed := range uint64(40) {
		s := newScene(seed)
		witness := touch.New(s.robot, s.zones, &s.home)
		for range 20 {
			q, least := s.anywhere(), math.Inf(1)
			for _, pair := range s.model.Pairs() {
				want := witness.Clearance(touch.Pair{Link: int(pair.Link), Other: int(pair.Other), Zone: pair.Zone}, &q)
				if got := s.model.Clearance(pair, &q); !(math.Abs(got-want) < 1e-6) {
					t.Fatalf("seed %d, %+v at %v: the clearance is %g, want %g", seed, pair, q, got, want)
				}
				least = min(least, want)
			}
			if _, got := s.model.Nearest(&q); !(math.Abs(got-least) < 1e-6) {
				t.Fatalf("seed %d at %v: the nearest pair is %g apart, want %g", seed, q, got, least)
			}
			if least < 0 {
				overlaps++
			}
		}
	}
	if overlaps < 100 {
		t.Errorf("only %d poses had an overlap", overlaps)
	}
}

func TestDistancesOfPlainCases(t *testing.T) {
	rod := kin.Capsule{To: kin.UnitX, Radius: 0.1}
	for name, c := range map[string]struct {
		other kin.Capsule
		want  float64
	}{
		"parallel":  {kin.Capsule{From: kin.Vec3{X: 0.5, Y: 1}, To: kin.Vec3{X: 3, Y: 1}, Radius: 0.2}, 0.7},
		"reversed":  {kin.Capsule{From: kin.Vec3{X: 3, Y: 1}, To: kin.Vec3{X: 0.5, Y: 1}, Radius: 0.2}, 0.7},
		"in line":   {kin.Capsule{From: kin.Vec3{X: 4}, To: kin.Vec3{X: 2}, Radius: 0.2}, 0.7},
		"crossing":  {kin.Capsule{From: kin.Vec3{X: 0.5, Y: -1}, To: kin.Vec3{X: 0.5, Y: 1}, Radius: 0.2}, -0.3},
		"a sphere":  {kin.Capsule{From: kin.Vec3{X: 0.5, Z: 1}, To: kin.Vec3{X: 0.5, Z: 1}, Radius: 0.2}, 0.7},
		"the same":  {rod, -0.2},
		"end to it": {kin.Capsule{From: kin.Vec3{X: 4, Y: 4}, To: kin.Vec3{X: 4, Y: 9}, Radius: 0.2}, 4.7},
	} {
		if a, b := collide.Between(&rod, &c.other), collide.Between(&c.other, &rod); math.Abs(a-c.want) > 1e-12 || math.Abs(b-c.want) > 1e-12 {
			t.Errorf("%s: %g and %g, want %g", name, a, b, c.want)
		}
	}
}

// A guard is sent along long, bent curves from wherever the last one ended, which is mostly at a contact.
func TestNothingTunnelsAndTheGuardStopsOnlyAtAContact(t *testing.T) {
	const curves, samples = 25, 150
	stops := 0
	for seed := range uint64(20) {
		s := newScene(seed)
		q, n := s.home, len(s.robot.Joints)
		guard, witness := s.model.NewGuard(), touch.New(s.robot, s.zones, &q)
		for range curves {
			var curve collide.Curve
			end, bulge := s.anywhere(), s.anywhere()
			for j := range n {
				curve[j] = [6]float64{q[j], 2 * (bulge[j] - q[j]), q[j] - 2*bulge[j] + end[j]}
			}
			guard.Begin(&q, collide.Planning)
			pair, free := guard.Reach(&curve)
			if _, blocked := guard.Blocks(&curve); blocked && free == 1 {
				t.Fatalf("seed %d: Blocks refuses the curve from %v that Reach passes", seed, q)
			}
			for k := 1; k <= samples; k++ {
				for j, at := 0, free*float64(k)/samples; j < n; j++ {
					q[j] = curve[j][0] + at*(curve[j][1]+at*curve[j][2])
				}
				if err := witness.Move(&q, 0); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
			_ = witness.Move(&q, 0) // it rests
			if free < 1 {
				stops++
				if left := s.model.Clearance(pair, &q); left > collide.LeastMargin+1e-4 {
					t.Fatalf("seed %d: stopped for %+v at %v, which is %g apart", seed, pair, q, left)
				}
			}
		}
	}
	if stops < 100 {
		t.Errorf("the guard stopped only %d curves", stops)
	}
}

func TestAGuardDoesNotAllocate(t *testing.T) {
	s := newScene(1)
	guard := s.model.NewGuard()
	if allocations := testing.AllocsPerRun(20, func() {
		from, to := s.anywhere(), s.anywhere()
		guard.Begin(&from, collide.Gating)
		guard.Line(&from, &to)
		guard.Reached(&from)
		guard.Below(&to)
	}); allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}
