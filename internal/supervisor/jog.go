package supervisor

import (
	"math"
	"slices"
	"strconv"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/script"
)

// takeOver is makeWay for a jog or a setpoint, which replaces another without a stop.
func (j *job) takeOver() error {
	if err := j.drive(); err != nil {
		return err
	}
	if m := j.s.motion(); m != nil && !m.kind.IsJog() && m.kind != motion.Servo {
		return j.makeWay()
	}
	return nil
}

func (j *job) jog(jog script.Jog) error {
	c := &control.Command{Op: control.Move, For: seconds(jog.For)}
	err := j.slowly(func() (err error) {
		c.Request, err = j.scene.jogRequest(jog)
		return err
	})
	if err == nil {
		err = j.takeOver()
	}
	if err != nil {
		return err
	}
	if c.Request.Rates == (kin.Joints{}) {
		return j.standStill(jog)
	}
	m := &movement{endless: jog.For == 0 && jog.By == 0}
	if err := j.start(m, c); err != nil {
		return err
	}
	return j.finish(m)
}

// standStill is a jog at no speed, which brakes any other.
func (j *job) standStill(jog script.Jog) error {
	if m := j.s.motion(); m != nil {
		j.s.release(m)
	} else if !j.s.now.Phase.Powered() {
		return j.s.canMove()
	}
	if j.at.Background {
		return nil
	}
	if err := j.pass(seconds(jog.For)); err != nil {
		return err
	}
	return j.settle()
}

var jogKinds = map[script.Space]motion.Kind{
	script.Joints: motion.JogJoints, script.World: motion.JogFrame, script.UserFrame: motion.JogFrame,
	script.ToolFrame: motion.JogTool, script.Cylinder: motion.JogCylinder, script.Elbow: motion.JogElbow,
}

// fastestSpeed is far above any limit, and so is reduced like any speed above one.
const fastestSpeed = 1e3

func (sc *scene) jogRequest(jog script.Jog) (motion.Request, error) {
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
	worldFromFrame, err := sc.frame(jog.Frame)
	request.Frame = worldFromFrame.R
	return request, err
}

func (sc *scene) jogIndex(axis script.JogAxis) (int, error) {
	if axis.Joint == "" {
		return axis.Index, nil
	}
	robot := sc.s.cell.Robot
	index, err := jointIndex(robot, axis.Joint)
	if kind := spatial.KindOf(&robot.Joints[index]); err == nil && kind != axis.Kind() {
		example := map[units.Kind]string{units.Angle: "10deg/s", units.Length: "10mm/s"}[kind]
		err = api.Errorf(api.CodeSyntax, "%s is %v, so it needs %v, such as %s",
			spatial.JointLabel(robot, index), robot.Joints[index].Type, kind.Rate(), example)
	}
	return index, err
}

// jointIndex finds a joint by its number, from 1, or its name.
func jointIndex(robot *kin.Robot, word string) (int, error) {
	if number, err := strconv.Atoi(word); err == nil {
		if number < 1 || number > len(robot.Joints) {
			return 0, api.Errorf(api.CodeNotFound, "there is no joint %d: they are numbered from 1 to %d", number, len(robot.Joints))
		}
		return number - 1, nil
	}
	names := make([]string, len(robot.Joints))
	for i, joint := range robot.Joints {
		names[i] = joint.Name
	}
	return indexOf("joint", word, names)
}

func (j *job) servo(servo script.Servo) error {
	var target spatial.Target
	err := j.slowly(func() (err error) {
		target, err = j.scene.pose(servo.To, servo.Frame)
		return err
	})
	if err == nil {
		err = j.takeOver()
	}
	if err != nil {
		return err
	}
	m := &movement{setpoint: target.Pose.P}
	if err := j.start(m, &control.Command{Op: control.Move, Request: setpointRequest(motion.Servo, target)}); err != nil {
		return err
	}
	return j.finish(m)
}

func setpointRequest(kind motion.Kind, target spatial.Target) motion.Request {
	return motion.Request{Kind: kind, Target: target.Pose, KeepOrientation: !target.HasRotation}
}
