package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// RobotFile writes the arm as a robot file in the general form, which needs no other file. Assumed
// limits stay unstated, so that saving an arm does not make it fit for real drives.
func (a *Arm) RobotFile(comment string) string {
	var file strings.Builder
	robot := a.Robot
	for line := range strings.Lines(comment + "\n") {
		file.WriteString("# " + line)
	}
	fmt.Fprintf(&file, "version = %d\nname = %s\nconvention = \"axes\"\n", formatVersion, quote(robot.Name))
	if robot.Length != 0 {
		fmt.Fprintf(&file, "length = %s\n", spell(robot.Length, units.Length))
	}
	file.WriteString(postureKey("home", robot, robot.Home) + postureKey("park", robot, robot.Park))
	fmt.Fprintf(&file, "\n[mount]\n%s\n[flange]\n%s\n[tool]\n%s", poseKeys(robot.Mount), poseKeys(robot.Flange), poseKeys(robot.Tool))
	if robot.ToolBody != (kin.Inertia{}) {
		file.WriteString(bodyKeys(robot.ToolBody))
	}
	for i := range robot.Joints {
		file.WriteString("\n[[joint]]\n" + jointKeys(&robot.Joints[i], a.AssumedKeys(i)) + transmissionKeys(&robot.Joints[i]))
	}
	for i := range robot.Axes {
		file.WriteString("\n[[axis]]\n" + axisKeys(&robot.Axes[i], &robot.Joints[robot.Axes[i].Joint]))
		if a.weighings[i].stated {
			file.WriteString(bodyKeys(robot.Axes[i].Body))
		}
	}
	return file.String() + ShapeKeys(robot)
}

func postureKey(key string, robot *kin.Robot, q []float64) string {
	if q == nil {
		return ""
	}
	values := make([]string, len(q))
	for i, value := range q {
		values[i] = spellExactly(value, spatial.KindOf(&robot.Joints[i]))
	}
	return fmt.Sprintf("%s = [%s]\n", key, strings.Join(values, ", "))
}

func jointKeys(joint *kin.Joint, assumed []string) string {
	keys, kind := fmt.Sprintf("name = %s\ntype = \"%v\"\n", quote(joint.Name), joint.Type), spatial.KindOf(joint)
	for _, limit := range []struct {
		key   string
		value float64
		kind  units.Kind
	}{
		{"min", joint.Min, kind}, {"max", joint.Max, kind}, {"velocity", joint.Velocity, kind.Rate()},
		{"acceleration", joint.Acceleration, kind.Rate().Rate()}, {"jerk", joint.Jerk, kind.Rate().Rate().Rate()},
	} {
		if kin.Finite(limit.value) && !slices.Contains(assumed, limit.key) {
			keys += limit.key + " = " + spellExactly(limit.value, limit.kind) + "\n"
		}
	}
	return keys
}

func axisKeys(axis *kin.Axis, joint *kin.Joint) string {
	d := axis.Direction
	keys := fmt.Sprintf("joint = %s\n%sdirection = [%v, %v, %v]\noffset = %s\n",
		quote(joint.Name), poseKeys(axis.Origin), d.X, d.Y, d.Z, spell(axis.Offset, axisKind(axis)))
	if axis.Multiplier != 1 {
		keys += fmt.Sprintf("multiplier = %v\n", axis.Multiplier)
	}
	if axis.Prismatic != (joint.Type == kin.Prismatic) {
		keys += fmt.Sprintf("slides = %v\n", axis.Prismatic)
	}
	return keys
}

func poseKeys(pose kin.Pose) string {
	roll, pitch, yaw := pose.R.RPY()
	return fmt.Sprintf("position = [%s, %s, %s]\nrpy = [%s, %s, %s]\n",
		spell(pose.P.X, units.Length), spell(pose.P.Y, units.Length), spell(pose.P.Z, units.Length),
		spell(roll, units.Angle), spell(pitch, units.Angle), spell(yaw, units.Angle))
}

// spell writes geometry for people, to 1e-13 of a metre or radian, which hides the noise of rounding.
func spell(value float64, kind units.Kind) string {
	if value > -1e-13 && value < 1e-13 {
		value = 0
	}
	return quote(units.Spell(value, kind))
}

// spellExactly writes a limit so that it reads back as the very same number.
func spellExactly(value float64, kind units.Kind) string {
	if back, err := units.Parse(units.Spell(value, kind), kind); err == nil && back == value {
		return quote(units.Spell(value, kind))
	}
	return quote(strconv.FormatFloat(value, 'g', -1, 64) + kind.SI())
}

// quote writes printable text as a TOML string.
func quote(printable string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(printable) + `"`
}
