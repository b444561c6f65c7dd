package motion_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"armd/internal/kin"
	"armd/internal/motion"
)

// poseNearby is a pose that the arm can reach, some degrees away on every joint.
func (w *watch) poseNearby(sweep float64) kin.Pose {
	q := *w.Target()
	for i, joint := range w.chain.Robot.Joints {
		if joint.Type == kin.Prismatic {
			q[i] += sweep * (joint.Max - joint.Min) / 4
		} else {
			q[i] += sweep * math.Cos(float64(2*i))
		}
	}
	return w.chain.Forward(&q)
}

func (w *watch) wantPose(want *kin.Pose) {
	w.t.Helper()
	tool := w.tool()
	if w.wantAt(want.P, 1e-6); kin.PoseError(want, &tool).Angular.Norm() > 1e-6 {
		w.failf("the tool is turned by %v", kin.PoseError(want, &tool).Angular)
	}
}

func TestServoSettlesOnItsSetpoint(t *testing.T) {
	eachArm(t, 1, 12, func(w *watch) {
		target := w.poseNearby(0.15)
		w.request(motion.Request{Kind: motion.Servo, Target: target})
		w.finish(motion.Arrived)
		w.wantPose(&target)
	})
}

func TestNewerSetpointTakesOverWithoutStopping(t *testing.T) {
	eachArm(t, 6, 12, func(w *watch) {
		first, second := w.poseNearby(0.2), w.poseNearby(0.25)
		w.request(motion.Request{Kind: motion.Servo, Target: first, Speed: 0.05})
		w.run(0.3)
		w.request(motion.Request{Kind: motion.Servo, Target: second, Speed: 0.05})
		for range 300 {
			if w.step(); w.speed < 1e-3 {
				w.failf("the arm stopped")
			}
		}
		w.finish(motion.Arrived)
		w.wantPose(&second)
	})
}

func TestUnreachableSetpointEndsAtTheEdge(t *testing.T) {
	w := watchArm(t, "ur10")
	start, far := w.tool().P, kin.Vec3{X: 9, Z: 0.3}
	w.offPath = offLine(start, far.Sub(start))
	w.request(motion.Request{Kind: motion.Servo, Target: kin.Pose{P: far}, KeepOrientation: true})
	if w.wantHeld(motion.Singularity); w.SigmaMin() > 1.1*w.settings.SigmaStop {
		w.failf("it could have gone further")
	}
}

func TestFewJointsServePositionFirst(t *testing.T) {
	eachArm(t, 3, 5, func(w *watch) {
		target := w.poseNearby(0.15)
		target.R = kin.FromRotationVector(kin.Vec3{X: 0.2, Y: 0.1, Z: 0.1}).Mul(target.R)
		w.request(motion.Request{Kind: motion.Servo, Target: target})
		w.finish(motion.Arrived)
		if w.wantAt(target.P, 1e-6); w.Report().Limit.Limiter != motion.Orientation {
			w.failf("it does not say that the orientation is missed")
		}
	})
}

func TestArmThatCannotFollowALineStillGetsAsNearAsItCan(t *testing.T) {
	w := watchArm(t, "planar2r.toml")
	inPlane := w.poseNearby(0.3).P
	w.request(motion.Request{Kind: motion.Servo, Target: kin.Pose{P: inPlane.AddScaled(0.2, kin.UnitZ)}, KeepOrientation: true})
	w.wantHeld(motion.Unreachable)
	w.wantAt(inPlane, 1e-3)

	turntable := *w.chain.Robot
	turntable.Joints, turntable.Axes, turntable.Home = turntable.Joints[:1], turntable.Axes[:1], nil
	turntable.Flange.P = kin.Vec3{X: 0.5}
	w = newWatch(t, &turntable)
	onCircle := w.poseNearby(1)
	w.request(motion.Request{Kind: motion.Servo, Target: onCircle})
	w.finish(motion.Arrived)
	w.wantPose(&onCircle)

	onCircle = w.poseNearby(-1)
	w.request(motion.Request{Kind: motion.Servo, Target: kin.Pose{P: onCircle.P.Scale(1.5)}, KeepOrientation: true})
	w.wantHeld(motion.Unreachable)
	w.wantAt(onCircle.P, 0.01)
}

func TestStreamIsFollowedSmoothlyThroughJitter(t *testing.T) {
	for _, rate := range []float64{10, 50, 250, 1000} {
		t.Run(fmt.Sprint(rate, " Hz"), func(t *testing.T) {
			const radius, turning = 0.1, 1.0
			w, random := watchArm(t, "ur10"), rand.New(rand.NewPCG(1, 1))
			start := w.tool()
			circle := func(seconds float64) kin.Pose {
				sin, cos := math.Sincos(turning * seconds)
				return start.Displaced(kin.Twist{Linear: kin.Vec3{X: radius * (cos - 1), Y: radius * sin}})
			}
			off := offCircle(start.P.AddScaled(-radius, kin.UnitX), kin.UnitZ, radius)
			var sent, due, worstOff, worstLag float64
			slowest, fastest := math.Inf(1), 0.0
			for now := 0.0; now < 5; now += period {
				for ; due <= now; due = (sent + 0.4*random.Float64()) / rate {
					w.request(motion.Request{Kind: motion.Stream, Target: circle(sent / rate)})
					sent++
				}
				if w.step(); now > 1.5 {
					tool := w.tool()
					worstOff, worstLag = max(worstOff, off(&tool)), max(worstLag, circle(now).P.Sub(tool.P).Norm()/(radius*turning))
					slowest, fastest = min(slowest, w.speed/(radius*turning)), max(fastest, w.speed/(radius*turning))
				}
			}
			t.Logf("%.3f mm off the circle, %.0f ms behind, at %.2f to %.2f of its speed", 1e3*worstOff, 1e3*worstLag, slowest, fastest)
			if worstOff > 0.02*radius || worstLag > 0.1+2.5/rate || slowest < 0.6 || fastest > 1.4 {
				t.Error("that is too rough or too late")
			}
		})
	}
}

func TestRedundantArmHoldsStillWithItsSetpoint(t *testing.T) {
	w := watchArm(t, "iiwa14")
	q := *w.Target()
	q[2] = w.chain.Robot.Joints[2].Max - 0.05
	w.place(q)
	target := w.tool().Displaced(kin.Twist{Linear: kin.Vec3{Z: 0.02}})
	for k := range 600 {
		if k == 400 {
			q = *w.Target()
		}
		w.request(motion.Request{Kind: motion.Stream, Target: target})
		w.run(0.01)
	}
	if w.wantPose(&target); *w.Target() != q {
		w.failf("the joints have crept from %v", q)
	}
}
