package motion_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"armd/configs"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/planner"
	"armd/internal/safety/zone"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
	"armd/internal/testkit/touch"
)

func degrees(values ...float64) kin.Joints {
	q := kin.JointsOf(values)
	q.Scale(math.Pi/180, len(values))
	return q
}

func jointsTo(q kin.Joints) planner.Move { return planner.Move{Kind: planner.Joints, Joints: q} }

// The watch has an independent witness to every overlap, and the gate. Here the operator also presses into whatever
// is near, and must then be able to back out.
func TestRandomOperatorAmongContacts(t *testing.T) {
	all := arms.BuiltIn(t)
	for _, name := range configs.Arms() {
		all = append(all, arms.Arm{Name: name, Robot: arms.Load(t, name)})
	}
	for joints := 3; joints <= 9; joints += 2 {
		random := rand.New(rand.NewPCG(*operateSeed, uint64(100+joints)))
		robot := arms.Random(random, joints)
		arms.Flesh(random, robot, new(kin.NewChain(robot).WorkingPose()))
		all = append(all, arms.Arm{Name: fmt.Sprint(joints), Robot: robot})
	}
	for i, arm := range all {
		t.Run(arm.Name, func(t *testing.T) {
			t.Parallel()
			o := operator{Rand: rand.New(rand.NewPCG(*operateSeed, uint64(200+i)))}
			o.watch = newWatch(t, arm.Robot, o.postsAround(arm.Robot)...)
			contacts, cycles := 0, int(operateFor.Seconds()/period)/(30*len(all))
			for o.cycles < cycles || contacts == 0 && o.cycles < 1e6 {
				if o.IntN(4) == 0 || o.cycles >= cycles {
					o.pressOn()
				} else {
					o.act()
					o.linger()
				}
				if o.Report().Limit.Limiter == motion.Collision {
					contacts++
					o.backOut()
				}
			}
			if contacts == 0 {
				t.Error("the arm never met anything")
			}
			t.Logf("seed %d: %d contacts in %.0f s", *operateSeed, contacts, float64(o.cycles)*period)
		})
	}
}

// postsAround stands thin posts near the base and the tool, beside the usual zones, which apply to its links too.
func (o *operator) postsAround(robot *kin.Robot) []zone.Zone {
	zones, size := o.zonesAround(robot), robot.Size()
	chain := kin.NewChain(robot)
	for _, centre := range []kin.Vec3{robot.Mount.P, chain.Forward(new(chain.WorkingPose())).P} {
		frame := kin.Pose{R: kin.FromRotationVector(o.vector(3)), P: centre.Add(o.vector(0.25 * size))}
		zones = append(zones, zone.Zone{
			Name: "post", Shape: zone.Box, Rule: zone.KeepOutside, Frame: frame, HalfSize: kin.Vec3{X: 0.005, Y: 0.005, Z: size / 2},
			Links: true, Ignores: [zone.PointCount]bool{true, true, true},
		})
	}
	return zones
}

// pressOn jogs one joint as fast as it goes, until something holds it.
func (o *operator) pressOn() {
	o.stream = nil
	o.Resume()
	o.SetOverride(1)
	o.press(jointJog(o.IntN(o.chain.N), math.Copysign(10, o.NormFloat64())), noPath)
	for i := 0; i < 3000 && o.Report().Activity != motion.Idle; i++ {
		o.tick()
	}
}

// backOut demands that some joint can still be jogged.
func (o *operator) backOut() {
	o.stream = nil
	o.halt()
	o.SetOverride(1)
	from := *o.Target()
	for _, k := range o.Perm(2 * o.chain.N) {
		step := jointJog(k/2, float64(k%2*2-1))
		step.Travel = 0.002
		o.request(step)
		o.offPath, o.nextPath = nil, noPath
		for o.Report().Activity != motion.Idle {
			o.tick()
		}
		if o.Report().Outcome == motion.Arrived {
			return
		}
	}
	o.failf("the arm is stuck at %v", from[:o.chain.N])
}

func TestAMoveThroughTheArmIsRefusedAndAJogStopsShortOfIt(t *testing.T) {
	robot := arms.Load(t, "ur10")
	robot.Shape.Margin = 0.01
	w := newWatch(t, robot)
	testkit.WantError(t, w.move(jointsTo(degrees(0, -90, 175, 0, 0, 0))), `"upper_arm" and "wrist3" would collide`, "% of the way")
	testkit.WantError(t, w.move(jointsTo(degrees(0, -90, 270, -90, -90, 0))), "would collide") // its end is free
	w.request(jointJog(2, 10))
	w.wantHeld(motion.Collision)
	testkit.WantText(t, w.explain(), `"upper_arm"`, "jog joint 3 (elbow) negative")
	pair := w.Report().Limit.Pair
	if left := w.touch.Clearance(touch.Pair{Link: int(pair.Link), Other: int(pair.Other)}, w.Target()); math.Abs(left-0.01) > 1e-4 {
		t.Errorf("the jog ends %g m short, want the margin", left)
	}
	held := *w.Target()
	w.mustMove(jointsTo(w.chain.WorkingPose()))
	w.finish(motion.Arrived)
	w.mustMove(jointsTo(held)) // as to a point that was taught there
	w.finish(motion.Arrived)
}

func TestAForearmDoesNotSweepThroughAThinPost(t *testing.T) {
	post := zone.Zone{
		Name: "post", Shape: zone.Box, Rule: zone.KeepOutside, HalfSize: kin.Vec3{X: 5e-4, Y: 5e-4, Z: 0.05},
		Frame: kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: 0.1, Y: 0.35, Z: 0.74}},
	}
	past := degrees(120, -90, 90, -90, -90, 0)
	watchArm(t, "ur10", post).mustMove(jointsTo(past)) // the three points miss it
	post.Links = true
	w := watchArm(t, "ur10", post)
	testkit.WantError(t, w.move(jointsTo(past)), `link "forearm" and zone "post"`)
	w.request(jointJog(0, 10))
	w.wantHeld(motion.Collision)
}

func TestASlowZoneHoldsTheLinks(t *testing.T) {
	slow := zone.Zone{
		Name: "slow", Shape: zone.Box, Rule: zone.SlowInside, Speed: 0.1, HalfSize: kin.Vec3{X: 0.02, Y: 0.02, Z: 0.02}, Links: true,
		Frame: kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: 0.1, Y: 0.35, Z: 0.74}},
	}
	w := watchArm(t, "ur10", slow)
	w.mustMove(jointsTo(degrees(120, -90, 90, -90, -90, 0)))
	inside, fastest := 0, 0.0
	for w.Report().Activity != motion.Idle {
		w.step()
		turning := math.Abs(w.past[0][0]-w.past[1][0]) / period
		// The forearm is level, 39 mm to the side of the base's axis and 88 mm thick, and its end is 572 mm out.
		if sin, cos := math.Sincos(w.past[0][0]); math.Abs(0.35*cos-0.1*sin-0.039) < 0.044+0.02 {
			inside++
			w.use("speed of the forearm's end", 0, 0.572*turning, slow.Speed)
		}
		fastest = max(fastest, turning)
	}
	if inside < 1000 || fastest < 1 {
		t.Errorf("the forearm was inside for %d cycles, and the arm reached %g rad/s outside", inside, fastest)
	}
}

func TestAnArmThatStartsInContactLeavesButDoesNotPressOn(t *testing.T) {
	w := watchArm(t, "ur10")
	start := degrees(0, -90, 169, -90, -90, 0)
	w.place(start)
	for range 20 {
		w.request(jointJog(2, 1))
		w.wantHeld(motion.Collision)
	}
	if deeper := w.Target()[2] - start[2]; deeper > 1e-6 {
		t.Errorf("the elbow pressed on by %g", deeper)
	}
	testkit.WantError(t, w.move(jointsTo(degrees(0, -90, 270, -90, -90, 0))), "start in contact")
	w.hold(jointJog(0, 1), 0.3) // which changes nothing between the links
	w.mustMove(jointsTo(w.chain.WorkingPose()))
	w.finish(motion.Arrived)
}

func TestAFoldedArmUnfoldsAndParks(t *testing.T) {
	for _, name := range configs.Arms() {
		w := watchArm(t, name)
		park, home := kin.JointsOf(w.chain.Robot.Park), w.chain.WorkingPose()
		w.place(park)
		for _, q := range []kin.Joints{home, park, home} {
			w.mustMove(jointsTo(q))
			w.finish(motion.Arrived)
		}
	}
	// Only parking folds the arm onto itself.
	w := watchArm(t, "yam")
	w.place(degrees(0, 60, 30, 0, 0, 0))
	w.request(jointJog(2, -1))
	w.wantHeld(motion.Collision)
}

func TestATangledArmMayOnlyMoveToAFreePose(t *testing.T) {
	w := watchArm(t, "yam")
	tangled, home := degrees(0, 0, 0, -96, 0, 0), w.chain.WorkingPose()
	w.place(tangled)
	testkit.WantError(t, w.move(jointsTo(degrees(0, 0, 0, -50, 0, 0))), "start in contact")
	for _, q := range []kin.Joints{home, {}} {
		w.place(tangled)
		w.mustMove(jointsTo(q))
		w.touch = touch.New(&kin.Robot{}, nil, &q) // the way out leads through the links
		w.finish(motion.Arrived)
	}
}
