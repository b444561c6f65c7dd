package ik_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/testkit/arms"
)

// squareWithinLimits is rightAngles, with the limit in place of an angle beyond it.
func squareWithinLimits(robot *kin.Robot, random *rand.Rand) kin.Joints {
	q := rightAngles(robot, random)
	for i, j := range robot.Joints {
		q[i] = min(max(q[i], j.Min), j.Max)
	}
	return q
}

// onLimits puts about half the joints on a limit.
func onLimits(robot *kin.Robot, random *rand.Rand) kin.Joints {
	q := anyJoints(robot, random)
	for i, j := range robot.Joints {
		if j.Type != kin.Continuous {
			q[i] = []float64{j.Min, j.Max, q[i], q[i]}[random.IntN(4)]
		}
	}
	return q
}

func TestPosesOnTheEdgeAreReachedWithinLimits(t *testing.T) {
	for _, arm := range append(arms.BuiltIn(t), arms.Published(t)...) {
		s := newSubject(arm.Robot)
		for _, how := range []drawing{{"right angles", squareWithinLimits}, {"on limits", onLimits}} {
			t.Run(arm.Name, func(t *testing.T) { s.repeat(t, how, *trips/2, false, s.reaches) })
			t.Run(arm.Name+" by position", func(t *testing.T) { s.repeat(t, how, *trips/2, true, s.reaches) })
		}
	}
}

// This arm's offsets of 0.2 mm leave a single solution at its full stretch, at the end of a long valley.
func TestANearlyIdealRedundantArmReachesItsFullStretch(t *testing.T) {
	s := newSubject(arms.Load(t, "kinova_gen3.urdf"))
	for _, shoulder := range []float64{0, 0.4, math.Pi / 2, -math.Pi / 2} {
		for _, wrist := range []float64{0, 1, math.Pi / 2, -math.Pi / 2} {
			q := kin.Joints{math.Pi / 2, shoulder, 0, 0, 0, wrist, math.Pi}
			if _, err := s.reaches(q, false); err != nil {
				t.Errorf("at %v: %v", q, err)
			}
		}
	}
}

func distance(a, b kin.Joints) float64 {
	a.AddScaled(-1, &b, kin.MaxJoints)
	return math.Sqrt(a.Dot(&a, kin.MaxJoints))
}

// The joints that gave the pose are one solution, so the answer should be no further from the seed.
func TestTheAnswerIsNearestTheSeed(t *testing.T) {
	for _, name := range []string{"franka_panda.urdf", "kinova_gen3.urdf", "openarm_v2.urdf", "redundant8r.toml", "abb_irb5400.urdf", "ur5.urdf"} {
		s := newSubject(arms.Load(t, name))
		for _, spread := range []float64{0, 0.05, 0.3, 1} {
			random, further := newRandom(0), 0
			for k := range *trips {
				q := anyJoints(s.robot, random)
				target, seed := ik.Target{Pose: toolPose(s.robot, q), PositionOnly: name == "ur5.urdf" || k%4 == 3}, q
				for i := range s.chain.N {
					seed[i] += uniform(random, -spread, spread)
				}
				solutions := s.solver.Solve(target, seed).Solutions
				first := slices.IndexFunc(solutions, func(s ik.Solution) bool { return s.WithinLimits })
				if first < 0 {
					t.Fatalf("%s: no solution for the pose at %v from %v", name, q, seed)
				}
				if distance(solutions[first].Q, seed) > distance(q, seed)+1e-6 {
					further++
				}
			}
			report := fmt.Sprintf("%s, seeds within %g: a nearer solution exists for %d of %d", name, spread, further, *trips)
			if t.Log(report); further > int(spread*float64(*trips)/20) {
				t.Error(report)
			}
		}
	}
}

// The OpenArm hangs with its elbow straight, which is both a limit and a singularity.
func TestAStraightElbowAsSeedKeepsTheAnswerNear(t *testing.T) {
	s, random := newSubject(arms.Load(t, "openarm_v2.urdf")), newRandom(0)
	for range 5 * *trips {
		q := anyJoints(s.robot, random)
		seed := q
		q[3], seed[3] = uniform(random, 0.01, 0.3), 0
		if got := s.solveAt(t, q, seed).Solutions[0].Q; distance(got, seed) > distance(q, seed)+1e-6 {
			t.Errorf("from %v the answer is %v, though %v is nearer", seed, got, q)
		}
	}
}

func TestSelfMotionHoldsThePose(t *testing.T) {
	for _, name := range []string{"iiwa14", "franka_panda.urdf", "redundant8r.toml", "planar3r.toml"} {
		s, random := newSubject(arms.Load(t, name)), newRandom(0)
		for range *trips / 4 {
			q := anyJoints(s.robot, random)
			target := ik.Target{Pose: toolPose(s.robot, q), PositionOnly: s.chain.N == 3}
			from := s.solver.Solve(target, q).Solutions[0]
			along := s.solver.SelfMotion(target, from, 12)
			if len(along) != 12 || slices.ContainsFunc(along, func(s ik.Solution) bool { return !s.WithinLimits }) {
				t.Fatalf("%s at %v: want 12 within the limits, got %v", name, q, along)
			}
			if err := s.audit(target, from.Q, along); err != nil {
				t.Fatalf("%s at %v: %v", name, q, err)
			}
		}
	}
}
