package kin_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit/arms"
)

func randomPose(random *rand.Rand) kin.Pose {
	return kin.Pose{R: kin.FromRotationVector(randomVector(random)), P: randomVector(random).Scale(0.2)}
}

// randomRobot has slides, mimic axes, and neighbours that are parallel or opposed.
func randomRobot(random *rand.Rand, joints int) *kin.Robot {
	robot := &kin.Robot{Mount: randomPose(random), Flange: randomPose(random), Tool: randomPose(random)}
	for i := range joints {
		robot.Joints = append(robot.Joints, kin.Joint{Min: -3, Max: 3})
		axis := kin.Axis{Origin: randomPose(random), Direction: randomVector(random).Unit(), Prismatic: random.IntN(5) == 0, Joint: i, Multiplier: 1}
		if i > 0 && random.IntN(3) == 0 {
			axis.Origin.R = kin.NoRotation
			axis.Direction = robot.Axes[len(robot.Axes)-1].Direction.Scale(math.Copysign(1, random.NormFloat64()))
		}
		robot.Axes = append(robot.Axes, axis)
		if i == 2 {
			axis.Origin, axis.Multiplier, axis.Offset = randomPose(random), -0.7, 0.2
			robot.Axes = append(robot.Axes, axis)
		}
	}
	return robot
}

func randomJoints(random *rand.Rand, robot *kin.Robot) (q kin.Joints) {
	for i := range robot.Joints {
		low, high := robot.Joints[i].Span()
		q[i] = low + (high-low)*random.Float64()
	}
	return q
}

// multiplyOut is forward kinematics straight from the definition of a Robot.
func multiplyOut(robot *kin.Robot, q *kin.Joints) kin.Pose {
	pose := robot.Mount
	for _, axis := range robot.Axes {
		moved, by := kin.Identity, axis.Multiplier*q[axis.Joint]+axis.Offset
		if axis.Prismatic {
			moved.P = axis.Direction.Scale(by)
		} else {
			moved.R = kin.AxisAngle(axis.Direction, by)
		}
		pose = pose.Mul(axis.Origin).Mul(moved)
	}
	return pose.Mul(robot.Flange).Mul(robot.Tool)
}

func size(t kin.Twist) float64 { return max(t.Linear.Norm(), t.Angular.Norm()) }

func TestChainAgreesWithItsDefinition(t *testing.T) {
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 3))
		robot := randomRobot(random, 1+int(seed%kin.MaxJoints))
		chain, q := kin.NewChain(robot), randomJoints(random, robot)
		var at kin.Posture
		chain.Evaluate(&q, &at)
		if want := multiplyOut(robot, &q); !(size(kin.PoseError(&want, &at.Tool)) < 1e-13) {
			t.Fatalf("seed %d: at %v the pose is %v, want %v", seed, q, at.Tool, want)
		}
		for i := range chain.N {
			const h = 1e-6
			low, high, unit := q, q, kin.Joints{}
			low[i], high[i], unit[i] = q[i]-h, q[i]+h, 1
			from, to := multiplyOut(robot, &low), multiplyOut(robot, &high)
			if want := kin.PoseError(&to, &from).Scale(0.5 / h); !(size(want.AddScaled(-1, at.Jacobian[i])) < 1e-7) {
				t.Fatalf("seed %d: column %d is %v, want %v", seed, i, at.Jacobian[i], want)
			}
			var before, after kin.Posture
			chain.Place(&low, &before)
			chain.Place(&high, &after)
			_, flange, elbow := chain.PointSpeeds(&at, &unit)
			if math.Abs(flange-after.Flange.Sub(before.Flange).Norm()/(2*h)) > 1e-7 || math.Abs(elbow-after.Elbow.Sub(before.Elbow).Norm()/(2*h)) > 1e-7 {
				t.Fatalf("seed %d: joint %d moves flange and elbow at %g and %g, unlike their differences", seed, i, flange, elbow)
			}
		}
	}
}

func TestWorkingPoseLeavesRoom(t *testing.T) {
	for _, arm := range append(arms.BuiltIn(t), arms.Published(t)...) {
		chain := kin.NewChain(arm.Robot)
		q, ik := chain.WorkingPose(), kin.NewCLIK(chain)
		if ik.Linearise(&q); ik.Dexterity() < 0.06 {
			t.Errorf("%s: dexterity %g at %v", arm.Name, ik.Dexterity(), q)
		}
		for i, joint := range arm.Robot.Joints {
			if low, high := joint.Span(); joint.Margin(q[i]) < (high-low)/10 {
				t.Errorf("%s: joint %d starts at %g, by its limit", arm.Name, i+1, q[i])
			}
		}
	}
}
