package ik_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit/arms"
)

func anyPose(random *rand.Rand, size float64) kin.Pose {
	vector := func() kin.Vec3 {
		return kin.Vec3{X: uniform(random, -1, 1), Y: uniform(random, -1, 1), Z: uniform(random, -1, 1)}
	}
	return kin.Pose{R: kin.FromRotationVector(vector().Scale(2)), P: vector().Scale(size)}
}

// disguised is the same mechanism as another file would have it: at another size, with axes reversed,
// zeros shifted, every frame turned and slid along its axis, and on a mount with a tool.
func disguised(robot *kin.Robot, random *rand.Rand, scale float64) *kin.Robot {
	other := *robot
	other.Joints, other.Axes = slices.Clone(robot.Joints), slices.Clone(robot.Axes)
	other.Length = 0
	other.Flange.P = robot.Flange.P.Scale(scale)
	other.Mount, other.Tool = anyPose(random, 3*scale), anyPose(random, 0.1*scale)
	newFromOld := kin.Identity
	for i := range other.Axes {
		axis := &other.Axes[i]
		axis.Origin.P = axis.Origin.P.Scale(scale)
		oldFromNew := kin.Pose{R: anyPose(random, 0).R, P: axis.Direction.Scale(uniform(random, -0.1, 0.1) * scale)}
		axis.Origin, newFromOld = newFromOld.Mul(axis.Origin).Mul(oldFromNew), oldFromNew.Inverse()
		axis.Direction = newFromOld.R.Apply(axis.Direction).Scale(float64(2*random.IntN(2) - 1))
		if j := &other.Joints[axis.Joint]; axis.Prismatic {
			j.Min, j.Max = j.Min*scale, j.Max*scale
		} else if random.IntN(2) == 0 {
			axis.Offset += uniform(random, -math.Pi, math.Pi)
		}
	}
	other.Flange = newFromOld.Mul(other.Flange)
	return &other
}

// checkFor is the strongest check that the arm's method promises to pass.
func (s *subject) checkFor(positionOnly bool) func(kin.Joints, bool) (bool, error) {
	position, pose := s.solver.Ranks()
	if n := s.chain.N; n > pose || (positionOnly && n > position) || n < len(s.robot.Axes) {
		return s.reaches
	}
	return s.roundTrip
}

func (s *subject) tripsOfBothKinds(t *testing.T, name string, count int) {
	t.Run(name, func(t *testing.T) { s.repeat(t, atRandom, count, false, s.checkFor(false)) })
	t.Run(name+" by position", func(t *testing.T) { s.repeat(t, atRandom, count, true, s.checkFor(true)) })
}

func TestADisguisedArmIsRecognisedAndSolved(t *testing.T) {
	for i, arm := range arms.Published(t) {
		want := newSubject(arm.Robot).solver
		for k, scale := range []float64{0.02, 1, 20} {
			s := newSubject(disguised(arm.Robot, newRandom(3*i+k), scale))
			if s.solver.Family() != want.Family() {
				t.Errorf("%s × %g is taken for %s, not %s", arm.Name, scale, s.solver.Family(), want.Family())
			}
			s.tripsOfBothKinds(t, fmt.Sprint(arm.Name, " × ", scale), *oddTrips)
		}
	}
}

func TestNearlySpecialArms(t *testing.T) {
	for i := range *oddArms {
		random := newRandom(i)
		ideal := squareArm(random, min(3+i%8, 6))
		if newSubject(ideal).solver.Family() == "redundant" {
			continue // disturbed, it is singular everywhere but for rounding
		}
		scale := math.Pow(10, uniform(random, -9, 1.5))
		newSubject(disturbed(ideal, random, scale)).tripsOfBothKinds(t, fmt.Sprintf("%d by %.1g", i, scale), *oddTrips)
	}
}

func TestArmsThatNobodyWouldBuild(t *testing.T) {
	for i := range *oddArms {
		joints := 1 + i%kin.MaxJoints
		newSubject(arms.Random(newRandom(i), joints)).tripsOfBothKinds(t, fmt.Sprint(i, " skew"), *oddTrips)
		newSubject(squareArm(newRandom(i), joints)).tripsOfBothKinds(t, fmt.Sprint(i, " square"), *oddTrips)
	}
}

func TestSixJointsWithSlidesAnywhere(t *testing.T) {
	for slides := range 1 << 6 {
		robot := generalArm(newRandom(slides), 6)
		for i := range robot.Axes {
			if j := &robot.Joints[i]; slides&(1<<i) != 0 {
				robot.Axes[i].Prismatic, j.Type, j.Min, j.Max = true, kin.Prismatic, -0.2, 0.6
			}
		}
		s := newSubject(robot)
		t.Run(fmt.Sprintf("%06b", slides), func(t *testing.T) { s.repeat(t, atRandom, *oddTrips, false, s.checkFor(false)) })
	}
}

func TestChainsWithAMimicAxisAnywhere(t *testing.T) {
	for i := range *oddArms / 2 {
		random := newRandom(i)
		robot := generalArm(random, 3+i%6)
		if i%2 == 1 {
			robot = squareArm(random, 3+i%6)
		}
		last := len(robot.Joints) - 1
		robot.Joints = robot.Joints[:last]
		robot.Axes[last].Joint, robot.Axes[last].Multiplier = random.IntN(last), []float64{-1, 2, 0.5}[i%3]
		driver, mimic := &robot.Joints[robot.Axes[last].Joint], &robot.Axes[last]
		if mimic.Prismatic = driver.Type == kin.Prismatic; !mimic.Prismatic {
			driver.Type, driver.Min, driver.Max = kin.Revolute, -2, 2.5
		}
		other := &robot.Axes[random.IntN(last+1)]
		other.Origin, mimic.Origin = mimic.Origin, other.Origin
		*other, *mimic = *mimic, *other
		newSubject(robot).tripsOfBothKinds(t, fmt.Sprint(i), *oddTrips)
	}
}
