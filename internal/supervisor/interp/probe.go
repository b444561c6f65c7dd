package interp

import (
	"fmt"
	"math"

	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/script"
	"armd/internal/supervisor/plan"
)

// A probe moves a joint this far, slowly enough to be watched and stopped.
const (
	probeAngle   = 5 * math.Pi / 180
	probeLength  = 0.01 // m
	probeSeconds = 2.0
)

// probe moves joints a little and back, and says what a person beside the arm should see.
// Only they can tell: an encoder with the wrong sign or scale agrees with itself.
func (j *Job) probe(line script.Probe) error {
	first, last := 0, len(j.scene.Cell.Robot.Joints)-1
	if line.Joint != "" {
		index, err := plan.JointIndex(j.scene.Cell.Robot, line.Joint)
		if err != nil {
			return err
		}
		first, last = index, index
	}
	if err := j.makeWay(); err != nil {
		return err
	}
	for joint := first; joint <= last; joint++ {
		if err := j.probeJoint(joint); err != nil {
			return err
		}
	}
	j.printf("If a joint went the other way, reverse its sign in the cell file. If it went too far or not far enough, correct its counts or gear ratio.")
	return nil
}

func (j *Job) probeJoint(index int) error {
	joint, start := &j.scene.Cell.Robot.Joints[index], j.core.Now.Target
	step := probeAngle
	if joint.Type == kin.Prismatic {
		step = probeLength
	}
	if j.core.Now.Referenced && joint.Max-start[index] < 2*step && start[index] > joint.Middle() {
		step = -step
	}
	j.printf("%s", j.describeProbe(index, step, &start))
	for _, goal := range []float64{start[index] + step, start[index]} {
		c := &control.Command{Op: control.Move, Request: motion.Request{Kind: motion.JogJoints, Travel: probeSeconds}}
		if c.Request.Rates[index] = (goal - j.core.Now.Target[index]) / probeSeconds; math.Abs(c.Request.Rates[index]) < 1e-9 {
			continue
		}
		if err := j.runMotion(c); err != nil {
			return err
		}
		if err := j.pass(seconds(probeSeconds / 2)); err != nil {
			return err
		}
	}
	return nil
}

// describeProbe words a joint's step in the world's axes, which hold as far as the arm's zeros are right.
func (j *Job) describeProbe(index int, step float64, q *kin.Joints) string {
	robot := j.scene.Cell.Robot
	var at kin.Posture
	j.in.Setup.Tool.Chain.Evaluate(q, &at)
	twist, kind := at.Jacobian[index].Scale(step), spatial.KindOf(&robot.Joints[index])
	label, amount := spatial.JointLabel(robot, index), units.Format(step, kind)
	if kind == units.Length {
		return fmt.Sprintf("%s slides by %s, toward %s, and back", label, amount, nearestAxis(twist.Linear))
	}
	text := fmt.Sprintf("%s turns by %s, anticlockwise as seen from %s, and back", label, amount, nearestAxis(twist.Angular))
	if distance := twist.Linear.Norm(); distance >= 1e-3 {
		text += fmt.Sprintf("; the tool moves %s, mostly toward %s", units.Format(distance, units.Length), nearestAxis(twist.Linear))
	}
	return text
}

func nearestAxis(direction kin.Vec3) string {
	names := [3][2]string{{"+x", "-x"}, {"+y", "-y"}, {"+z (above)", "-z (below)"}}
	parts, most := direction.Array(), 0
	for i, part := range parts {
		if math.Abs(part) > math.Abs(parts[most]) {
			most = i
		}
	}
	if parts[most] < 0 {
		return names[most][1]
	}
	return names[most][0]
}
