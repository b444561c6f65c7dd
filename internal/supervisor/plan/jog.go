package plan

import (
	"math"
	"slices"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/script"
)

var jogKinds = map[script.Space]motion.Kind{
	script.Joints: motion.JogJoints, script.World: motion.JogFrame, script.UserFrame: motion.JogFrame,
	script.ToolFrame: motion.JogTool, script.Cylinder: motion.JogCylinder, script.Elbow: motion.JogElbow,
}

// fastestSpeed is far above any limit, and so is reduced like any speed above one.
const fastestSpeed = 1e3

// JogRequest is what the core takes for a jog.
func (sc *Scene) JogRequest(jog script.Jog) (motion.Request, error) {
	request := motion.Request{Kind: jogKinds[jog.Space]}
	fastest := 0.0
	var used []int
	for _, axis := range jog.Axes {
		index, err := sc.jogIndex(axis)
		if err != nil {
			return request, err
		}
		if slices.Contains(used, index) {
			return request, api.Errorf(api.CodeSyntax, "the same joint is jogged twice")
		}
		used, request.Rates[index], fastest = append(used, index), axis.Speed, max(fastest, math.Abs(axis.Speed))
	}
	if fastest > fastestSpeed {
		request.Rates.Scale(fastestSpeed/fastest, kin.MaxJoints)
	}
	if jog.By > 0 {
		request.Travel = max(jog.By/min(fastest, fastestSpeed), math.SmallestNonzeroFloat64) // zero has no end
	}
	worldFromFrame, err := sc.Frame(jog.Frame)
	request.Frame = worldFromFrame.R
	return request, err
}

func (sc *Scene) jogIndex(axis script.JogAxis) (int, error) {
	if axis.Joint == "" {
		return axis.Index, nil
	}
	robot := sc.Cell.Robot
	index, err := JointIndex(robot, axis.Joint)
	if kind := spatial.KindOf(&robot.Joints[index]); err == nil && kind != axis.Kind() {
		example := map[units.Kind]string{units.Angle: "10deg/s", units.Length: "10mm/s"}[kind]
		err = api.Errorf(api.CodeSyntax, "%s is %v, so it needs %v, such as %s",
			spatial.JointLabel(robot, index), robot.Joints[index].Type, kind.Rate(), example)
	}
	return index, err
}

// SetpointRequest is what the core takes for a setpoint.
func SetpointRequest(kind motion.Kind, target spatial.Target) motion.Request {
	return motion.Request{Kind: kind, Target: target.Pose, KeepOrientation: !target.HasRotation}
}
