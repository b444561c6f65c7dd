package ik_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/testkit/arms"
)

var (
	trips    = flag.Int("trips", 40, "round trips for each arm and each way to draw its joints")
	oddArms  = flag.Int("odd-arms", 48, "made-up arms of each kind")
	oddTrips = flag.Int("odd-trips", 5, "round trips for each made-up arm")
	baseSeed = flag.Uint64("seed", 1, "seeds the random arms and joints")
)

func newRandom(stream int) *rand.Rand { return rand.New(rand.NewPCG(*baseSeed, uint64(stream))) }

// subject is an arm under test.
type subject struct {
	robot  *kin.Robot
	chain  *kin.Chain
	solver *ik.Solver
	free   *ik.Solver // for the same arm without limits on its angles
}

func newSubject(robot *kin.Robot) *subject {
	chain := kin.NewChain(robot)
	return &subject{robot, chain, ik.New(chain), ik.New(kin.NewChain(unlimited(robot)))}
}

// audit checks what is promised of every list of solutions.
func (s *subject) audit(target ik.Target, seed kin.Joints, solutions []ik.Solution) error {
	previous := 0.0
	for k, solution := range solutions {
		pose := toolPose(s.robot, solution.Q)
		miss := kin.PoseError(&target.Pose, &pose)
		if !(miss.Linear.Norm() <= 1e-9 && (target.PositionOnly || miss.Angular.Norm() <= 1e-9)) {
			return fmt.Errorf("%v misses by %v", solution, miss)
		}
		within, distance := true, 0.0
		for i, j := range s.robot.Joints {
			q := solution.Q[i]
			within, distance = within && j.Margin(q) >= 0, distance+(q-seed[i])*(q-seed[i])
			other := q + math.Copysign(2*math.Pi, seed[i]-q)
			if repeatsEachTurn(s.robot, i) && j.Margin(other) >= 0 && (j.Margin(q) < 0 || math.Abs(other-seed[i]) < math.Abs(q-seed[i])-1e-9) {
				return fmt.Errorf("%v has joint %d on the wrong turn", solution, i+1)
			}
		}
		if within != solution.WithinLimits || distance < previous-1e-9 {
			return fmt.Errorf("%v is out of order, or wrong about its limits", solution)
		}
		previous = distance
		for _, other := range solutions[:k] {
			if other.Label == solution.Label || apart(s.robot, other.Q, solution.Q) < 1e-6 {
				return fmt.Errorf("%v repeats %v", solution, other)
			}
		}
	}
	return nil
}

// roundTrip checks that the pose at q leads back to q, from a seed that knows nothing of it.
func (s *subject) roundTrip(q kin.Joints, positionOnly bool) (complete bool, err error) {
	target, seed := ik.Target{Pose: toolPose(s.robot, q), PositionOnly: positionOnly}, s.solver.Middle()
	result, within := s.solver.Solve(target, seed), 1e-6
	for i, j := range s.robot.Joints {
		if margin := j.Margin(q[i]); -1e-6 < margin && margin < 0 {
			within = 1e-3 // it is moved onto the limit, if the pose allows
		}
	}
	if err := s.audit(target, seed, result.Solutions); err != nil {
		return false, err
	}
	if s.lists(result, q, within) {
		return result.Complete, nil
	}
	// Rounding blurs a multiple root, and a continuum is listed by its point nearest the seed. Either
	// counts if a solution was flagged, and if q is listed when it is the seed and no limit is in the way.
	if !slices.ContainsFunc(result.Solutions, func(s ik.Solution) bool { return s.Singular }) {
		return false, fmt.Errorf("lost, with σ_min %.2g: %d others", s.chain.SigmaMin(&q), len(result.Solutions))
	}
	if sigma := s.chain.SigmaMin(&q); sigma < 1e-12 && !isSquare(s.robot, q) {
		return result.Complete, nil // too flat for the pose to fix the joints, yet no continuum
	}
	if !s.lists(result, q, 1e-3) && !s.lists(s.free.Solve(target, q), q, 1e-3) {
		return false, fmt.Errorf("lost even as the seed, with σ_min %.2g", s.chain.SigmaMin(&q))
	}
	return result.Complete, nil
}

func (s *subject) lists(result *ik.Result, q kin.Joints, within float64) bool {
	return slices.ContainsFunc(result.Solutions, func(found ik.Solution) bool { return apart(s.robot, found.Q, q) < within })
}

// reaches checks that some solution within the limits is found for the pose at q.
func (s *subject) reaches(q kin.Joints, positionOnly bool) (complete bool, err error) {
	target, seed := ik.Target{Pose: toolPose(s.robot, q), PositionOnly: positionOnly}, s.solver.Middle()
	result := s.solver.Solve(target, seed)
	if !slices.ContainsFunc(result.Solutions, func(s ik.Solution) bool { return s.WithinLimits }) {
		return false, errors.New("no solution within the limits")
	}
	return result.Complete, s.audit(target, seed, result.Solutions)
}

type drawing struct {
	name string
	draw func(*kin.Robot, *rand.Rand) kin.Joints
}

var (
	atRandom = drawing{"random", anyJoints}
	square   = drawing{"right angles", rightAngles}
	nearly   = drawing{"near right angles", nearRightAngles}
)

// repeat runs a check on many draws, and logs the rates.
func (s *subject) repeat(t *testing.T, how drawing, count int, positionOnly bool, check func(kin.Joints, bool) (bool, error)) {
	t.Run(how.name, func(t *testing.T) {
		random, lost, complete := newRandom(0), 0, 0
		draws := map[kin.Joints]int{} // right angles repeat, and the same input gives the same output
		for range count {
			draws[how.draw(s.robot, random)]++
		}
		for q, times := range draws {
			sure, err := check(q, positionOnly)
			if err != nil {
				if lost += times; lost <= 2*times {
					t.Errorf("at %#v: %v\n%s", q[:s.chain.N], err, s.robot.Name)
				}
			} else if sure {
				complete += times
			}
		}
		t.Logf("%s (%s): %d lost and %d complete in %d", s.solver.Family(), s.solver.Method(), lost, complete, count)
	})
}

func (s *subject) roundTrips(t *testing.T, name string, count int, drawings ...drawing) {
	t.Run(name, func(t *testing.T) {
		for _, how := range drawings {
			s.repeat(t, how, count, false, s.roundTrip)
		}
	})
}

func TestRoundTripsOfPublishedArms(t *testing.T) {
	for i, arm := range arms.Published(t) {
		if n := len(arm.Robot.Joints); n <= 6 && n == len(arm.Robot.Axes) {
			newSubject(arm.Robot).roundTrips(t, arm.Name, *trips, atRandom, square)
			newSubject(disturbed(arm.Robot, newRandom(i), 1)).roundTrips(t, arm.Name+" disturbed", *trips, atRandom, square)
		}
	}
}

func TestRoundTripsOfGeneralArms(t *testing.T) {
	for i := range 20 {
		newSubject(generalArm(newRandom(i), 6)).roundTrips(t, fmt.Sprint(i), *trips, atRandom, square)
	}
}

func TestRoundTripsNearSingularities(t *testing.T) {
	for i, arm := range arms.Published(t) {
		if n := len(arm.Robot.Joints); n == 6 && n == len(arm.Robot.Axes) {
			for _, scale := range []float64{0, 1e-3, 1} {
				newSubject(disturbed(arm.Robot, newRandom(i), scale)).roundTrips(t, fmt.Sprint(arm.Name, " ", scale), *trips/4, nearly)
			}
		}
	}
}

func TestRoundTripsOfSquareArms(t *testing.T) {
	for i := range 100 {
		random := newRandom(i)
		s := newSubject(squareArm(random, min(2+i%10, 6)))
		if s.solver.Family() != "redundant" {
			s.roundTrips(t, fmt.Sprint(i), *trips/10, atRandom, square)
		}
	}
}

func TestRoundTripsOfRedundantAndMimicArms(t *testing.T) {
	for _, arm := range append(arms.BuiltIn(t), arms.Published(t)...) {
		if s := newSubject(arm.Robot); len(arm.Robot.Axes) > 6 {
			t.Run(arm.Name, func(t *testing.T) { s.repeat(t, atRandom, *trips, false, s.reaches) })
		}
	}
}

func TestRoundTripsByPositionAlone(t *testing.T) {
	for _, arm := range arms.Published(t) {
		s := newSubject(arm.Robot)
		check := s.reaches
		if s.chain.N <= 3 && s.solver.Family() != "planar 3R" {
			check = s.roundTrip
		}
		t.Run(arm.Name, func(t *testing.T) { s.repeat(t, atRandom, *trips, true, check) })
	}
}
