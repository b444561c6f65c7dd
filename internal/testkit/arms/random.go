package arms

import (
	"fmt"
	"math"
	"math/rand/v2"

	"armd/internal/kin"
	"armd/internal/kin/collide"
)

// Random makes an arm that nobody would build: skew axes, any size from a hand to a crane, slides
// among the turning joints, and limits that differ widely from one joint to the next.
func Random(random *rand.Rand, joints int) *kin.Robot {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	vector := func(size float64) kin.Vec3 {
		return kin.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Unit().Scale(size)
	}
	link := between(0.2, 6) / float64(joints)
	pose := func() kin.Pose {
		return kin.Pose{R: kin.FromRotationVector(vector(2)), P: vector(link * between(0.3, 2))}
	}

	robot := &kin.Robot{Name: "random", Mount: pose(), Flange: pose(), Tool: kin.Pose{R: pose().R, P: vector(link / 3)}}
	for i := range joints {
		joint := kin.Joint{Name: fmt.Sprint("j", i+1), Min: -between(1, 7), Max: between(1, 7), Velocity: between(0.5, 8)}
		switch random.IntN(6) {
		case 0:
			joint.Type, joint.Min, joint.Max, joint.Velocity = kin.Prismatic, 0, 2*link, between(0.1, 2)
		case 1:
			joint.Type, joint.Min, joint.Max = kin.Continuous, math.Inf(-1), math.Inf(1)
		}
		joint.Acceleration = joint.Velocity * between(1, 20)
		joint.Jerk = joint.Acceleration * between(3, 1000)
		robot.Joints = append(robot.Joints, joint)
		robot.Axes = append(robot.Axes, kin.Axis{Origin: pose(), Direction: vector(1), Prismatic: joint.Type == kin.Prismatic, Joint: i, Multiplier: 1})
	}
	return robot
}

// Flesh gives an arm a shape: on each axis, a capsule to the next and a lump. Pairs that overlap at q are ignored.
func Flesh(random *rand.Rand, robot *kin.Robot, q *kin.Joints) {
	size := robot.Size() / float64(len(robot.Axes)+1)
	for frame := range len(robot.Axes) + 1 {
		next := robot.Flange.P
		if frame < len(robot.Axes) {
			next = robot.Axes[frame].Origin.P
		}
		lump := kin.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Scale(size / 8)
		radius := func() float64 { return 0.002 + size*random.Float64()/6 }
		robot.Shape.Links = append(robot.Shape.Links, kin.Link{
			Name: fmt.Sprint("link", frame), Frame: frame,
			Capsules: []kin.Capsule{{To: next, Radius: radius()}, {From: lump, To: lump, Radius: radius()}},
		})
	}
	model := collide.NewModel(kin.NewChain(robot), nil)
	for _, pair := range model.Pairs() {
		if model.Clearance(pair, q) < collide.LeastMargin {
			robot.Shape.Ignored = append(robot.Shape.Ignored, [2]int{int(pair.Link), int(pair.Other)})
		}
	}
}
