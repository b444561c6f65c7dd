package config

import (
	"math"
	"slices"

	"armd/internal/format/spatial"
	"armd/internal/format/table"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// longestLink bounds every length in a robot, in metres.
const longestLink = 100.0

// readDH turns Denavit–Hartenberg rows into axes. A standard row is Rz(theta)·Tz(d)·Tx(a)·Rx(alpha),
// after its joint; a modified row is Rx(alpha)·Tx(a)·Rz(theta)·Tz(d), before it.
func (a *Arm) readDH(rows []*table.Table, modified bool) {
	pending := kin.Identity
	for i, row := range rows {
		alongZ := kin.Pose{R: kin.FromRPY(0, 0, readFrameAngle(row, "theta")), P: kin.Vec3{Z: readOffset(row)}}
		alongX := kin.Pose{R: kin.FromRPY(readFrameAngle(row, "alpha"), 0, 0), P: kin.Vec3{X: readLinkLength(row, "a")}}
		axis := kin.Axis{Direction: kin.UnitZ, Prismatic: a.Robot.Joints[i].Type == kin.Prismatic, Joint: i, Multiplier: 1}
		if modified {
			axis.Origin = alongX.Mul(alongZ)
		} else {
			axis.Origin, pending = pending, alongZ.Mul(alongX)
			a.weighings[i].axisFromLink = new(pending)
		}
		a.Robot.Axes = append(a.Robot.Axes, axis)
	}
	a.Robot.Flange = pending
	if !a.cancelOffsets() {
		for _, row := range rows {
			readLinkLength(row, "d")
		}
	}
}

// readOffset reads a row's d with no thought of whether it is plausible, which depends on the other rows.
func readOffset(row *table.Table) float64 {
	const farthest = 1e5 // m
	d, err := row.Typed("d").AsBounded(units.Length, 0)
	if !row.Check("d", err) || math.Abs(d) > farthest {
		return readLinkLength(row, "d")
	}
	return d
}

// cancelOffsets is for a calibrated table. Two axes that are nearly parallel have their common
// normal far away, so offsets of hundreds of metres lead out to it and back. Each axis's frame is
// slid along the axis to beside the one before, which leaves the arm as it is. It reports false,
// and changes nothing, unless that makes a plausible arm out of an implausible one.
func (a *Arm) cancelOffsets() bool {
	const plausible, mostlyCancels = 10.0, 5.0 // m, and times shorter
	short := *a.Robot
	short.Axes = slices.Clone(short.Axes)
	backs := make([]kin.Pose, len(short.Axes))
	back := kin.Identity // from the last axis's new frame to its old one
	for i := range short.Axes {
		origin := &short.Axes[i].Origin
		*origin = back.Mul(*origin)
		if back = kin.Identity; i > 0 {
			back.P.Z = origin.P.Dot(origin.R.Z)
		}
		*origin, backs[i] = origin.Mul(back.Inverse()), back
	}
	short.Flange = back.Mul(short.Flange)
	if len(short.Axes) == 0 || short.Size()+short.Axes[0].Origin.P.Norm() > plausible || a.Robot.Size() < mostlyCancels*short.Size() {
		return false
	}
	a.Robot.Axes, a.Robot.Flange = short.Axes, short.Flange
	for i, back := range backs {
		if w := &a.weighings[i]; w.axisFromLink != nil {
			back = back.Mul(*w.axisFromLink)
		}
		a.weighings[i].axisFromLink = &back
	}
	return true
}

func readLinkLength(t *table.Table, key string) float64 {
	return t.Between(key, units.Length, 0, -longestLink, longestLink)
}

func readFrameAngle(t *table.Table, key string) float64 {
	angle, err := spatial.FrameAngle(t.Typed(key))
	t.Check(key, err)
	return angle
}

// readAxes reads the general form, in which each [[axis]] is placed freely after the one before.
func (a *Arm) readAxes(top *table.Table) {
	a.Robot.Flange = readPose(top.Table("flange"))
	entries := top.Tables("axis")
	if len(entries) > kin.MaxAxes {
		top.Errorf("axis", "an arm has at most %d [[axis]] entries, not %d", kin.MaxAxes, len(entries))
		entries = entries[:kin.MaxAxes]
	}
	var moves [kin.MaxJoints]bool
	for _, entry := range entries {
		axis := a.readAxis(entry)
		a.Robot.Axes, moves[axis.Joint] = append(a.Robot.Axes, axis), true
		a.readLink(entry, len(a.Robot.Axes)-1)
	}
	for i := range a.Robot.Joints {
		if !moves[i] {
			top.Errorf("convention", "%s moves no [[axis]]", spatial.JointLabel(a.Robot, i))
		}
	}
}

func (a *Arm) readAxis(entry *table.Table) kin.Axis {
	const mostGearing = 1000
	axis := kin.Axis{Joint: max(a.namedJoint(entry, "joint"), 0), Origin: readPose(entry), Direction: kin.UnitZ}
	if entry.Has("direction") {
		axis.Direction = kin.Vec([3]float64(entry.Quantities("direction", units.Number, 3))).Unit()
	}
	if !(math.Abs(axis.Direction.Norm()-1) < 1e-9) {
		entry.Errorf("direction", "direction must point somewhere, such as [0, 0, 1]")
	}
	axis.Prismatic = entry.Bool("slides", a.Robot.Joints[axis.Joint].Type == kin.Prismatic)
	axis.Multiplier = entry.Between("multiplier", units.Number, 1, -mostGearing, mostGearing)
	axis.Offset = entry.Between("offset", axisKind(&axis), 0, -mostGearing, mostGearing)
	return axis
}

func axisKind(axis *kin.Axis) units.Kind {
	if axis.Prismatic {
		return units.Length
	}
	return units.Angle
}

// readPose reads a table's position and its rotation, which may be given in any one of three
// forms. What is absent is zero.
func readPose(t *table.Table) kin.Pose {
	key := "position"
	if t.Has("xyz") { // as URDF calls it
		if key = "xyz"; t.Has("position") {
			t.Errorf("xyz", "xyz is another name for position; give one of them")
		}
	}
	pose := kin.Pose{P: kin.Vec([3]float64(t.Quantities(key, units.Length, 3))), R: kin.NoRotation}
	if pose.P.Norm() > 2*longestLink {
		t.Errorf(key, "%s is more than %g m away; is its unit right?", key, 2*longestLink)
	}
	given := ""
	for _, form := range []struct {
		key  string
		read func(*table.Table) (kin.Mat3, error)
	}{{"rpy", readRPY}, {"rotation", readMatrix}, {"quaternion", readQuaternion}} {
		if !t.Has(form.key) {
			continue
		}
		if given != "" {
			t.Errorf(form.key, "give %s or %s, not both", given, form.key)
		}
		if rotation, err := form.read(t); t.Check(form.key, err) {
			pose.R, given = rotation, form.key
		}
	}
	return pose
}

func readRPY(t *table.Table) (kin.Mat3, error) {
	values := t.TypedList("rpy")
	if len(values) != 3 {
		t.Errorf("rpy", "rpy needs 3 values, but has %d", len(values))
	}
	target, err := spatial.PoseOf(append(make([]units.Quantity, 3), values...))
	return target.Pose.R, err
}

func readMatrix(t *table.Table) (kin.Mat3, error) {
	var rows [3][3]float64
	list := t.List("rotation")
	sound := len(list) == 3
	for i := 0; sound && i < 3; i++ {
		row, _ := list[i].([]any)
		sound = len(row) == 3
		for j := 0; sound && j < 3; j++ {
			q, err := table.QuantityOf(row[j])
			rows[i][j], sound = q.Value, err == nil && q.Kind == units.Number
		}
	}
	if !sound {
		t.Errorf("rotation", "rotation must be three rows of three numbers; for roll, pitch and yaw write rpy")
	}
	return spatial.ProjectRotation(rows)
}

func readQuaternion(t *table.Table) (kin.Mat3, error) {
	parts := t.Table("quaternion")
	parts.Require("w", "x", "y", "z")
	part := func(key string) float64 { return parts.Quantity(key, units.Number, 0) }
	return spatial.ProjectQuaternion(kin.Quat{W: part("w"), X: part("x"), Y: part("y"), Z: part("z")})
}
