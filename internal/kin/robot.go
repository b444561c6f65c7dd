// Package kin is the kinematics of serial arms: poses, Jacobians, σ_min and closed-loop IK.
//
// Units are SI and poses are in the world frame. Values have a fixed size, and apart from
// NewChain and Chain.WorkingPose everything here runs in the core and does not allocate.
package kin

import "math"

const (
	// MaxJoints is the most joints that an arm may drive.
	MaxJoints = 12
	// MaxAxes is the most moving axes in a chain, those that mimic a joint included.
	MaxAxes = 16
)

// Joints holds one value for each joint: radians or metres. Unused entries are zero.
type Joints [MaxJoints]float64

// JointType says how a joint moves.
type JointType uint8

// The joint types.
const (
	Revolute JointType = iota
	Continuous
	Prismatic
)

// String is the type's name in files and JSON.
func (t JointType) String() string { return [...]string{"revolute", "continuous", "prismatic"}[t] }

// Joint is one driven joint and the limits in force for it.
type Joint struct {
	Name                         string
	Type                         JointType
	Min, Max                     float64 // ∓Inf when continuous
	Velocity, Acceleration, Jerk float64 // magnitudes, above zero
	Transmission
}

// Middle is halfway between the limits, or zero for a continuous joint.
func (j *Joint) Middle() float64 {
	if j.Type == Continuous {
		return 0
	}
	return (j.Min + j.Max) / 2
}

// Margin is the distance from q to the nearer limit; negative beyond it.
func (j *Joint) Margin(q float64) float64 { return min(q-j.Min, j.Max-q) }

// Span is the range of distinct positions: the limits, or one turn about their middle if that is less.
func (j *Joint) Span() (low, high float64) {
	if j.Type == Prismatic {
		return j.Min, j.Max
	}
	return max(j.Min, j.Middle()-math.Pi), min(j.Max, j.Middle()+math.Pi)
}

// Axis is one moving axis of the chain. It turns or slides by Multiplier·q[Joint] + Offset.
// That is just q[Joint], with Multiplier 1, unless the axis mimics a joint.
type Axis struct {
	Origin             Pose // this axis's frame at zero, in the moved frame of the one before, or in the base
	Direction          Vec3 // unit length, in this axis's frame
	Prismatic          bool
	Joint              int
	Multiplier, Offset float64
	Body               Inertia // all that it moves up to the next axis, in its moved frame
}

// Robot is an arm as plain data, whatever file it came from. No pose in it may be left zero.
type Robot struct {
	Name   string
	Joints []Joint
	Axes   []Axis    // from base to flange
	Mount  Pose      // worldFromBase
	Flange Pose      // lastAxisFromFlange
	Tool   Pose      // flangeFromTool
	Length float64   // metres that divide the Jacobian's linear rows; 0 takes the arm's own size
	Home   []float64 // where a simulated arm starts; nil lets WorkingPose search

	Park     []float64 // where the arm rests without torque; nil if that is not known
	ToolBody Inertia   // in the flange's frame
	Shape    Shape
}

// Size is the length of the chain from its first axis to the tool, with every slide extended.
func (r *Robot) Size() float64 {
	size := r.Flange.Mul(r.Tool).P.Norm()
	for i, axis := range r.Axes {
		if i > 0 {
			size += axis.Origin.P.Norm()
		}
		if joint := r.Joints[axis.Joint]; axis.Prismatic {
			size += math.Abs(axis.Multiplier) * max(math.Abs(joint.Min), math.Abs(joint.Max))
		}
	}
	return size
}

// elbowAxis picks the axis that counts as the elbow: the second of a planar arm or SCARA,
// the fourth of a redundant arm, and otherwise the third.
func (r *Robot) elbowAxis() int {
	if len(r.Axes) < 3 {
		return len(r.Axes) - 1
	}
	first, second := r.Axes[0], r.Axes[1]
	parallel := second.Origin.R.Apply(second.Direction).Cross(first.Direction).Norm() < 0.01
	switch {
	case len(r.Joints) > 6:
		return 3
	case parallel && !first.Prismatic:
		return 1
	}
	return 2
}
