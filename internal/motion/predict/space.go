package predict

import (
	"math"

	"armd/internal/kin"
	"armd/internal/motion"
)

// space gives joints and poses coordinates in which a parabola can be fitted. Each counts about
// like radians: lengths are in arms, and an orientation is twice its quaternion.
type space struct {
	n                   int
	pose                bool
	unit                kin.Joints // metres or radians in one of each coordinate
	speed, acceleration kin.Joints // about the most that the arm can do
	stopTime            float64    // seconds, from its top speed
}

func spaceOf(chain *kin.Chain, form motion.Form) space {
	s := space{n: chain.N}
	var fastest, strongest float64
	weakest := math.Inf(1)
	for i, joint := range chain.Robot.Joints {
		if s.unit[i] = 1; joint.Type == kin.Prismatic {
			s.unit[i] = chain.Length
		}
		s.speed[i], s.acceleration[i] = joint.Velocity/s.unit[i], joint.Acceleration/s.unit[i]
		s.stopTime = max(s.stopTime, joint.Velocity/joint.Acceleration+2*joint.Acceleration/joint.Jerk)
		fastest, weakest, strongest = max(fastest, s.speed[i]), min(weakest, s.acceleration[i]), max(strongest, s.acceleration[i])
	}
	if form == motion.PoseForm {
		s.n, s.pose = 7, true
		for i := range s.n {
			if s.unit[i], s.speed[i], s.acceleration[i] = chain.Length, fastest, weakest; i >= 3 {
				s.unit[i], s.acceleration[i] = 0.5, strongest
			}
		}
	}
	return s
}

func (s *space) distance(a, b *kin.Joints) float64 {
	step := *a
	step.AddScaled(-1, b, s.n)
	return math.Sqrt(step.Dot(&step, s.n))
}

// coordinates are a setpoint's. Of an orientation's two quaternions, they have the one nearer to the last sample's.
func (s *space) coordinates(r *motion.Request, last *sample) kin.Joints {
	x := r.Setpoint.Joints
	if s.pose {
		p, q := r.Target.P, kin.Quat{W: 1}
		if !r.KeepOrientation {
			q = r.Target.R.Quat()
		}
		if last != nil && q.W*last.x[3]+q.X*last.x[4]+q.Y*last.x[5]+q.Z*last.x[6] < 0 {
			q = kin.Quat{W: -q.W, X: -q.X, Y: -q.Y, Z: -q.Z}
		}
		x = kin.Joints{p.X, p.Y, p.Z, q.W, q.X, q.Y, q.Z}
	}
	for i := range s.n {
		x[i] /= s.unit[i]
	}
	return x
}

// place gives a request the setpoint that has these coordinates and their derivatives.
func (s *space) place(r *motion.Request, x, velocity, acceleration *kin.Joints) {
	const most = 1e6 // far beyond any arm, and within what the core takes
	for i := range s.n {
		x[i] *= s.unit[i]
		velocity[i], acceleration[i] = min(max(velocity[i]*s.unit[i], -most), most), min(max(acceleration[i]*s.unit[i], -most), most)
	}
	if !s.pose {
		r.Setpoint.Joints, r.Setpoint.Velocity, r.Setpoint.Acceleration = *x, *velocity, *acceleration
		return
	}
	q := kin.Quat{W: x[3], X: x[4], Y: x[5], Z: x[6]}
	r.Target = kin.Pose{P: kin.Vec3{X: x[0], Y: x[1], Z: x[2]}, R: q.Matrix()}
	// The angular velocity is the vector part of 2·q̇·q*, and the angular acceleration that of 2·q̈·q*.
	twist := func(d *kin.Joints) kin.Joints {
		axis, change := kin.Vec3{X: q.X, Y: q.Y, Z: q.Z}, kin.Vec3{X: d[4], Y: d[5], Z: d[6]}
		turn := change.Scale(q.W).AddScaled(-d[3], axis).Add(axis.Cross(change)).Scale(2)
		return kin.Joints{d[0], d[1], d[2], turn.X, turn.Y, turn.Z}
	}
	r.Setpoint.Velocity, r.Setpoint.Acceleration = twist(velocity), twist(acceleration)
}
