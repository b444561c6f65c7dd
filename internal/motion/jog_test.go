package motion_test

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety/zone"
)

func TestTimedJogGoesSpeedTimesTime(t *testing.T) {
	eachArm(t, 6, 12, func(w *watch) {
		w.setManual(true)
		start, speed := w.tool().P, 0.02*w.chain.Length
		w.hold(worldJog(0, 0, -speed), 1)
		w.wantAt(start.AddScaled(-speed, kin.UnitZ), 0.002*speed)
	})
}

func TestStepGoesExactlyItsDistance(t *testing.T) {
	eachArm(t, 6, 12, func(w *watch) {
		for _, distance := range []float64{1e-5, 1e-3, 1e-2} {
			start, step := w.tool(), motion.Request{Kind: motion.JogTool, Rates: kin.Joints{0, 0.05}, Travel: distance / 0.05}
			w.request(step)
			w.finish(motion.Arrived)
			w.wantAt(start.P.AddScaled(distance, start.R.Y), 3e-7)
		}
	})
}

func TestJogsToTheEdgeOfReachAndBacksOut(t *testing.T) {
	eachArm(t, 6, 12, func(w *watch) {
		home := *w.Target()
		for axis := range 6 {
			w.place(home)
			var rates [3]float64
			rates[axis/2] = 0.3 * float64(1-axis%2*2)
			w.offPath = offLine(w.tool().P, kin.Vec(rates))
			w.request(worldJog(rates[:]...))
			w.finish(motion.Held)
			if w.SigmaMin() < w.settings.SigmaStop || w.explain() == "" {
				w.failf("held for no reason, or past the threshold")
			}
			edge := w.tool().P
			w.request(worldJog(-rates[0], -rates[1], -rates[2]))
			w.run(1)
			if back := edge.Sub(w.tool().P).Norm(); back < 0.01*w.chain.Length {
				w.failf("it backed out by only %g m", back)
			}
		}
	})
}

func TestOverrideAppliesInMidMotion(t *testing.T) {
	w := watchArm(t, "ur10")
	w.request(worldJog(0, 0.1))
	for _, share := range []float64{1, 0.01, 0.5} {
		w.SetOverride(share)
		if w.run(0.5); math.Abs(w.speed/(0.1*share)-1) > 0.005 {
			w.failf("%g m/s at override %g", w.speed, share)
		}
	}
}

var freeingJog = regexp.MustCompile("`jog joint (\\d+) (\\S+) for (\\d+)s`")

func TestFromAllZerosAJogMovesOrNamesTheWayOut(t *testing.T) {
	eachArm(t, 6, 12, func(w *watch) {
		var zeros kin.Joints
		for i, joint := range w.chain.Robot.Joints {
			zeros[i] = min(max(0, joint.Min), joint.Max)
		}
		for axis := range 12 {
			w.place(zeros)
			var rates [6]float64
			rates[axis/2] = 0.02 * float64(1-axis%2*2)
			start, direction := w.tool(), kin.Twist{Linear: kin.Vec([3]float64(rates[:3])), Angular: kin.Vec([3]float64(rates[3:]))}
			w.offPath = offLine(start.P, direction.Linear)
			w.request(worldJog(rates[:]...))
			w.run(1)
			w.offPath = nil
			now := w.tool()
			if gone := kin.PoseError(&now, &start); gone.Linear.Norm()+gone.Angular.Norm() > 1e-4 && w.Report().Outcome != motion.Held {
				continue
			}
			w.wantWayOut()
		}
	})
}

// wantWayOut follows the advice that a held arm gives.
func (w *watch) wantWayOut() {
	w.t.Helper()
	advice := w.explain()
	if w.Report().Limit.Limiter == motion.JointLimit && strings.Contains(advice, ": jog it ") {
		return
	}
	jogs := freeingJog.FindAllStringSubmatch(advice, -1)
	if len(jogs) == 0 {
		w.failf("no jog is named in %q", advice)
	}
	for _, jog := range jogs {
		joint, _ := strconv.Atoi(jog[1])
		seconds, _ := strconv.ParseFloat(jog[3], 64)
		kind := units.AngularSpeed
		if w.chain.Robot.Joints[joint-1].Type == kin.Prismatic {
			kind = units.Speed
		}
		rate, err := units.Parse(jog[2], kind)
		if err != nil {
			w.failf("%v in %q", err, advice)
		}
		w.hold(jointJog(joint-1, rate), seconds)
	}
	if w.SigmaMin() < w.settings.SigmaStop {
		w.failf("still singular after %q", advice)
	}
}

func TestJointJogCrossesASingularity(t *testing.T) {
	w := watchArm(t, "ur10")
	w.hold(jointJog(4, 1), 2)
	if wrist := w.Target()[4]; math.Abs(wrist-(2-math.Pi/2)) > 2e-3 {
		w.failf("the wrist is at %g", wrist)
	}
}

func TestBeyondALimitOnlyTheWayInIsOpen(t *testing.T) {
	w := watchArm(t, "puma600")
	q, limit := *w.Target(), w.chain.Robot.Joints[0].Max
	q[0] = limit + 0.05
	w.place(q)
	w.request(jointJog(0, 0.2))
	if w.wantHeld(motion.JointLimit); *w.Target() != q {
		w.failf("it went further out")
	}
	if want := "joint 1 (" + w.chain.Robot.Joints[0].Name + ") is at its upper limit"; !strings.HasPrefix(w.explain(), want) {
		w.failf("%q", w.explain())
	}
	w.hold(jointJog(0, -0.2), 0.1)
	partWay := w.Target()[0]
	w.request(motion.Request{Kind: motion.JogCylinder, Rates: kin.Joints{0, 0.2}})
	if w.wantHeld(motion.JointLimit); w.Target()[0] > partWay+1e-6 {
		w.failf("it went out again")
	}
	w.hold(jointJog(0, -0.2), 1)
	w.request(jointJog(0, 2))
	if w.wantHeld(motion.JointLimit); w.Target()[0] > limit || w.Target()[0] < limit-1e-3 {
		w.failf("it did not stop at its limit")
	}
}

func TestTurningTheToolAgainstTheLastJointsLimit(t *testing.T) {
	w := watchArm(t, "franka_panda.urdf")
	q := *w.Target()
	q[6] = w.chain.Robot.Joints[6].Max - 1e-3
	w.place(q)
	start := w.tool()
	w.offPath = offLine(start.P, kin.Vec3{})
	turn := func(rate float64) float64 {
		before := w.tool()
		w.request(motion.Request{Kind: motion.JogTool, Rates: kin.Joints{5: rate}})
		w.run(2)
		w.Stop()
		w.run(1)
		after := w.tool()
		if tilt := after.R.Z.Sub(start.R.Z).Norm(); tilt > 1e-5 {
			w.failf("the tool has tilted by %g", tilt)
		}
		return kin.PoseError(&after, &before).Angular.Dot(start.R.Z)
	}
	turn(0.3)
	if back := turn(-0.3); math.Abs(back+0.6) > 0.01 {
		w.failf("reversing turned it by %g", back)
	}
}

func TestElbowSwingsWithTheToolStill(t *testing.T) {
	eachArm(t, 7, 12, func(w *watch) {
		start, elbow := w.tool(), w.Posture().Elbow
		w.offPath = offLine(start.P, kin.Vec3{})
		w.hold(motion.Request{Kind: motion.JogElbow, Rates: kin.Joints{0.1}}, 1)
		now := w.tool()
		if turned, swung := kin.PoseError(&now, &start).Angular.Norm(), w.Posture().Elbow.Sub(elbow).Norm(); turned > 1e-6 || swung < 0.005*w.chain.Length {
			w.failf("the tool turned by %g, and the elbow moved %g m", turned, swung)
		}
	})
	if refusal := watchArm(t, "ur10").Start(&motion.Request{Kind: motion.JogElbow, Rates: kin.Joints{0.1}}); refusal != motion.NoElbow {
		t.Errorf("six joints: %v", refusal)
	}
}

func TestRedundantArmSteersAwayFromALimit(t *testing.T) {
	w := watchArm(t, "iiwa14")
	q, joint := *w.Target(), &w.chain.Robot.Joints[0]
	q[0] = joint.Max - 0.05
	w.place(q)
	start := w.tool().P
	for _, rate := range []float64{0.1, -0.1, 0.1, -0.1} {
		step := worldJog(0, 0, rate)
		step.Travel = 1
		w.request(step)
		w.finish(motion.Arrived)
	}
	if w.wantAt(start, 1e-6); joint.Margin(w.Target()[0]) < 0.2 {
		w.failf("joint 1 is still %g from its limit", joint.Margin(w.Target()[0]))
	}
}

func TestZoneStopsAJogAndLetsItLeave(t *testing.T) {
	floor := zone.Zone{Name: "floor", Shape: zone.Plane, Rule: zone.KeepInside, Frame: kin.Pose{R: kin.NoRotation, P: kin.Vec3{Z: 0.3}}}
	w := watchArm(t, "ur10", floor)
	w.request(worldJog(0, 0, -2))
	if w.wantHeld(motion.Zone); math.Abs(w.tool().P.Z-0.301) > 0.001 || !strings.Contains(w.explain(), `"floor"`) {
		w.failf("at z = %g: %s", w.tool().P.Z, w.explain())
	}
	at := w.tool().P
	w.hold(worldJog(0.05), 1)
	w.hold(worldJog(0, 0, 0.05), 1)
	w.wantAt(at.Add(kin.Vec3{X: 0.05, Z: 0.05}), 2e-4)
}
