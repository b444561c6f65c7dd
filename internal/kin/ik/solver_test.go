package ik_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

const degree = math.Pi / 180

// solveAt solves for the pose at q, and audits the answer.
func (s *subject) solveAt(t *testing.T, q, seed kin.Joints) *ik.Result {
	t.Helper()
	return s.solve(t, ik.Target{Pose: toolPose(s.robot, q)}, seed)
}

func (s *subject) solve(t *testing.T, target ik.Target, seed kin.Joints) *ik.Result {
	t.Helper()
	result := s.solver.Solve(target, seed)
	if err := s.audit(target, seed, result.Solutions); err != nil {
		t.Fatal(err)
	}
	return result
}

func at(x, y, z float64) ik.Target {
	return ik.Target{Pose: kin.Pose{P: kin.Vec3{X: x, Y: y, Z: z}}, PositionOnly: true}
}

func TestFamiliesComeFromTheGeometry(t *testing.T) {
	const closed, refined = "closed form", "closed form, refined by Newton"
	for name, want := range map[string][2]string{
		"planar2r.toml":           {"planar 2R", closed},
		"planar3r.toml":           {"planar 3R", closed},
		"polar_rrp.toml":          {"polar RRP", closed},
		"elbow3r.toml":            {"elbow 3R", closed},
		"scara_icube.urdf":        {"SCARA", closed},
		"desktop4r.toml":          {"desktop 4R", closed},
		"open_manipulator_x.urdf": {"desktop 4R", closed},
		"so101.urdf":              {"desktop 5R", closed},
		"arm321.toml":             {"spherical wrist", closed},
		"stanford.toml":           {"spherical wrist", closed},
		"kuka_kr6_r900.urdf":      {"spherical wrist", closed},
		"agilex_piper.urdf":       {"nearly spherical wrist", refined},
		"ur5.urdf":                {"three parallel axes", closed},
		"fanuc_crx10ial.urdf":     {"general 6R", "elimination"},
		"kinova_jaco2.urdf":       {"general 6R", "elimination"},
		"franka_panda.urdf":       {"redundant", "numerical search"},
		"abb_irb5400.urdf":        {"mimic chain", "numerical search"},
	} {
		s := ik.New(kin.NewChain(arms.Load(t, name)))
		if got := [2]string{s.Family(), s.Method()}; got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func TestTheTurnNearestTheSeedIsListed(t *testing.T) {
	s := newSubject(arms.Load(t, "kuka_kr6_r900.urdf"))
	q := kin.Joints{0.2, -1, 0.8, 0.3, 0.7, 345 * degree}
	seed := q
	seed[5] = 340 * degree
	if got := s.solveAt(t, q, seed).Solutions[0].Q; distance(got, q) > 1e-9 {
		t.Errorf("got %v, want %v", got, q)
	}
}

func TestAStraightWristStaysByTheSeed(t *testing.T) {
	for _, name := range []string{"puma600", "ur10", "kuka_kr6_r900.urdf", "stanford.toml"} {
		s, random := newSubject(arms.Load(t, name)), newRandom(0)
		q := kin.Joints{0.2, -1, 0.8, 0.3, 0, -0.6}
		for range 20 {
			target := ik.Target{Pose: toolPose(s.robot, q)}
			rows := target.Pose.R.Rows()
			for i := range 9 {
				rows[i/3][i%3] *= 1 + float64(random.IntN(9)-4)*0x1p-52
			}
			target.Pose.R = kin.FromRows(rows)
			if got := s.solve(t, target, q).Solutions[0]; distance(got.Q, q) > 1e-7 || !got.Singular {
				t.Fatalf("%s: got %v, want %v and a flag", name, got, q)
			}
		}
	}
}

func TestFullStretchHasOneSolution(t *testing.T) {
	s := newSubject(arms.Load(t, "planar2r.toml"))
	for _, heading := range []float64{0, 0.7, math.Pi} {
		for _, reach := range []float64{2 - 1e-12, 2, 2 + 1e-12} {
			result := s.solve(t, at(reach*math.Cos(heading), reach*math.Sin(heading), 0), kin.Joints{})
			if got := result.Solutions; len(got) != 1 || !got[0].Singular || !result.Complete {
				t.Errorf("at %v m and %v rad: %v", reach, heading, got)
			}
		}
	}
}

func TestAJointAtHalfATurnIsFound(t *testing.T) {
	s := newSubject(arms.Load(t, "skew6r.toml"))
	for i := range 6 {
		q := kin.Joints{0.3, -0.8, 1.1, 0.5, -1.9, 2.2}
		q[i] = math.Pi
		if result := s.solveAt(t, q, kin.Joints{}); !s.lists(result, q, 1e-9) || !result.Complete {
			t.Errorf("%v is not among %v", q, result.Solutions)
		}
	}
}

func TestLabelsNameShoulderElbowAndWrist(t *testing.T) {
	s := newSubject(arms.Load(t, "kuka_kr6_r900.urdf"))
	target := ik.Target{Pose: kin.Pose{R: kin.FromRPY(0.3, 2, 0.2), P: kin.Vec3{X: 0.5, Y: 0.1, Z: 0.5}}}
	elbowHeight := map[string]float64{}
	for _, solution := range s.solve(t, target, kin.Joints{}).Solutions {
		var posture kin.Posture
		s.chain.Place(&solution.Q, &posture)
		elbowHeight[solution.Label] = posture.Elbow.Z
		if solution.Is("front") != (math.Abs(solution.Q[0]) < math.Pi/2) || solution.Is("noflip") != (solution.Q[4] > 0) {
			t.Errorf("%v has the wrong label", solution)
		}
		if again := s.solver.Label(solution.Q); again != solution.Label {
			t.Errorf("%v is also called %s", solution, again)
		}
	}
	for _, pattern := range []string{"front-?-flip", "front-?-noflip", "back-?-flip", "back-?-noflip"} {
		up, down := elbowHeight[strings.Replace(pattern, "?", "up", 1)], elbowHeight[strings.Replace(pattern, "?", "down", 1)]
		if len(elbowHeight) != 8 || up <= down {
			t.Errorf("%s: the elbows' heights are %v", pattern, elbowHeight)
		}
	}
}

func TestAnswersDoNotDependOnWhatWasAskedBefore(t *testing.T) {
	for _, arm := range arms.Published(t) {
		s, random := newSubject(arm.Robot), newRandom(0)
		var used ik.Result
		for k := range 8 {
			q, seed := rightAngles(s.robot, random), anyJoints(s.robot, random)
			if k%2 == 0 {
				q = anyJoints(s.robot, random)
			}
			target := ik.Target{Pose: toolPose(s.robot, q), PositionOnly: k%3 == 0}
			s.solver.SolveInto(&used, &target, &seed)
			if fresh := s.solver.Solve(target, seed); !slices.Equal(fresh.Solutions, used.Solutions) || fresh.Complete != used.Complete {
				t.Errorf("%s at %v: %v, and then %v", arm.Name, q, used.Solutions, fresh.Solutions)
			}
		}
	}
}

func TestClosedFormsDoNotAllocate(t *testing.T) {
	for _, arm := range arms.Published(t) {
		s, random := newSubject(arm.Robot), newRandom(0)
		if s.solver.Method() != "closed form" {
			continue
		}
		var result ik.Result
		targets, seed := make([]ik.Target, 20), s.solver.Middle()
		for i := range targets {
			targets[i].Pose = toolPose(s.robot, anyJoints(s.robot, random))
		}
		if count := testing.AllocsPerRun(1, func() {
			for i := range targets {
				s.solver.SolveInto(&result, &targets[i], &seed)
			}
		}); count > 0 {
			t.Errorf("%s: %v allocations", arm.Name, count)
		}
	}
}

// A round trip shows one solution. Here Levenberg–Marquardt, which shares no algebra with the
// complete methods, looks for the others.
func TestNoIterationFindsASolutionThatACompleteListLacks(t *testing.T) {
	how := ik.Iteration{Method: ik.LM, Tolerance: 1e-12, MaxIterations: 100}
	for _, name := range []string{"manseur_doty.toml", "fanuc_crx10ial.urdf", "kinova_jaco2.urdf", "agilex_piper.urdf", "ur5.urdf"} {
		s, random, converged := newSubject(unlimited(arms.Load(t, name))), newRandom(0), 0
		for range 1 + *trips/20 {
			target := ik.Target{Pose: toolPose(s.robot, anyJoints(s.robot, random))}
			result := s.solve(t, target, kin.Joints{})
			for range 30 {
				if outcome := s.solver.Iterate(how, target, anyJoints(s.robot, random)); outcome.Stop == ik.Converged {
					if converged++; !s.lists(result, outcome.Q, 1e-6) {
						t.Fatalf("%s: %v is not among %v", name, outcome.Q, result.Solutions)
					}
				}
			}
		}
		if converged < 20 {
			t.Errorf("%s: only %d iterations converged", name, converged)
		}
	}
}

func TestNumbersThatAreNotFiniteHaveNoSolutions(t *testing.T) {
	for _, name := range []string{"ur10", "iiwa14", "skew6r.toml"} {
		s := newSubject(arms.Load(t, name))
		for _, bad := range []float64{math.NaN(), math.Inf(1), 1e300} {
			good := ik.Target{Pose: toolPose(s.robot, kin.Joints{1, 1, 1, 1, 1, 1})}
			for _, result := range []*ik.Result{s.solver.Solve(at(bad, 0, 0), kin.Joints{}), s.solver.Solve(good, kin.Joints{bad})} {
				if len(result.Solutions) > 0 || result.Complete {
					t.Errorf("%s with %v: %v", name, bad, result.Solutions)
				}
			}
		}
	}
}

func TestAnUnreachableTargetIsExplained(t *testing.T) {
	robot := fromTable(row{a: 1}, row{a: 0.5})
	robot.Joints[1] = kin.Joint{Name: "elbow", Min: -90 * degree, Max: 90 * degree}
	s, bent := newSubject(robot), math.Hypot(1, 0.5)
	turned := ik.Target{Pose: kin.Pose{R: kin.FromRPY(0, 0, 2), P: kin.Vec3{X: 1.4}}}
	for _, c := range []struct {
		target   ik.Target
		cause    ik.Cause
		distance float64
		text     string
	}{
		{at(0, 2, 0), ik.OutOfReach, 0.5, "out of reach; the nearest pose is 500.0 mm away, at x 0.0 mm  y 1500.0 mm"},
		{at(-1.5-1e-7, 0, 0), ik.OutOfReach, 1e-7, "0.0001"},
		{at(1.2, 0, 0.25), ik.OutOfReach, 0.25, "250.0 mm away"},
		{at(math.Sqrt(0.75), 0, 0), ik.AtLimit, bent - math.Sqrt(0.75), "joint 2 (elbow) would be 30.0° beyond its"},
		{turned, ik.OutOfReach, math.NaN(), "the position alone can be reached"},
	} {
		u := s.solver.Diagnose(c.target, kin.Joints{})
		if u == nil || u.Cause != c.cause || math.Abs(u.Distance-c.distance) > 1e-9 || !reflect.DeepEqual(u.Pose, s.chain.Forward(&u.Q)) {
			t.Fatalf("%v: %+v", c.target.Pose.P, u)
		}
		testkit.WantError(t, u, c.text)
	}
	if u := s.solver.Diagnose(at(1.2, 0, 0), kin.Joints{}); u != nil {
		t.Errorf("a reachable target: %v", u)
	}
}

// The arm at q is a known distance from a target moved off its pose, so the nearest pose is no further.
func TestTheNearestPoseIsNoFurtherThanAKnownOne(t *testing.T) {
	for _, arm := range arms.Published(t) {
		s, random := newSubject(arm.Robot), newRandom(0)
		for range *trips / 8 {
			q, offset := onLimits(s.robot, random), anyPose(random, 0.3*s.robot.Size()).P
			target := ik.Target{Pose: toolPose(s.robot, q).Displaced(kin.Twist{Linear: offset}), PositionOnly: random.IntN(2) == 0}
			u := s.solver.Diagnose(target, s.solver.Middle())
			if u != nil && !(math.Hypot(u.Distance, u.Angle*s.robot.Size()) <= offset.Norm()+1e-9) {
				t.Errorf("%s at %v, moved by %v: %v", arm.Name, q[:s.chain.N], offset, u)
			}
		}
	}
}
