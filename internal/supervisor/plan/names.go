package plan

import (
	"slices"
	"strconv"
	"strings"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/format/text"
	"armd/internal/kin"
	"armd/internal/safety"
)

// IndexOf finds a name as it is spelt, or failing that in another letter case.
func IndexOf(what, name string, names []string) (int, error) {
	index := slices.Index(names, name)
	if index < 0 {
		index = slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
	}
	if index < 0 {
		return 0, notFound(what, name, names)
	}
	return index, nil
}

func notFound(what, name string, names []string) error {
	return api.Errorf(api.CodeNotFound, "there is no %s named %.64q; %s", what, name, text.Suggest(name, names))
}

// SignalIndex finds a general input or output by its name.
func SignalIndex(what, name string, signals []safety.Signal) (int, error) {
	names := make([]string, len(signals))
	for i, signal := range signals {
		names[i] = signal.Name
	}
	return IndexOf(what, name, names)
}

// JointIndex finds a joint by its number, from 1, or its name.
func JointIndex(robot *kin.Robot, word string) (int, error) {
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
	return IndexOf("joint", word, names)
}

// AxisIndex is JointIndex for a cell's drives, among which the gripper comes after the joints.
func AxisIndex(cell *config.Cell, name string) (int, error) {
	axis, err := JointIndex(cell.Robot, name)
	if g := cell.Drives.Gripper; err != nil && g != nil && (strings.EqualFold(name, "gripper") || name == strconv.Itoa(g.Axis+1)) {
		return g.Axis, nil
	}
	return axis, err
}
