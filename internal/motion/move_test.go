package motion_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/planner"
)

// quickest is the textbook time of a jerk-limited move from rest to rest.
func quickest(distance, speed, acceleration, jerk float64) float64 {
	rise := func(speed float64) float64 {
		if speed < acceleration*acceleration/jerk {
			return 2 * math.Sqrt(speed/jerk)
		}
		return speed/acceleration + acceleration/jerk
	}
	for speed*rise(speed) > distance {
		speed *= 0.9999
	}
	return rise(speed) + distance/speed
}

func TestJointMoveIsStraightAndAsQuickAsItsLimitsAllow(t *testing.T) {
	eachArm(t, 1, 12, func(w *watch) {
		random := rand.New(rand.NewPCG(2, 2))
		for _, reach := range []float64{1e-4, 0.01, 0.2, 1} {
			from, to := *w.Target(), kin.Joints{}
			speed, acceleration, jerk := math.Inf(1), math.Inf(1), math.Inf(1)
			for i, joint := range w.chain.Robot.Joints {
				low, high := joint.Span()
				to[i] = from[i] + reach*(low+(high-low)*random.Float64()-from[i])
				step := math.Abs(to[i] - from[i])
				speed, acceleration, jerk = min(speed, joint.Velocity/step), min(acceleration, joint.Acceleration/step), min(jerk, joint.Jerk/step)
			}
			w.offPath = func(*kin.Pose) (off float64) {
				share := (w.Target()[0] - from[0]) / (to[0] - from[0])
				for i := range w.chain.N {
					off = max(off, math.Abs(from[i]+share*(to[i]-from[i])-w.Target()[i]))
				}
				return off
			}
			w.mustMove(planner.Move{Kind: planner.Joints, Joints: to})
			took, best := w.finish(motion.Arrived), quickest(1, speed, acceleration, jerk)
			if to.AddScaled(-1, w.Target(), w.chain.N); took > best*1.001+2*period || to.Dot(&to, w.chain.N) > 1e-18 {
				w.failf("took %g s, where %g would do, and missed by %v", took, best, to)
			}
		}
	})
}

func TestLineKeepsItsSpeedAndTurnsTheToolEvenly(t *testing.T) {
	w := watchArm(t, "ur10")
	start, whole := w.tool(), kin.Twist{Linear: kin.Vec3{Y: 0.3, Z: -0.2}, Angular: kin.Vec3{X: 0.4, Z: 0.3}}
	target := start.Displaced(whole)
	w.offPath = func(tool *kin.Pose) float64 {
		want := start.Displaced(whole.Scale(tool.P.Sub(start.P).Norm() / whole.Linear.Norm()))
		miss := kin.PoseError(&want, tool)
		return max(miss.Linear.Norm(), miss.Angular.Norm())
	}
	w.mustMove(planner.Move{Kind: planner.Line, Target: target, Speed: 0.1})
	for w.run(0.3); w.cycles < 3300; w.step() {
		if math.Abs(w.speed-0.1) > 2e-4 {
			w.failf("the tool goes at %g m/s", w.speed)
		}
	}
	w.finish(motion.Arrived)
	w.wantPose(&target)
}

func TestArcGoesTheLongWayRoundThroughItsViaPoint(t *testing.T) {
	w := watchArm(t, "ur10")
	centre := w.tool().P.AddScaled(-0.1, kin.UnitX)
	via, end, nearest := centre.AddScaled(-0.1, kin.UnitX), centre.AddScaled(0.1, kin.UnitY), 1.0
	w.offPath = offCircle(centre, kin.UnitZ, 0.1)
	w.mustMove(planner.Move{Kind: planner.Arc, Via: kin.Pose{P: via}, Target: kin.Pose{P: end}, KeepOrientation: true, Speed: 0.2})
	for ; w.Report().Activity != motion.Idle; w.step() {
		nearest = min(nearest, w.tool().P.Sub(via).Norm())
	}
	if w.wantAt(end, 1e-6); nearest > 2e-4 {
		w.failf("it passed the via point at %g m", nearest)
	}
}

// square goes round three corners, starting and ending where the arm is.
func (w *watch) square(side, speed, blend float64) (corners []kin.Vec3, moves []planner.Move) {
	start := w.tool().P
	for _, corner := range []kin.Vec3{{Y: side}, {Y: side, Z: -side}, {Z: -side}, {}} {
		corners, moves = append(corners, start.Add(corner)), append(moves, lineTo(start.Add(corner), speed, blend))
	}
	return corners, moves
}

func TestBlendsStayInsideTheirRadiusAndSaveTime(t *testing.T) {
	eachArm(t, 6, 12, func(w *watch) {
		side := 0.05 * w.chain.Length
		radius, home := side/4, *w.Target()
		corners, moves := w.square(side, side, 0)
		var stopping float64
		for _, m := range moves {
			w.mustMove(m)
			stopping += w.finish(motion.Arrived)
		}

		w.place(home)
		w.offPath = func(tool *kin.Pose) float64 {
			off := math.Inf(1)
			for i, corner := range corners {
				if i < 3 && tool.P.Sub(corner).Norm() <= radius {
					return 0
				}
				off = min(off, offLine(corner, corner.Sub(corners[(i+3)%4]))(tool))
			}
			return off
		}
		_, moves = w.square(side, side, radius)
		w.mustMove(moves...)
		began, slowest := w.cycles, math.Inf(1)
		for ; w.Report().Activity != motion.Idle; w.step() {
			if w.tool().P.Sub(corners[3]).Norm() > side/2 {
				slowest = min(slowest, w.speed)
			}
		}
		took := float64(w.cycles-began) * period
		if w.wantAt(corners[3], 1e-6); took >= stopping || slowest < 0.2*side {
			w.failf("%g s against %g with stops, and down to %.2f of its speed", took, stopping, slowest/side)
		}
	})
}

func TestPauseAnywhereKeepsThePathAndResumeEndsIt(t *testing.T) {
	w := watchArm(t, "ur10")
	home := *w.Target()
	corners, moves := w.square(0.2, 0.5, 0.05)
	w.mustMove(moves...)
	path := []kin.Vec3{w.tool().P}
	for w.Report().Activity != motion.Idle {
		w.step()
		path = append(path, w.tool().P)
	}

	for pauseAt := 0.05; pauseAt < 1.5; pauseAt += 0.07 {
		w.place(home)
		next := 1
		w.offPath = func(tool *kin.Pose) float64 {
			for next+1 < len(path) && tool.P.Sub(path[next]).Dot(path[next].Sub(path[next-1])) >= 0 {
				next++
			}
			return offLine(path[next], path[next].Sub(path[next-1]))(tool)
		}
		w.mustMove(moves...)
		w.run(pauseAt)
		w.Pause()
		if w.run(0.5); w.speed != 0 || w.Report().Activity != motion.Paused {
			w.failf("not paused")
		}
		w.Resume()
		w.finish(motion.Arrived)
		w.wantAt(corners[3], 1e-6)
	}
}

func TestArmStopsOnItsPathWhenThePlannerFallsBehind(t *testing.T) {
	w := watchArm(t, "ur10")
	start := w.tool().P
	end := start.Add(kin.Vec3{Y: -0.6, Z: -0.3})
	w.offPath = offLine(start, end.Sub(start))
	w.mustMove(lineTo(end, 1, 0))
	half := len(w.unfed) / 2
	late := w.unfed[half:]
	w.unfed = w.unfed[:half]
	if w.run(2); w.speed != 0 || w.Report().Limit.Limiter != motion.Starved {
		w.failf("it does not wait for the planner")
	}
	w.unfed = late
	w.finish(motion.Arrived)
	w.wantAt(end, 1e-6)
}

func TestImpossibleMovesAreRefusedWithWhereAndWhy(t *testing.T) {
	w := watchArm(t, "ur10")
	here, beyond := w.tool().P, *w.Target()
	beyond[0] = 7
	for want, m := range map[string]planner.Move{
		"leaves the arm's reach":                    lineTo(kin.Vec3{X: 9}, 0, 0),
		"joint 1 (base) would pass its upper limit": {Kind: planner.Joints, Joints: beyond},
	} {
		var where *planner.PathError
		if err := w.move(m); !errors.As(err, &where) || !strings.Contains(err.Error(), want) || where.Fraction <= 0 || where.Fraction >= 1 {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for want, m := range map[string]planner.Move{
		"lie on one line": {Kind: planner.Arc, Via: kin.Pose{P: here.AddScaled(0.1, kin.UnitY)}, Target: kin.Pose{P: here.AddScaled(0.2, kin.UnitY)}, KeepOrientation: true},
		"not a number":    lineTo(kin.Vec3{X: math.NaN()}, 0, 0),
	} {
		if err := w.move(m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	w.run(0.1)
	w.wantAt(here, 0)

	if err := w.move(lineTo(kin.Vec3{X: 9}, 0, 0)); strings.Contains(err.Error(), "jog joint") {
		t.Errorf("it would free an arm that is free: %v", err)
	}
	w.place(kin.Joints{})
	if err := w.move(lineTo(here, 0, 0)); err == nil || !strings.Contains(err.Error(), "starts at a singularity") || !freeingJog.MatchString(err.Error()) {
		t.Errorf("from all zeros: %v", err)
	}
}

func BenchmarkPlanBlendedLine(b *testing.B) {
	w := watchArm(b, "ur10")
	_, moves := w.square(0.2, 0.5, 0.02)
	route := w.planner.Begin(w.Target())
	for i := 0; b.Loop(); i++ {
		if _, err := route.Add(&moves[i%len(moves)]); err != nil {
			b.Fatal(err)
		}
	}
}
