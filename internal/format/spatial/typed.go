// Package spatial reads and writes poses and joint values: typed by people, and in JSON.
package spatial

import (
	"fmt"
	"math"
	"strings"

	"armd/internal/format/units"
	"armd/internal/kin"
)

// fullTurn bounds an angle between two frames that is typed without a unit.
const fullTurn = 2*math.Pi + 0.01

// Target is a pose whose rotation may have been left out. Pose.R is then no rotation.
type Target struct {
	Pose        kin.Pose
	HasRotation bool
}

// ParsePose reads X Y Z [ROLL PITCH YAW], with fixed axes as in URDF.
func ParsePose(words []string) (Target, error) {
	values, err := readAll(words)
	if err != nil {
		return Target{}, err
	}
	return PoseOf(values)
}

// PoseOf is ParsePose for values that have been read.
func PoseOf(values []units.Quantity) (Target, error) {
	if len(values) != 3 && len(values) != 6 {
		return Target{}, fmt.Errorf("a pose is X Y Z or X Y Z ROLL PITCH YAW: 3 or 6 values, not %d", len(values))
	}
	var v [6]float64
	for i, value := range values {
		var err error
		if i < 3 {
			v[i], err = value.As(units.Length)
		} else {
			v[i], err = FrameAngle(value)
		}
		if err != nil {
			return Target{}, fmt.Errorf("%s: %w", [...]string{"x", "y", "z", "roll", "pitch", "yaw"}[i], err)
		}
	}
	return Target{kin.Pose{R: kin.FromRPY(v[3], v[4], v[5]), P: kin.Vec([3]float64(v[:3]))}, len(values) == 6}, nil
}

// FrameAngle reads an angle between two frames. Unlike a joint's, it never needs more than a turn.
func FrameAngle(value units.Quantity) (float64, error) { return value.AsBounded(units.Angle, fullTurn) }

// KindOf is what a joint's position is: a length or an angle.
func KindOf(joint *kin.Joint) units.Kind {
	if joint.Type == kin.Prismatic {
		return units.Length
	}
	return units.Angle
}

// ParseJoints reads one value for each joint, as separate words or separated by commas.
// It does not look at the limits.
func ParseJoints(robot *kin.Robot, words []string) (kin.Joints, error) {
	// With a word for each joint, a comma inside a word is a decimal comma, and is named as one.
	if len(words) != len(robot.Joints) || strings.HasSuffix(words[0], ",") {
		words = strings.Fields(strings.ReplaceAll(strings.Join(words, " "), ",", " "))
	}
	values, err := readAll(words)
	if err != nil {
		return kin.Joints{}, err
	}
	return JointsOf(robot, values)
}

// JointsOf is ParseJoints for values that have been read.
func JointsOf(robot *kin.Robot, values []units.Quantity) (q kin.Joints, err error) {
	if len(values) != len(robot.Joints) {
		return q, countError(robot, len(values))
	}
	for i, value := range values {
		if q[i], err = value.As(KindOf(&robot.Joints[i])); err != nil {
			return q, fmt.Errorf("%s: %w", JointLabel(robot, i), err)
		}
	}
	return q, nil
}

func countError(robot *kin.Robot, given int) error {
	return fmt.Errorf("%s needs one value for each joint: %d, not %d", robot.Name, len(robot.Joints), given)
}

// CheckLimits names the first joint that q puts beyond a limit.
func CheckLimits(robot *kin.Robot, q *kin.Joints) error {
	for i := range robot.Joints {
		if joint := &robot.Joints[i]; joint.Margin(q[i]) < 0 {
			kind := KindOf(joint)
			return fmt.Errorf("%s at %s is outside its limits, %s to %s", JointLabel(robot, i),
				units.Format(q[i], kind), units.Format(joint.Min, kind), units.Format(joint.Max, kind))
		}
	}
	return nil
}

// JointLabel names a joint in a message, as in "joint 3 (elbow)". The index is from 0.
func JointLabel(robot *kin.Robot, index int) string {
	return fmt.Sprintf("joint %d (%s)", index+1, robot.Joints[index].Name)
}

// FormatJoints writes joint values in degrees and millimetres.
func FormatJoints(robot *kin.Robot, q *kin.Joints, decimals int) string {
	words := make([]string, len(robot.Joints))
	for i := range words {
		words[i] = units.FormatDecimals(q[i], KindOf(&robot.Joints[i]), decimals)
	}
	return strings.Join(words, "  ")
}

// FormatPosition writes "x 425.0 mm  y …".
func FormatPosition(p kin.Vec3, decimals int) string {
	mm := func(v float64) string { return units.FormatDecimals(v, units.Length, decimals) }
	return fmt.Sprintf("x %s  y %s  z %s", mm(p.X), mm(p.Y), mm(p.Z))
}

// FormatRotation writes "roll 180.0°  pitch …".
func FormatRotation(r kin.Mat3, decimals int) string {
	deg := func(v float64) string { return units.FormatDecimals(v, units.Angle, decimals) }
	roll, pitch, yaw := r.RPY()
	return fmt.Sprintf("roll %s  pitch %s  yaw %s", deg(roll), deg(pitch), deg(yaw))
}

// readAll forgives a comma after a value.
func readAll(words []string) ([]units.Quantity, error) {
	values := make([]units.Quantity, len(words))
	for i, word := range words {
		var err error
		if values[i], err = units.Read(strings.TrimSuffix(word, ",")); err != nil {
			return nil, err
		}
	}
	return values, nil
}
