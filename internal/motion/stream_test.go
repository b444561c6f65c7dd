package motion_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/predict"
	"armd/internal/safety/zone"
)

// A sender streams to a watch as a client with timestamps would, through a predictor.
type sender struct {
	*watch
	predictor           *predict.Predictor
	random              *rand.Rand
	rate, jitter, delay float64
	setpoint            func(t float64) motion.Request
	stamp               func(t float64) float64 // the client's clock
	now, sent, due      float64
}

func newSender(w *watch, rate float64, setpoint func(t float64) motion.Request) *sender {
	s := &sender{watch: w, predictor: predict.New(w.chain), random: rand.New(rand.NewPCG(1, uint64(rate))), rate: rate, jitter: 0.4, setpoint: setpoint}
	s.stamp, s.due = func(t float64) float64 { return 1.7e9 + t }, s.jitter/rate
	return s
}

// stream runs until a time, and calls each after every cycle.
func (s *sender) stream(until float64, each func()) {
	for s.now < until {
		for ; s.due <= s.now; s.due = (s.sent + s.jitter*s.random.Float64()) / s.rate {
			r := s.setpoint(s.sent / s.rate)
			s.predictor.Add(&r, s.stamp(s.sent/s.rate), s.delay, s.now)
			s.sent++
		}
		if s.predictor.Due(s.now) {
			r := s.predictor.Request(s.now)
			if r.Setpoint.Age += period; s.Start(&r) != motion.Accepted {
				s.failf("refused: %+v", r)
			}
		}
		s.now += period
		if s.step(); each != nil {
			each()
		}
	}
}

func timedPose(pose kin.Pose) motion.Request {
	return motion.Request{Kind: motion.Stream, Target: pose, Setpoint: motion.Setpoint{Timed: true}}
}

func jointSetpoint(q kin.Joints, timed bool) motion.Request {
	return motion.Request{Kind: motion.Stream, KeepOrientation: true, Setpoint: motion.Setpoint{Form: motion.JointForm, Joints: q, Timed: timed}}
}

func along(start kin.Pose, y float64) kin.Pose {
	return start.Displaced(kin.Twist{Linear: kin.Vec3{Y: y}})
}

func TestTimedStreamFollowsATurningToolOnEveryArm(t *testing.T) {
	eachArm(t, 6, 12, func(w *watch) {
		start := *w.Target()
		pose := func(t float64) kin.Pose {
			q := start
			for i, joint := range w.chain.Robot.Joints {
				q[i] += min(0.05, joint.Acceleration/50) * math.Cos(float64(2*i)) * (1 - math.Cos(2*t))
			}
			return w.chain.Forward(&q)
		}
		s := newSender(w, 100, func(t float64) motion.Request { return timedPose(pose(t)) })
		s.stream(0.8, nil)
		want, tool := pose(s.now), w.tool()
		if miss := kin.PoseError(&want, &tool); miss.Linear.Norm() > 5e-4*w.chain.Length || miss.Angular.Norm() > 5e-4 {
			w.failf("the tool is off by %v", miss)
		}
	})
}

func TestDelayTakesTheOvershootFromAStreamThatHaltsDead(t *testing.T) {
	for _, c := range []struct{ speed, rate, delay, most float64 }{
		{0.1, 30, 0, 0.012}, {0.1, 30, 0.05, 0.006}, {0.1, 30, 0.15, 0.0002},
		{0.1, 250, 0, 0.005}, {0.1, 250, 0.05, 0.001}, {0.1, 250, 0.15, 0.0002},
		{0.5, 250, 0, 0.05}, {0.5, 250, 0.05, 0.025}, {0.5, 250, 0.15, 0.0002},
	} {
		t.Run(fmt.Sprint(c.speed, " m/s ", c.rate, " Hz ", c.delay, " s"), func(t *testing.T) {
			const halt = 1.0
			w := watchArm(t, "ur10")
			start := w.tool()
			s := newSender(w, c.rate, func(t float64) motion.Request { return timedPose(along(start, -c.speed*min(t, halt))) })
			s.delay = c.delay
			end, overshoot := along(start, -c.speed*halt), 0.0
			s.stream(halt+1.2, func() { overshoot = max(overshoot, end.P.Y-w.Posture().Tool.P.Y) })
			t.Logf("it overshoots by %.2f mm", 1e3*overshoot)
			if w.wantPose(&end); overshoot > c.most {
				t.Error("that is too far")
			}
		})
	}
}

func TestNothingInATimedStreamGivesALunge(t *testing.T) {
	const speed, event = 0.05, 0.6
	after := func(change float64) func(float64) float64 {
		return func(t float64) float64 { return change * float64(min(int(t/event), 1)) }
	}
	none := after(0)
	for name, c := range map[string]struct{ place, clock func(t float64) float64 }{
		"a far start":        {func(float64) float64 { return 0.3 }, none},
		"a jump":             {after(0.3), none},
		"a small jump":       {after(0.05), none},
		"a tiny jump":        {after(0.005), none},
		"a stray setpoint":   {func(t float64) float64 { return after(0.3)(t) - after(0.3)(t-1e-6) }, none},
		"a step back":        {none, after(-3600)},
		"a small step back":  {none, after(-0.0039)},
		"a step forward":     {none, after(3600)},
		"a small step on":    {none, after(0.08)},
		"a fast clock":       {none, func(t float64) float64 { return 0.01 * t }},
		"a slow clock":       {none, func(t float64) float64 { return -0.01 * t }},
		"a clock that stays": {none, func(t float64) float64 { return -t }},
		"milliseconds":       {none, func(t float64) float64 { return 999 * t }},
		"kiloseconds":        {none, func(t float64) float64 { return -0.999 * t }},
	} {
		for _, rate := range []float64{10, 250} {
			t.Run(fmt.Sprint(name, " at ", rate), func(t *testing.T) {
				w := watchArm(t, "ur10")
				start := w.tool()
				pose := func(t float64) kin.Pose { return along(start, -speed*t-c.place(t)) }
				s := newSender(w, rate, func(t float64) motion.Request { return timedPose(pose(t)) })
				s.stamp = func(t float64) float64 { return t + c.clock(t) }
				s.stream(2.3, func() {
					if w.speed > speed+1.1*w.settings.ManualPointSpeed {
						w.failf("the tool goes at %.3f m/s", w.speed)
					}
				})
				w.wantAt(pose(s.now).P, speed*(0.06+2/rate))
			})
		}
	}
}

func TestSilentStreamIsNotCarriedOn(t *testing.T) {
	w := watchArm(t, "ur10")
	start := w.tool()
	s := newSender(w, 50, func(t float64) motion.Request { return timedPose(along(start, 0.1*t)) })
	s.stream(1, nil)
	w.run(1)
	w.wantAt(along(start, 0.1*(s.sent-1)/s.rate).P, 1e-6)
}

func TestJointStreamApproachesAFarSetpointSlowlyAndStopsAtALimit(t *testing.T) {
	for _, timed := range []bool{false, true} {
		w := watchArm(t, "puma600")
		goal, last := *w.Target(), w.chain.N-2
		goal[0], goal[last] = goal[0]+0.5, w.chain.Robot.Joints[last].Max+0.2
		seen := map[motion.Limiter]bool{}
		newSender(w, 30, func(float64) motion.Request { return jointSetpoint(goal, timed) }).stream(5, func() {
			if seen[w.Report().Limit.Limiter] = true; w.speed > 1.05*w.settings.ManualPointSpeed {
				w.failf("timed %v: the tool goes at %.3f m/s", timed, w.speed)
			}
		})
		q := w.Target()
		if math.Abs(q[0]-goal[0]) > 1e-6 || math.Abs(q[last]+0.2-goal[last]) > 2e-4 || !seen[motion.Approach] || w.Report().Limit.Limiter != motion.JointLimit {
			w.failf("timed %v: it has not reached %v, or has not said why: %v", timed, goal, seen)
		}
	}
}

func TestJointStreamPassesThroughASingularity(t *testing.T) {
	w := watchArm(t, "ur10")
	q := *w.Target()
	q[4] = -0.2
	w.place(q)
	s := newSender(w, 100, func(t float64) motion.Request { q[4] = -0.2 + 0.4*t; return jointSetpoint(q, true) })
	if s.stream(1, nil); math.Abs(w.Target()[4]-0.2) > 1e-3 {
		w.failf("the wrist was held up")
	}
}

func TestTwistKeepsItsLineAndWindsNothingUpAtAZone(t *testing.T) {
	start := watchArm(t, "ur10").tool()
	for form, direction := range map[motion.Form]kin.Vec3{motion.WorldTwist: kin.UnitY, motion.ToolTwist: start.R.Y} {
		wall := start.P.AddScaled(0.3, direction)
		w := watchArm(t, "ur10", zone.Zone{Name: "post", Shape: zone.Box, Rule: zone.KeepOutside, Frame: kin.Pose{R: start.R, P: wall}, HalfSize: kin.Vec3{X: 0.1, Y: 0.1, Z: 0.1}})
		twist := func(speed, seconds float64) {
			w.request(motion.Request{Kind: motion.Stream, KeepOrientation: true, Setpoint: motion.Setpoint{Form: form, Velocity: kin.Joints{1: speed}}})
			w.run(seconds)
		}
		twist(0.2, 0.6)
		if tool := w.tool(); math.Abs(w.speed-0.2) > 1e-4 || offLine(start.P, direction)(&tool) > 5e-5 {
			w.failf("the tool goes at %g m/s, %g m off its line", w.speed, offLine(start.P, direction)(&tool))
		}
		twist(0.2, 1.5)
		w.wantAt(start.P.AddScaled(0.2, direction), 2e-3)
		twist(-0.1, 0.5)
		twist(0, 0.3)
		if w.wantAt(start.P.AddScaled(0.15, direction), 3e-3); w.speed != 0 {
			w.failf("it still moves")
		}
	}
}
