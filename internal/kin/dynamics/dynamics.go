// Package dynamics gives the torques that move a serial arm, by the recursive Newton–Euler method.
//
// Units are SI, and gravity pulls along the world's −z. A slide's "torque" is a force. Apart from New,
// everything here runs in the core and does not allocate.
package dynamics

import (
	"math"

	"armd/internal/kin"
)

// G is the acceleration of gravity, in m/s².
const G = 9.81

// MaxPayload bounds a payload, in kg.
const MaxPayload = 1000

// A Model is a robot's masses, made ready for fast evaluation. Copies are independent.
type Model struct {
	N int // driven joints

	joints         []kin.Joint
	axes           int
	links          [kin.MaxAxes]link
	last           kin.Inertia // the last link with the tool, but without a payload
	lastFromFlange kin.Pose
}

// link is an axis and the body that it moves, in a frame whose z is the axis.
type link struct {
	origin             kin.Pose // parentFromLink at zero
	joint              int
	prismatic          bool
	multiplier, offset float64

	mass   float64
	moment kin.Vec3 // mass × centre
	tensor kin.Mat3 // about the frame's origin
}

func (l *link) carry(body kin.Inertia) {
	l.mass, l.moment, l.tensor = body.Mass, body.Centre.Scale(body.Mass), body.About(kin.Vec3{})
}

// New prepares a valid robot, which must not change afterwards.
func New(robot *kin.Robot) *Model {
	m := &Model{N: len(robot.Joints), joints: robot.Joints, axes: len(robot.Axes)}
	linkFromAxis := robot.Mount // from the file's frames to the link frames
	for i, axis := range robot.Axes {
		z := axis.Direction
		aligned := kin.Pose{R: kin.FromRPY(math.Atan2(math.Hypot(z.X, z.Y), z.Z), 0, math.Atan2(z.X, -z.Y))}
		m.links[i] = link{
			origin: linkFromAxis.Mul(axis.Origin).Mul(aligned),
			joint:  axis.Joint, prismatic: axis.Prismatic, multiplier: axis.Multiplier, offset: axis.Offset,
		}
		linkFromAxis = aligned.Inverse()
		m.last = axis.Body.In(linkFromAxis)
		m.links[i].carry(m.last)
	}
	m.lastFromFlange = linkFromAxis.Mul(robot.Flange)
	m.last = m.last.Add(robot.ToolBody.In(m.lastFromFlange))
	m.SetPayload(kin.Inertia{})
	return m
}

// SetPayload replaces what the tool carries. It is given in the flange's frame.
func (m *Model) SetPayload(payload kin.Inertia) {
	m.links[m.axes-1].carry(m.last.Add(payload.In(m.lastFromFlange)))
}

// Inverse gives the torques that the rigid bodies need at positions q, speeds v and accelerations a.
func (m *Model) Inverse(q, v, a, tau *kin.Joints) { m.newtonEuler(q, v, a, G, tau) }

// Gravity gives the torques that hold the arm still at q.
func (m *Model) Gravity(q, tau *kin.Joints) {
	var still kin.Joints
	m.newtonEuler(q, &still, &still, G, tau)
}

// Motors is Inverse with what the transmissions take: the rotors' inertia and friction.
func (m *Model) Motors(q, v, a, tau *kin.Joints) {
	m.newtonEuler(q, v, a, G, tau)
	for j := range m.joints {
		t := &m.joints[j].Transmission
		tau[j] += t.RotorInertia*a[j] + t.Damping*v[j] + t.Friction*Sliding(v[j])
	}
}

// slidingSpeed is where dry friction is taken to be fully there, in rad/s or m/s.
const slidingSpeed = 0.02

// Sliding is the sign of a speed, made continuous at rest: the share of its dry friction that a joint feels.
func Sliding(speed float64) float64 { return max(-1, min(1, speed*(1/slidingSpeed))) }

func (m *Model) newtonEuler(q, v, a *kin.Joints, gravity float64, tau *kin.Joints) {
	var states [kin.MaxAxes]struct {
		sin, cos      float64
		shift         kin.Vec3 // of the link's origin, in its parent's frame
		force, torque kin.Vec3 // that the link alone needs
	}
	links := m.links[:m.axes]

	// Outwards: each link's motion, in its own frame. Lifting the base stands in for gravity.
	var omega, alpha kin.Vec3
	accel := kin.Vec3{Z: gravity}
	for i := range links {
		l, s := &links[i], &states[i]
		position, rate, gain := l.offset+l.multiplier*q[l.joint], l.multiplier*v[l.joint], l.multiplier*a[l.joint]
		if s.shift, s.cos = l.origin.P, 1; l.prismatic {
			s.shift = s.shift.AddScaled(position, l.origin.R.Z)
		} else {
			s.sin, s.cos = kin.Sincos(position)
		}
		x, y, z := l.origin.R.X.Scale(s.cos).AddScaled(s.sin, l.origin.R.Y), l.origin.R.Y.Scale(s.cos).AddScaled(-s.sin, l.origin.R.X), l.origin.R.Z
		accel = accel.Add(alpha.Cross(s.shift)).Add(omega.Cross(omega.Cross(s.shift)))
		accel = kin.Vec3{X: x.Dot(accel), Y: y.Dot(accel), Z: z.Dot(accel)}
		omega = kin.Vec3{X: x.Dot(omega), Y: y.Dot(omega), Z: z.Dot(omega)}
		alpha = kin.Vec3{X: x.Dot(alpha), Y: y.Dot(alpha), Z: z.Dot(alpha)}
		if l.prismatic {
			accel = accel.Add(kin.Vec3{X: 2 * omega.Y * rate, Y: -2 * omega.X * rate, Z: gain})
		} else {
			alpha = alpha.Add(kin.Vec3{X: omega.Y * rate, Y: -omega.X * rate, Z: gain})
			omega.Z += rate
		}
		t := &l.tensor
		s.force = accel.Scale(l.mass).Add(alpha.Cross(l.moment)).Add(omega.Cross(omega.Cross(l.moment)))
		spin := kin.Vec3{X: t.X.Dot(omega), Y: t.Y.Dot(omega), Z: t.Z.Dot(omega)}
		s.torque = kin.Vec3{X: t.X.Dot(alpha), Y: t.Y.Dot(alpha), Z: t.Z.Dot(alpha)}.Add(omega.Cross(spin)).Add(l.moment.Cross(accel))
	}

	// Inwards: each joint bears its own link and all that follow.
	*tau = kin.Joints{}
	var force, torque kin.Vec3
	for i := len(links) - 1; i >= 0; i-- {
		l, s := &links[i], &states[i]
		force, torque = force.Add(s.force), torque.Add(s.torque)
		if l.prismatic {
			tau[l.joint] += l.multiplier * force.Z
		} else {
			tau[l.joint] += l.multiplier * torque.Z
		}
		r := &l.origin.R
		force = r.X.Scale(s.cos*force.X-s.sin*force.Y).AddScaled(s.sin*force.X+s.cos*force.Y, r.Y).AddScaled(force.Z, r.Z)
		torque = r.X.Scale(s.cos*torque.X-s.sin*torque.Y).AddScaled(s.sin*torque.X+s.cos*torque.Y, r.Y).AddScaled(torque.Z, r.Z)
		torque = torque.Add(s.shift.Cross(force))
	}
}
