package store

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"armd/internal/format/table"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// version is that of every format in this file. A newer file is refused, never guessed at.
const version = 1

// A Point is a taught place of the arm.
type Point struct {
	Robot  string    // the name of the arm that it was taught on
	Joints []float64 // rad or m
	Pose   kin.Pose  // worldFromTool
	Tool   string    // the tool in use then; empty for the robot's own

	// Frame names the user frame that the point moves with, if any. Joints and Pose are as they
	// were taught, with that frame at FrameThen in the world.
	Frame     string
	FrameThen kin.Pose
}

// Mastering holds the offsets found by homing or mastering.
type Mastering struct {
	Robot   string
	Offsets []float64 // rad or m, for each joint
	Drives  []string  // what tells each joint's drive and its scale from any other, for which the offset would not hold
}

// Parked is where an arm stood when it was switched off.
type Parked struct {
	Robot  string
	Joints []float64 // rad or m
}

func encodePoint(p Point) string {
	content := header("A point taught to armd") + field("robot", p.Robot) + list("joints", p.Joints...) + poseFields(p.Pose) + field("tool", p.Tool)
	if p.Frame == "" {
		return content
	}
	// The table comes last and its name first, so that a file cut short is never taken for a point without a frame.
	content = strings.Replace(content, "robot =", field("moves_with", p.Frame)+"robot =", 1)
	return content + "\n# Where that frame was when the point was taught.\n[frame]\n" + poseFields(p.FrameThen)
}

func decodePoint(content string) (Point, error) {
	return decodeTOML(content, func(t *table.Table) Point {
		p := Point{Robot: t.String("robot", ""), Joints: readJoints(t, "joints"), Pose: readPose(t), Tool: t.String("tool", "")}
		if p.Frame = t.String("moves_with", ""); p.Frame != "" {
			t.Require("frame")
			t.Table("frame").Require("position", "rpy")
			p.FrameThen = readPose(t.Table("frame"))
		}
		return p
	}, "robot", "joints", "position", "rpy", "tool")
}

func encodePlacement(pose kin.Pose) string {
	return header("A tool or user frame of armd") + poseFields(pose)
}

func decodePlacement(content string) (kin.Pose, error) {
	return decodeTOML(content, readPose, "position", "rpy")
}

func encodeSelection(tool string) string {
	return fmt.Sprintf("# The tool that armd has in use.\nversion = %d\n", version) + field("tool", tool)
}

func decodeSelection(content string) (string, error) {
	return decodeTOML(content, func(t *table.Table) string { return t.String("tool", "") }, "tool")
}

func encodeMastering(m Mastering) string {
	return header("The joint offsets that armd found by mastering") + field("robot", m.Robot) + list("offsets", m.Offsets...) + list("drives", m.Drives...)
}

func decodeMastering(content string) (Mastering, error) {
	return decodeTOML(content, func(t *table.Table) Mastering {
		m := Mastering{t.String("robot", ""), readJoints(t, "offsets"), t.Strings("drives")}
		if len(m.Drives) != len(m.Offsets) {
			t.Errorf("drives", "drives needs one entry for each offset")
		}
		return m
	}, "robot", "offsets", "drives")
}

func encodeParked(p Parked) string {
	return header("Where armd last switched the arm off") + field("robot", p.Robot) + list("joints", p.Joints...)
}

func decodeParked(content string) (Parked, error) {
	return decodeTOML(content, func(t *table.Table) Parked {
		return Parked{t.String("robot", ""), readJoints(t, "joints")}
	}, "robot", "joints")
}

// A program's version is a comment at its end, so that lines keep their numbers. A file
// without one was written by hand, and is taken to be of the first version.
const programMark = "# armd program, version "

var programVersion = regexp.MustCompile(`(?m)^` + programMark + `(\d+)[ \t]*$`)

func encodeProgram(source string) string {
	if source != "" && !strings.HasSuffix(source, "\n") {
		source += "\n"
	}
	return fmt.Sprintf("%s%s%d\n", source, programMark, version)
}

func decodeProgram(content string) (string, error) {
	if content == "" {
		return "", errors.New("the file is empty")
	}
	for _, match := range programVersion.FindAllStringSubmatchIndex(content, -1) {
		if found := content[match[2]:match[3]]; found != strconv.Itoa(version) {
			return "", fmt.Errorf("line %d: %w; take that comment out if it is not meant so", 1+strings.Count(content[:match[0]], "\n"), unknownVersion(found))
		}
		if strings.TrimSpace(content[match[1]:]) == "" {
			return content[:match[0]], nil
		}
	}
	return content, nil
}

func unknownVersion(found any) error {
	return fmt.Errorf("its version is %v, but this armd reads version %d", found, version)
}

func header(what string) string {
	return fmt.Sprintf("# %s. Bare numbers are metres and radians.\nversion = %d\n", what, version)
}

func field(key, value string) string {
	line, _ := toml.Marshal(map[string]string{key: strings.ToValidUTF8(value, "?")}) // text always encodes
	return string(line)
}

func list[T float64 | string](key string, values ...T) string {
	line, _ := toml.Marshal(map[string][]T{key: values}) // these always encode
	return string(line)
}

func poseFields(pose kin.Pose) string {
	roll, pitch, yaw := pose.R.RPY()
	return fmt.Sprintf("position = [\"%vm\", \"%vm\", \"%vm\"]\n", pose.P.X, pose.P.Y, pose.P.Z) + list("rpy", roll, pitch, yaw)
}

// decodeTOML insists on every key, so that a file cut short is never taken for a whole one.
func decodeTOML[T any](content string, read func(*table.Table) T, keys ...string) (value T, err error) {
	t, err := table.Parse("", content)
	if err != nil {
		return value, err
	}
	if found := t.Int("version", version, 0, math.MaxInt32); found != version {
		return value, unknownVersion(found)
	}
	t.Require(append(keys, "version")...)
	value = read(t)
	return value, t.Err()
}

func readJoints(t *table.Table, key string) (values []float64) {
	for _, q := range t.TypedList(key) {
		if q.Kind != units.Number && q.Kind != units.Length && q.Kind != units.Angle {
			t.Errorf(key, "%v is neither an angle nor a length", q)
		}
		values = append(values, q.Value)
	}
	if len(values) == 0 || len(values) > kin.MaxJoints {
		t.Errorf(key, "%s needs one value for each joint", key)
	}
	return values
}

func readPose(t *table.Table) kin.Pose {
	position, angles := t.Quantities("position", units.Length, 3), t.Quantities("rpy", units.Angle, 3)
	return kin.Pose{R: kin.FromRPY(angles[0], angles[1], angles[2]), P: kin.Vec([3]float64(position))}
}
