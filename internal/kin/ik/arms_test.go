package ik_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"armd/internal/kin"
)

// row is one line of a Denavit–Hartenberg table.
type row struct {
	d, a, alpha, theta float64
	prismatic          bool
}

func fromTable(rows ...row) *kin.Robot {
	robot := &kin.Robot{Name: fmt.Sprint(rows), Mount: kin.Identity, Flange: kin.Identity, Tool: kin.Identity}
	for i, r := range rows {
		joint := kin.Joint{Name: fmt.Sprint("j", i+1), Type: kin.Continuous, Min: math.Inf(-1), Max: math.Inf(1)}
		if r.prismatic {
			joint.Type, joint.Min, joint.Max = kin.Prismatic, 0.1, 0.9
		}
		robot.Joints = append(robot.Joints, joint)
		robot.Axes = append(robot.Axes, kin.Axis{Origin: robot.Flange, Direction: kin.UnitZ, Prismatic: r.prismatic, Joint: i, Multiplier: 1})
		robot.Flange = kin.Pose{R: kin.FromRPY(r.alpha, 0, r.theta), P: kin.FromRPY(0, 0, r.theta).Apply(kin.Vec3{X: r.a, Z: r.d})}
	}
	return robot
}

func uniform(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// generalArm has no special geometry.
func generalArm(random *rand.Rand, joints int) *kin.Robot {
	rows := make([]row, joints)
	for i := range rows {
		rows[i] = row{d: uniform(random, -0.4, 0.4), a: uniform(random, 0.05, 0.5), alpha: uniform(random, -math.Pi, math.Pi)}
	}
	return fromTable(rows...)
}

// squareArm is built as real arms are: of right angles, with many offsets zero, and now and then a slide.
func squareArm(random *rand.Rand, joints int) *kin.Robot {
	oftenZero := func() float64 { return float64(random.IntN(2)*(1+random.IntN(10))) * 0.05 }
	rows := make([]row, joints)
	for i := range rows {
		rows[i] = row{d: oftenZero(), a: oftenZero(), alpha: float64(random.IntN(3)-1) * math.Pi / 2, prismatic: random.IntN(10) == 0}
	}
	return fromTable(rows...)
}

// disturbed is a copy with every axis moved by up to 0.3 mm and tilted by up to 1 mrad each way, times scale.
func disturbed(robot *kin.Robot, random *rand.Rand, scale float64) *kin.Robot {
	within := func(size float64) kin.Vec3 {
		return kin.Vec3{X: uniform(random, -1, 1), Y: uniform(random, -1, 1), Z: uniform(random, -1, 1)}.Scale(size * scale)
	}
	other := *robot
	other.Axes = slices.Clone(robot.Axes)
	for i := range other.Axes {
		other.Axes[i].Origin = other.Axes[i].Origin.Displaced(kin.Twist{Linear: within(0.3e-3), Angular: within(1e-3)})
	}
	return &other
}

// unlimited is a copy whose revolute joints are continuous.
func unlimited(robot *kin.Robot) *kin.Robot {
	other := *robot
	other.Joints = slices.Clone(robot.Joints)
	for i := range other.Joints {
		if j := &other.Joints[i]; j.Type == kin.Revolute {
			j.Type, j.Min, j.Max = kin.Continuous, math.Inf(-1), math.Inf(1)
		}
	}
	return &other
}

// anyJoints draws evenly from within the limits.
func anyJoints(robot *kin.Robot, random *rand.Rand) (q kin.Joints) {
	for i, j := range robot.Joints {
		if j.Type == kin.Continuous {
			j.Min, j.Max = j.Span()
		}
		q[i] = uniform(random, j.Min, j.Max)
	}
	return q
}

// rightAngles draws each angle from the multiples of 90°, whatever its limits.
func rightAngles(robot *kin.Robot, random *rand.Rand) kin.Joints {
	q := anyJoints(robot, random)
	for i, j := range robot.Joints {
		if j.Type != kin.Prismatic {
			q[i] = float64(random.IntN(4)-1) * math.Pi / 2
		}
	}
	return q
}

func isSquare(robot *kin.Robot, q kin.Joints) bool {
	for i, j := range robot.Joints {
		if j.Type != kin.Prismatic && math.Remainder(q[i], math.Pi/2) != 0 {
			return false
		}
	}
	return true
}

// nearRightAngles puts about half the joints between 1e-12 and 1e-2 from a multiple of 90°.
func nearRightAngles(robot *kin.Robot, random *rand.Rand) kin.Joints {
	q, square := anyJoints(robot, random), rightAngles(robot, random)
	for i := range robot.Joints {
		if random.IntN(2) == 0 {
			q[i] = square[i] + random.NormFloat64()*math.Pow(10, uniform(random, -12, -2))
		}
	}
	return q
}

func repeatsEachTurn(robot *kin.Robot, joint int) bool {
	return !slices.ContainsFunc(robot.Axes, func(a kin.Axis) bool {
		return a.Joint == joint && (a.Prismatic || a.Multiplier != math.Round(a.Multiplier))
	})
}

// apart is the largest difference of a joint, leaving out whole turns.
func apart(robot *kin.Robot, a, b kin.Joints) (largest float64) {
	for i := range robot.Joints {
		d := a[i] - b[i]
		if repeatsEachTurn(robot, i) {
			d = math.Remainder(d, 2*math.Pi)
		}
		largest = max(largest, math.Abs(d))
	}
	return largest
}

// toolPose multiplies the robot's transforms out, without the Chain that the solvers use.
func toolPose(robot *kin.Robot, q kin.Joints) kin.Pose {
	pose := robot.Mount
	for _, axis := range robot.Axes {
		value := axis.Multiplier*q[axis.Joint] + axis.Offset
		motion := kin.Pose{R: kin.AxisAngle(axis.Direction, value)}
		if axis.Prismatic {
			motion = kin.Pose{R: kin.NoRotation, P: axis.Direction.Scale(value)}
		}
		pose = pose.Mul(axis.Origin).Mul(motion)
	}
	return pose.Mul(robot.Flange).Mul(robot.Tool)
}
