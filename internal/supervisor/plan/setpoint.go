package plan

import (
	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
)

// farBeyond is how far past its limit, in radians or metres, a joint's setpoint is surely a mistake.
// One that is nearer is followed as far as the limit.
const farBeyond = 1.0

// PoseSetpoint is what the core takes for one pose of a stream. The empty frame is the world.
func (sc *Scene) PoseSetpoint(target spatial.Target, frame string) (motion.Request, error) {
	if frame != "" && frame != "world" {
		worldFromFrame, err := sc.Frame(frame)
		if err != nil {
			return motion.Request{}, err
		}
		target.Pose = worldFromFrame.Mul(target.Pose)
	}
	return SetpointRequest(motion.Stream, target), nil
}

// JointSetpoint is the same for joint values.
func (sc *Scene) JointSetpoint(values []float64) (motion.Request, error) {
	robot := sc.Cell.Robot
	q, err := spatial.Numbers(values).Joints(robot)
	if err != nil {
		return motion.Request{}, api.Coded(api.CodeSyntax, err)
	}
	for i := range robot.Joints {
		if joint := &robot.Joints[i]; !(joint.Margin(q[i]) > -farBeyond) {
			return motion.Request{}, api.Errorf(api.CodePath, "%s cannot go to %s, which is far beyond its limits: give joint values in radians and metres",
				spatial.JointLabel(robot, i), units.Format(q[i], spatial.KindOf(joint)))
		}
	}
	return motion.Request{Kind: motion.Stream, KeepOrientation: true, Setpoint: motion.Setpoint{Form: motion.JointForm, Joints: q}}, nil
}

// TwistSetpoint is the same for the tool's velocity, along the axes of the world, the tool or a user frame.
func (sc *Scene) TwistSetpoint(twist kin.Twist, frame string) (motion.Request, error) {
	r := motion.Request{Kind: motion.Stream, KeepOrientation: true, Setpoint: motion.Setpoint{Form: motion.WorldTwist}}
	switch frame {
	case "", "world":
	case "tool":
		r.Setpoint.Form = motion.ToolTwist
	default:
		worldFromFrame, err := sc.Frame(frame)
		if err != nil {
			return r, err
		}
		twist = kin.Twist{Linear: worldFromFrame.R.Apply(twist.Linear), Angular: worldFromFrame.R.Apply(twist.Angular)}
	}
	twist = twist.Scale(fastestSpeed / max(fastestSpeed, twist.Linear.Norm(), twist.Angular.Norm()))
	r.Setpoint.Velocity = kin.Joints{twist.Linear.X, twist.Linear.Y, twist.Linear.Z, twist.Angular.X, twist.Angular.Y, twist.Angular.Z}
	return r, nil
}
