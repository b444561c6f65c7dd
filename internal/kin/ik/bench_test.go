package ik_test

import (
	"slices"
	"testing"

	"armd/internal/kin/ik"
	"armd/internal/testkit/arms"
)

// benchmarkSolve times what `armd ik` calls, over 1,024 reachable poses, from the middle of the limits.
func benchmarkSolve(b *testing.B, name string) {
	s, random := newSubject(arms.Load(b, name)), newRandom(0)
	targets, seed := make([]ik.Target, 1024), s.solver.Middle()
	var result ik.Result
	for i := range targets {
		q := anyJoints(s.robot, random)
		targets[i].Pose = toolPose(s.robot, q)
		s.solver.SolveInto(&result, &targets[i], &seed)
		if !slices.ContainsFunc(result.Solutions, func(s ik.Solution) bool { return s.WithinLimits }) {
			b.Fatalf("the pose at %v is not solved", q)
		}
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		s.solver.SolveInto(&result, &targets[i%len(targets)], &seed)
	}
}

func BenchmarkAllSolutions(b *testing.B) {
	b.Run("wrist", func(b *testing.B) { benchmarkSolve(b, "kuka_kr6_r900.urdf") })
	b.Run("parallel", func(b *testing.B) { benchmarkSolve(b, "ur5.urdf") })
	b.Run("general", func(b *testing.B) { benchmarkSolve(b, "skew6r.toml") })
}

func BenchmarkRedundant(b *testing.B) { benchmarkSolve(b, "franka_panda.urdf") }
