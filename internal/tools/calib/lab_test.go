package calib

import (
	"math"
	"math/rand/v2"
	"slices"

	"armd/internal/kin"
)

// A lab is a real arm that differs from its nominal robot, and an instrument that measures it.
// It shares nothing with the model that is fitted: every frame of the robot is disturbed, in all six ways.
type lab struct {
	random *rand.Rand
	real   *kin.Robot
	noise  float64 // metres, in each coordinate
}

func newLab(nominal *kin.Robot, seed uint64) *lab {
	l := &lab{random: rand.New(rand.NewPCG(seed, 1)), noise: 20e-6}
	real := *nominal
	real.Axes = slices.Clone(real.Axes)
	real.Mount, real.Tool = l.disturb(real.Mount), l.disturb(real.Tool)
	for i := range real.Axes {
		real.Axes[i].Origin = l.disturb(real.Axes[i].Origin)
		real.Axes[i].Offset += 1e-3 * l.random.NormFloat64()
	}
	l.real = &real
	return l
}

func (l *lab) vector(size float64) kin.Vec3 {
	return kin.Vec3{X: l.random.NormFloat64(), Y: l.random.NormFloat64(), Z: l.random.NormFloat64()}.Scale(size)
}

func (l *lab) disturb(pose kin.Pose) kin.Pose {
	return pose.Displaced(kin.Twist{Linear: l.vector(0.5e-3), Angular: l.vector(1e-3)})
}

// poses are anywhere within the limits.
func (l *lab) poses(count int) []kin.Joints {
	poses := make([]kin.Joints, count)
	for k := range poses {
		for i := range l.real.Joints {
			low, high := l.real.Joints[i].Span()
			poses[k][i] = low + (high-low)*l.random.Float64()
		}
	}
	return poses
}

// posesNear are within a distance of the working pose in every joint.
func (l *lab) posesNear(count int, distance float64) []kin.Joints {
	poses := slices.Repeat([]kin.Joints{kin.NewChain(l.real).WorkingPose()}, count)
	for k := range poses {
		for i := range l.real.Joints {
			poses[k][i] += distance * (2*l.random.Float64() - 1)
		}
	}
	return poses
}

// measure numbers its points as the rows under a header.
func (l *lab) measure(poses []kin.Joints) []Point {
	chain, points := kin.NewChain(l.real), make([]Point, len(poses))
	for i, q := range poses {
		points[i] = Point{q, chain.Forward(&q).P.Add(l.vector(l.noise)), i + 2}
	}
	return points
}

// rms is how far a robot's tool point is from the real one's.
func (l *lab) rms(robot *kin.Robot, poses []kin.Joints) float64 {
	real, fitted, sum := kin.NewChain(l.real), kin.NewChain(robot), 0.0
	for _, q := range poses {
		sum += math.Pow(real.Forward(&q).P.Sub(fitted.Forward(&q).P).Norm(), 2)
	}
	return math.Sqrt(sum / float64(len(poses)))
}
