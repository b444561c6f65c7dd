package ik_test

import (
	"math"
	"testing"

	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/testkit/arms"
)

// De Luca's results for a polar arm, from Robotics 1 at Sapienza.
func TestPublishedIterationCounts(t *testing.T) {
	s := newSubject(arms.Load(t, "polar_rrp.toml"))
	regular, singular, doublySingular := kin.Joints{0, 0, 1}, kin.Joints{-math.Pi / 4, math.Pi / 2, 1}, kin.Joints{0, math.Pi / 2, 0}
	const anyCount = -1
	for _, c := range []struct {
		how        ik.Iteration
		seed       kin.Joints
		stop       ik.Stop
		iterations int
		residual   float64 // to two digits, if it was published
	}{
		{ik.Iteration{Method: ik.Newton}, regular, ik.Converged, 5, 1.5e-9},
		{ik.Iteration{Method: ik.Gradient, Step: 0.7}, regular, ik.Converged, 11, 5.7e-6},
		{ik.Iteration{Method: ik.Gradient, Step: 1}, regular, ik.MaxIterations, 500, 0},
		{ik.Iteration{Method: ik.Newton}, singular, ik.Singular, 0, 0},
		{ik.Iteration{Method: ik.Gradient, Step: 0.7}, singular, ik.Stalled, anyCount, 0},
		{ik.Iteration{Method: ik.Newton}, doublySingular, ik.Singular, 0, 0},
		{ik.Iteration{Method: ik.Gradient, Step: 0.7}, doublySingular, ik.Converged, 19, 0},
	} {
		c.how.Tolerance, c.how.MaxIterations = 1e-5, 500
		got := s.solver.Iterate(c.how, at(1, 1, 1), c.seed)
		if got.Stop != c.stop || (c.iterations != anyCount && got.Iterations != c.iterations) ||
			(c.residual > 0 && math.Abs(got.Miss.Residual()/c.residual-1) > 0.02) ||
			(c.stop == ik.Converged && distance(got.Q, kin.Joints{0.7854, 0.3398, 1.5}) > 1e-4) {
			t.Errorf("%+v: got %+v", c, *got)
		}
	}
}

func TestEveryOtherIterationLeavesAStall(t *testing.T) {
	s := newSubject(arms.Load(t, "polar_rrp.toml"))
	for _, how := range []ik.Iteration{{Method: ik.Gradient, Step: 0.7, Skew: 1}, {Method: ik.Gradient, Skew: 1}, {Method: ik.LM}, {Method: ik.Hybrid}} {
		how.Tolerance, how.MaxIterations = 1e-9, 500
		got := s.solver.Iterate(how, at(1, 1, 1), kin.Joints{-math.Pi / 4, math.Pi / 2, 1})
		if got.Stop != ik.Converged || toolPose(s.robot, got.Q).P.Sub(kin.Vec3{X: 1, Y: 1, Z: 1}).Norm() > 1e-9 {
			t.Errorf("%+v: got %+v", how, *got)
		}
	}
}

func TestLevenbergMarquardtEndsNearestATargetOutOfReach(t *testing.T) {
	s := newSubject(fromTable(row{a: 1}, row{a: 0.5}))
	got := s.solver.Iterate(ik.Iteration{Method: ik.LM, Tolerance: 1e-9, MaxIterations: 1000}, at(0, 3, 0), kin.Joints{0.3, 0.4})
	if got.Err() == nil || math.Abs(got.Miss.Position-1.5) > 1e-9 || apart(s.robot, got.Q, kin.Joints{math.Pi / 2}) > 1e-4 {
		t.Errorf("got %+v", *got)
	}
}

// Seeds at right angles are often singular, and targets at three times the distance out of reach.
func TestEveryIterationSaysTrulyHowItEnded(t *testing.T) {
	for _, arm := range arms.Published(t) {
		s, random := newSubject(arm.Robot), newRandom(0)
		for k := range 4 * len(ik.Methods) {
			target := ik.Target{Pose: toolPose(s.robot, rightAngles(s.robot, random)), PositionOnly: random.IntN(2) == 0}
			target.Pose.P = target.Pose.P.Scale(float64(1 + 2*random.IntN(2)))
			seen := 0
			how := ik.Iteration{Method: ik.Methods[k/4], Tolerance: 1e-6, MaxIterations: 100, Observe: func(ik.Miss) { seen++ }}
			got := s.solver.Iterate(how, target, rightAngles(s.robot, random))
			pose := toolPose(s.robot, got.Q)
			miss := kin.PoseError(&target.Pose, &pose)
			if target.PositionOnly {
				miss.Angular = kin.Vec3{}
			}
			residual := max(miss.Linear.Norm(), miss.Angular.Norm())
			if !(math.Abs(residual-got.Miss.Residual()) < 1e-8) || (got.Stop == ik.Converged) != (residual <= 1e-6) || seen != got.Iterations+1 {
				t.Errorf("%s by %s: %+v, with a true residual of %g and %d reports", arm.Name, how.Method, *got, residual, seen)
			}
		}
	}
}
