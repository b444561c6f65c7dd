package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"armd/internal/format/spatial"
	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// formatVersion is that of the robot and cell files that this armd reads and writes.
const formatVersion = 1

func parseRobotFile(file, content, base, tip string) (*Arm, error) {
	top, err := table.Parse(file, content)
	if err != nil {
		return nil, err
	}
	if slices.Contains(top.Keys(), "robot") {
		return nil, text.Errorf(file, top.Line("robot"), "this is a cell file, not a robot file: give it with --config")
	}
	checkVersion(top)
	top.Has("joint") // a known key, even if an earlier problem leaves the entries unread
	arm := &Arm{Robot: &kin.Robot{Mount: kin.Identity, Flange: kin.Identity, Tool: kin.Identity}}
	switch hasURDF, hasTable := top.Has("urdf"), top.Has("convention"); {
	case hasURDF && hasTable:
		top.Errorf("urdf", "a robot has either a convention or a urdf, not both")
	case hasURDF:
		base, tip = cmp.Or(base, top.String("base", "")), cmp.Or(tip, top.String("tip", ""))
		if linked := readLinkedURDF(top, base, tip); linked != nil {
			arm = linked
			arm.overrideJoints(top)
		}
	case !hasTable:
		top.Errorf("", `a robot file needs convention = "dh" or "mdh" with its [[joint]] entries, or urdf = "FILE"`)
	case base != "" || tip != "":
		top.Errorf("convention", "a base and a tip choose links of a URDF, but this robot is a table")
	default:
		arm.readTable(top)
	}
	arm.Robot.Name = readName(top, arm.Robot.Name)
	arm.readPlacement(top)
	return arm, top.Err()
}

func checkVersion(top *table.Table) {
	if version := top.Int("version", formatVersion, 1, math.MaxInt32); version != formatVersion {
		top.Errorf("version", "this file is of version %d, and this armd reads version %d: upgrade armd", version, formatVersion)
	}
}

func readName(t *table.Table, fallback string) string {
	name := t.String("name", fallback)
	if t.Has("name") && !isName(name) {
		t.Errorf("name", "name must be 1 to %d printable characters", longestName)
	}
	return name
}

const longestName = 200

func isName(name string) bool {
	return name != "" && len(name) <= longestName && utf8.ValidString(name) && text.Printable(name)
}

func readLinkedURDF(top *table.Table, base, tip string) *Arm {
	path := top.Path("urdf")
	content, err := text.ReadFile(path)
	if !top.Check("urdf", err) {
		return nil
	}
	arm, err := parseURDF(path, content, base, tip)
	if top.Check("urdf", err) {
		arm.Files = []string{path}
	}
	return arm
}

// readTable reads a robot whose geometry is in the file itself.
func (a *Arm) readTable(top *table.Table) {
	convention := top.Choice("convention", "dh", "dh", "mdh", "axes")
	for _, key := range []string{"base", "tip"} {
		if top.Has(key) {
			top.Errorf(key, "%s names a link of a URDF, but this robot is a table; [mount] and [tool] place its ends", key)
		}
	}
	entries := top.Tables("joint")
	if len(entries) == 0 || len(entries) > kin.MaxJoints {
		top.Errorf("joint", "an arm has 1 to %d [[joint]] entries, not %d", kin.MaxJoints, len(entries))
		return
	}
	for i, entry := range entries {
		joint := kin.Joint{Name: readName(entry, fmt.Sprintf("joint%d", i+1))}
		if first := a.jointIndex(joint.Name); first >= 0 {
			entry.Errorf("name", "the name %q is already that of joint %d", joint.Name, first+1)
		}
		readLimits(entry, &joint)
		a.Robot.Joints = append(a.Robot.Joints, joint)
		a.places = append(a.places, text.Error{File: entry.File(), Line: entry.Line("")})
	}
	if convention == "axes" {
		a.readAxes(top)
	} else {
		a.readDH(entries, convention == "mdh")
	}
	for i, entry := range entries {
		a.readJointMasses(entry, i)
	}
}

func (a *Arm) jointNames() []string {
	names := make([]string, len(a.Robot.Joints))
	for i, joint := range a.Robot.Joints {
		names[i] = joint.Name
	}
	return names
}

func (a *Arm) jointIndex(name string) int { return slices.Index(a.jointNames(), name) }

// namedJoint finds the joint that a key names, or records an error and returns -1.
func (a *Arm) namedJoint(entry *table.Table, key string) int {
	entry.Require(key)
	name := entry.String(key, "")
	index := a.jointIndex(name)
	if index < 0 {
		entry.Errorf(key, "the arm has no joint %.60q; %s", name, text.Suggest(name, a.jointNames()))
	}
	return index
}

// overrideJoints applies [[joint]] entries to an arm whose geometry came from another file.
func (a *Arm) overrideJoints(top *table.Table) {
	firstLine := map[int]int{}
	for _, entry := range top.Tables("joint") {
		index := a.namedJoint(entry, "name")
		if index < 0 {
			continue
		}
		if line, seen := firstLine[index]; seen {
			entry.Errorf("name", "%s has an entry already, on line %d", spatial.JointLabel(a.Robot, index), line)
		}
		firstLine[index] = entry.Line("")
		joint := &a.Robot.Joints[index]
		wasPrismatic := joint.Type == kin.Prismatic
		readLimits(entry, joint)
		a.readJointMasses(entry, index)
		if wasPrismatic != (joint.Type == kin.Prismatic) {
			entry.Errorf("type", "an override cannot turn a slide into a hinge or back; change the robot's own file")
		}
		for _, key := range entry.Keys() {
			if slices.Contains([]string{"d", "a", "alpha", "theta"}, key) && entry.Has(key) {
				entry.Errorf(key, "%s cannot be overridden: the geometry comes from the robot's own file", key)
			}
		}
		a.places[index] = text.Error{File: entry.File(), Line: entry.Line("")}
	}
}

// readPlacement reads the keys that any robot file or cell may set.
func (a *Arm) readPlacement(top *table.Table) {
	robot := a.Robot
	robot.Mount = a.replacePose(top, "mount", top.Table("mount"), robot.Mount)
	tool := top.Table("tool")
	a.readToolBody(tool)
	robot.Tool = a.replacePose(top, "tool", tool, robot.Tool)
	robot.Length = top.Between("length", units.Length, robot.Length, 1e-3, longestLink)
	a.readPosture(top, "home", &robot.Home)
	a.readPosture(top, "park", &robot.Park)
	a.readShape(top)
}

func (a *Arm) readPosture(top *table.Table, key string, posture *[]float64) {
	if values := top.TypedList(key); top.Has(key) && !top.Failed() {
		q, err := spatial.JointsOf(a.Robot, values)
		if top.Check(key, err) && top.Check(key, checkStatedRanges(a.Robot, q)) {
			*posture = q[:len(values)]
		}
	}
}

var poseKeyNames = []string{"position", "xyz", "rpy", "rotation", "quaternion"}

func (a *Arm) replacePose(top *table.Table, key string, t *table.Table, old kin.Pose) kin.Pose {
	pose := readPose(t)
	if onlyWeighs := key == "tool" && t.Has("mass") && !slices.ContainsFunc(poseKeyNames, t.Has); onlyWeighs || !t.Present() {
		return old
	}
	if old != kin.Identity && old != pose {
		a.Doubts = append(a.Doubts, fmt.Sprintf("%s:%d: this [%s] replaces that of the robot's own file", top.File(), top.Line(key), key))
	}
	return pose
}

// checkStatedRanges is spatial.CheckLimits for a robot some of whose ranges may still be missing.
func checkStatedRanges(robot *kin.Robot, q kin.Joints) error {
	for i, joint := range robot.Joints {
		if joint.Min == joint.Max {
			q[i] = joint.Min
		}
	}
	return spatial.CheckLimits(robot, &q)
}
