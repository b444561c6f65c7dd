package plan

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"armd/internal/api"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/script"
	"armd/internal/supervisor/store"
)

// A point's pose and joints agree if they put the tool this close together. That leaves room
// for a file whose numbers were rounded by hand.
const (
	samePosition = 1e-4 // m
	sameRotation = 5e-4 // rad
)

// readPoint refuses a point that would send "movel" and "movej" to different places.
func (c *Catalog) readPoint(name string) (store.Point, error) {
	point, err := c.StoredPoint(name)
	if err == nil {
		err = c.CheckAgreement(name, point)
	}
	if err != nil {
		return point, err
	}
	return c.Follow(name, point)
}

// Follow gives a point that was taught in a frame as it is now that the frame may have moved:
// with the same pose in that frame, in the configuration that it was taught in.
func (c *Catalog) Follow(name string, point store.Point) (store.Point, error) {
	if point.Frame == "" {
		return point, nil
	}
	now, err := c.Placements(script.Frame).Get(point.Frame)
	if err != nil {
		return point, api.Errorf(api.AsError(err).Code, "the point %s moves with its frame, but %v", name, err)
	}
	if moved := kin.PoseError(&now, &point.FrameThen); moved.Linear.Norm()+moved.Angular.Norm() < 1e-12 {
		return point, nil
	}
	tool, err := c.Tool(point.Tool)
	if err != nil {
		return point, err
	}
	point.Pose, point.FrameThen = now.Mul(point.FrameThen.Inverse()).Mul(point.Pose), now
	q, found := sameConfiguration(tool, point.Pose, kin.JointsOf(point.Joints))
	if !found {
		return point, api.Errorf(api.CodePath, "the frame %s has moved the point %s to where the arm cannot reach it in the configuration that it was taught in: "+
			"move the frame, or teach the point again", point.Frame, name)
	}
	point.Joints = q[:tool.Chain.N]
	return point, nil
}

// sameConfiguration finds the nearest joint values for a pose that are in the configuration of some others.
func sameConfiguration(tool *Tool, pose kin.Pose, taught kin.Joints) (kin.Joints, bool) {
	solver := tool.Solver()
	for _, solution := range reachable(solver, ik.Target{Pose: pose}, &taught) {
		if tool.Chain.N > 6 || solution.Label == solver.Label(taught) {
			return solution.Q, true
		}
	}
	return taught, false
}

// StoredPoint finds a point of this arm, whether or not its pose and joints agree. A calibrated
// model of the same arm may have another name, so one with the right joints at nearly the
// right place is let through.
func (c *Catalog) StoredPoint(name string) (store.Point, error) {
	const sameArm = 0.02 // m
	robot := c.Cell.Robot
	point, err := c.Store.Points.Get(name)
	if err != nil {
		return point, err
	}
	suits := len(point.Joints) == len(robot.Joints)
	if suits && point.Robot != robot.Name {
		tool, err := c.Tool(point.Tool)
		suits = err == nil && mismatch(tool, point).Linear.Norm() < sameArm
	}
	if !suits {
		return point, api.Errorf(api.CodeRefused, "the point %s was taught on %.64q with %d joints, which is not this arm: teach it again",
			name, point.Robot, len(point.Joints))
	}
	return point, nil
}

func mismatch(tool *Tool, point store.Point) kin.Twist {
	return kin.PoseError(&point.Pose, new(tool.Chain.Forward(new(kin.JointsOf(point.Joints)))))
}

// CheckAgreement says how far a point's joints put the tool from its pose, if that is too far.
// A point whose tool has been deleted or renamed cannot be checked, and passes.
func (c *Catalog) CheckAgreement(name string, point store.Point) error {
	tool, err := c.Tool(point.Tool)
	switch {
	case len(point.Joints) != len(c.Cell.Robot.Joints), err != nil && api.AsError(err).Code == api.CodeNotFound:
		return nil
	case err != nil:
		return err
	}
	off := mismatch(tool, point)
	if off.Linear.Norm() <= samePosition && off.Angular.Norm() <= sameRotation {
		return nil
	}
	return api.Errorf(api.CodeRefused, `the joints of the point %[1]s put the tool %[2]s from its pose, as happens when its file is edited, `+
		`or the tool, mount or calibration changes: give "point keep pose %[1]s" or "point keep joints %[1]s", or "all" in place of the name`, name, apart(off))
}

func apart(off kin.Twist) string {
	return units.FormatDecimals(off.Linear.Norm(), units.Length, 2) + " and " + units.FormatDecimals(off.Angular.Norm(), units.Angle, 2)
}

// Reconcile keeps the pose or the joints of a point whose two disagree, and computes the other.
// It returns a sentence for each point that it has changed. With "all" it mends every point of
// this arm that it can, and the error is that of the first which it cannot.
func (c *Catalog) Reconcile(name string, keepPose bool) (mended []string, failure error) {
	names := []string{name}
	if _, err := c.Store.Points.Get(name); errors.Is(err, store.ErrNotFound) && strings.EqualFold(name, "all") {
		entries, err := c.Store.Points.List()
		if err != nil {
			return nil, err
		}
		names = nil
		for _, entry := range entries {
			if _, err := c.StoredPoint(entry.Name); err == nil {
				names = append(names, entry.Name)
			}
		}
	}
	for _, name := range names {
		sentence, err := c.reconcile(name, keepPose)
		if failure = cmp.Or(failure, err); sentence != "" {
			mended = append(mended, sentence)
		}
	}
	return mended, failure
}

func (c *Catalog) reconcile(name string, keepPose bool) (string, error) {
	point, err := c.StoredPoint(name)
	if err != nil || c.CheckAgreement(name, point) == nil {
		return "", err
	}
	tool, err := c.Tool(point.Tool)
	if err != nil {
		return "", err
	}
	off, taught, changed := mismatch(tool, point), kin.JointsOf(point.Joints), "pose"
	if keepPose {
		q, found := sameConfiguration(tool, point.Pose, taught)
		if !found {
			return "", api.Errorf(api.CodePath, "the arm cannot reach the pose of the point %s in the configuration that it was taught in: keep its joints, or teach it again", name)
		}
		point.Joints, changed = q[:tool.Chain.N], "joints"
	} else {
		point.Pose = tool.Chain.Forward(&taught)
	}
	point.Robot = c.Cell.Robot.Name
	if err := c.Store.Points.Put(name, point); err != nil {
		return "", err
	}
	return fmt.Sprintf("%s: its %s moved by %s", name, changed, apart(off)), nil
}
