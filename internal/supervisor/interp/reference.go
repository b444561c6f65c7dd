package interp

import (
	"cmp"
	"slices"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/script"
)

// home lets each drive that can search for its reference point do so, one at a time.
func (j *Job) home() error {
	drives := j.scene.Cell.Drives.Drives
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
		j.printf("%s is homed", spatial.JointLabel(j.scene.Cell.Robot, joint))
	}
	if !j.core.Now.Referenced {
		j.notef(j.at, `some joints have neither homing nor an offset: jog to the marked pose, and give "master"`)
		return nil
	}
	offsets := j.offsetsInForce()
	if err := j.storeOffsets(&offsets); err != nil {
		return err
	}
	j.in.Setup.Remastered(&offsets)
	return nil
}

// runMotion sees one motion through to its end, "&" or not.
func (j *Job) runMotion(c *control.Command) error {
	m := new(movement)
	if err := j.start(m, c); err != nil {
		return err
	}
	if err := j.await(func() bool { return m.Done }); err != nil {
		return err
	}
	return m.Err
}

// master gives every joint the offset that makes it read as the marked pose.
func (j *Job) master(line script.Master) error {
	robot := j.scene.Cell.Robot
	marked, err := j.markedPose(line)
	if err == nil {
		err = j.awaitStartup()
	}
	if err == nil {
		err = j.makeWay()
	}
	if err != nil {
		return err
	}
	if unlocated := j.core.Narrator.Unlocated(&j.core.Now); unlocated != nil {
		return api.Errorf(api.CodeRefused, "nothing was mastered: %s", unlocated[0])
	}
	if !j.in.Setup.EncodersValid() {
		return api.Errorf(api.CodeRefused, "not every encoder can be trusted, so nothing was mastered: see the status")
	}
	var offsets kin.Joints
	before := j.offsetsInForce()
	for i := range robot.Joints {
		offsets[i] = before[i] + marked[i] - j.core.Now.Actual[i]
	}
	if err := j.storeOffsets(&offsets); err != nil {
		return err
	}
	// All are sent at once, so that no stop can leave the arm half mastered.
	var last uint64
	for i := range robot.Joints {
		last = j.core.Send(&control.Command{Op: control.SetOffset, Index: uint8(i), Value: offsets[i]})
	}
	j.in.Setup.Remastered(&offsets)
	if err := j.answer(last); err != nil {
		return err
	}
	j.printf("mastered at  %s\noffsets      %s", spatial.FormatJoints(robot, &marked, 3), spatial.FormatJoints(robot, &offsets, 4))
	j.printf("before       %s", spatial.FormatJoints(robot, &before, 4))
	return nil
}

func (j *Job) markedPose(line script.Master) (kin.Joints, error) {
	if line.Joints == nil {
		if j.scene.Cell.Drives.MarkedPose == nil {
			return kin.Joints{}, api.Errorf(api.CodeSyntax, `the cell file has no marked_pose: give each joint's value at its mark after "master"`)
		}
		return kin.JointsOf(j.scene.Cell.Drives.MarkedPose), nil
	}
	q, err := spatial.JointsOf(j.scene.Cell.Robot, line.Joints)
	if err == nil {
		err = spatial.CheckLimits(j.scene.Cell.Robot, &q)
	}
	return q, api.Coded(api.CodeSyntax, err)
}

func (j *Job) offsetsInForce() (offsets kin.Joints) {
	for i := range j.scene.Cell.Robot.Joints {
		offsets[i] = j.core.Now.Drives[i].Offset
	}
	return offsets
}

// storeOffsets keeps the offsets for the next start, and says where those before them have gone.
func (j *Job) storeOffsets(offsets *kin.Joints) error {
	var kept string
	mastering := j.in.Setup.Mastering(offsets)
	err := j.commit(func() (err error) {
		kept, err = j.scene.Store.SetMastering(mastering)
		return err
	})
	if kept != "" {
		j.notef(j.at, "the offsets that were stored before are kept in %s", kept)
	}
	return err
}
