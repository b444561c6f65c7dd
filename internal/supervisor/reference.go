package supervisor

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/script"
	"armd/internal/supervisor/store"
)

// home lets each drive that can search for its reference point do so, one at a time.
func (j *job) home() error {
	s := j.s
	drives := s.cell.Drives.Drives
	var joints []int
	for i := range drives {
		if drives[i].Homing != nil {
			joints = append(joints, i)
		}
	}
	if len(joints) == 0 {
		return api.Errorf(api.CodeRefused, `no drive of this cell is set up for homing: add that to the cell file, or use "master"`)
	}
	slices.SortStableFunc(joints, func(a, b int) int { return cmp.Compare(drives[a].Homing.Order, drives[b].Homing.Order) })
	if err := j.makeWay(); err != nil {
		return err
	}
	for _, joint := range joints {
		if err := j.runMotion(&control.Command{Op: control.Home, Index: uint8(joint)}); err != nil {
			return err
		}
		j.printf("%s is homed", spatial.JointLabel(s.cell.Robot, joint))
	}
	if !s.now.Referenced {
		j.notef(j.at, `some joints have neither homing nor an offset: jog to the marked pose, and give "master"`)
		return nil
	}
	return j.storeOffsets(nil)
}

// runMotion sees one motion through to its end, "&" or not.
func (j *job) runMotion(c *control.Command) error {
	m := new(movement)
	if err := j.start(m, c); err != nil {
		return err
	}
	if err := j.await(func() bool { return m.done }); err != nil {
		return err
	}
	return m.err
}

// master gives every joint the offset that makes it read as the marked pose.
func (j *job) master(line script.Master) error {
	s := j.s
	robot := s.cell.Robot
	marked, err := s.markedPose(line)
	if err == nil {
		err = j.awaitStartup()
	}
	if err == nil {
		err = j.makeWay()
	}
	if err != nil {
		return err
	}
	if !s.encodersValid() {
		return api.Errorf(api.CodeRefused, "not every encoder can be trusted, so nothing was mastered: see the status")
	}
	var offsets kin.Joints
	for i := range robot.Joints {
		offsets[i] = s.now.Drives[i].Offset + marked[i] - s.now.Actual[i]
	}
	if err := j.storeOffsets(&offsets); err != nil {
		return err
	}
	// All are sent at once, so that no stop can leave the arm half mastered.
	var last uint64
	for i := range robot.Joints {
		last = s.send(&control.Command{Op: control.SetOffset, Index: uint8(i), Value: offsets[i]})
	}
	if err := j.answer(last); err != nil {
		return err
	}
	s.memory.outdated = true
	j.printf("mastered at  %s\noffsets      %s", spatial.FormatJoints(robot, &marked, 3), spatial.FormatJoints(robot, &offsets, 4))
	return nil
}

func (s *Supervisor) markedPose(line script.Master) (kin.Joints, error) {
	if line.Joints == nil {
		if s.cell.Drives.MarkedPose == nil {
			return kin.Joints{}, api.Errorf(api.CodeSyntax, `the cell file has no marked_pose: give each joint's value at its mark after "master"`)
		}
		return kin.JointsOf(s.cell.Drives.MarkedPose), nil
	}
	q, err := spatial.JointsOf(s.cell.Robot, line.Joints)
	if err == nil {
		err = spatial.CheckLimits(s.cell.Robot, &q)
	}
	return q, api.Coded(api.CodeSyntax, err)
}

// storeOffsets keeps these offsets for the next start, or if there are none, those in force.
func (j *job) storeOffsets(offsets *kin.Joints) error {
	s := j.s
	mastering := store.Mastering{Robot: s.cell.Robot.Name}
	for i := range s.cell.Robot.Joints {
		offset := s.now.Drives[i].Offset
		if offsets != nil {
			offset = offsets[i]
		}
		mastering.Offsets = append(mastering.Offsets, offset)
		mastering.Drives = append(mastering.Drives, s.identify(i))
	}
	return j.slowly(func() error { return s.store.SetMastering(mastering) })
}

// A probe moves a joint this far, slowly enough to be watched and stopped.
const (
	probeAngle   = 5 * math.Pi / 180
	probeLength  = 0.01 // m
	probeSeconds = 2.0
)

// probe moves joints a little and back, and says what a person beside the arm should see.
// Only they can tell: an encoder with the wrong sign or scale agrees with itself.
func (j *job) probe(line script.Probe) error {
	s := j.s
	first, last := 0, len(s.cell.Robot.Joints)-1
	if line.Joint != "" {
		index, err := jointIndex(s.cell.Robot, line.Joint)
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

func (j *job) probeJoint(index int) error {
	s := j.s
	joint, start := &s.cell.Robot.Joints[index], s.now.Target
	step := probeAngle
	if joint.Type == kin.Prismatic {
		step = probeLength
	}
	if s.now.Referenced && joint.Max-start[index] < 2*step && start[index] > joint.Middle() {
		step = -step
	}
	j.printf("%s", s.describeProbe(index, step, &start))
	for _, goal := range []float64{start[index] + step, start[index]} {
		c := &control.Command{Op: control.Move, Request: motion.Request{Kind: motion.JogJoints, Travel: probeSeconds}}
		if c.Request.Rates[index] = (goal - s.now.Target[index]) / probeSeconds; math.Abs(c.Request.Rates[index]) < 1e-9 {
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
func (s *Supervisor) describeProbe(index int, step float64, q *kin.Joints) string {
	robot := s.cell.Robot
	var at kin.Posture
	s.tool.chain.Evaluate(q, &at)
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
