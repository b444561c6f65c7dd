package interp

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor/store"
)

// list prints a line for each stored thing of a kind. A damaged one is listed with what is wrong.
func (j *Job) list(line script.List) error {
	kind := line.Kind
	inUse := j.in.Setup.Tool.Name
	rows := map[string]string{}
	err := j.inTurn(j.in.listing, func() error {
		switch kind {
		case script.Point:
			return describeAll(&j.scene.Store.Points, rows, j.scene.describePoint)
		case script.Program:
			return describeAll(&j.scene.Store.Programs, rows, func(_, source string) string {
				return fmt.Sprintf("%d lines", strings.Count(strings.TrimSuffix(source, "\n"), "\n")+1)
			})
		default:
			placements := j.scene.Placements(kind)
			err := describeAll(placements.Stored, rows, func(_ string, pose kin.Pose) string { return formatPose(pose) })
			for name, pose := range placements.Configured {
				rows[name] = formatPose(pose) + "  (cell file)"
			}
			return err
		}
	})
	if err != nil {
		return err
	}
	if _, listed := rows[inUse]; listed && kind == script.Tool {
		rows[inUse] += "  (in use)"
	}
	if len(rows) == 0 {
		j.notef(j.at, "there are no %ss", kind)
	}
	width := 0
	for name := range rows {
		width = max(width, len([]rune(name)))
	}
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		j.printf("%-*s  %s", width, strings.Map(visible, name), rows[name])
	}
	return nil
}

func describeAll[T any](shelf *store.Shelf[T], rows map[string]string, describe func(name string, value T) string) error {
	entries, err := shelf.List()
	for _, entry := range entries {
		if rows[entry.Name] = describe(entry.Name, entry.Value); entry.Err != nil {
			rows[entry.Name] = entry.Err.Error()
		}
	}
	return err
}

func (sc *scene) describePoint(name string, point store.Point) string {
	point, err := sc.Follow(name, point)
	if err != nil {
		return strings.Map(visible, err.Error())
	}
	row := formatPose(point.Pose)
	if point.Tool != "" {
		row += "  tool " + point.Tool
	}
	if point.Frame != "" {
		row += "  moves with " + point.Frame
	}
	return strings.Map(visible, row)
}

func (j *Job) show(show script.Show) error {
	var text string
	err := j.inTurn(j.in.listing, func() error {
		switch show.Kind {
		case script.Point:
			point, err := j.scene.StoredPoint(show.Name)
			text = describePlace(j.scene.Cell.Robot, new(kin.JointsOf(point.Joints)), point.Pose, point.Tool)
			return err
		case script.Program:
			source, err := j.scene.Store.Programs.Get(show.Name)
			text = strings.TrimSuffix(source, "\n")
			return err
		default:
			pose, err := j.scene.Placements(show.Kind).Get(show.Name)
			text = formatPose(pose)
			return err
		}
	})
	if err == nil {
		j.printf("%s", strings.Map(visible, text))
	}
	return err
}

// where prints the targets of an arm that is under power, and otherwise its encoders.
// If the encoders put a resting tool elsewhere, it says so.
func (j *Job) where() error {
	const noticeable = 50e-6 // m
	q := cmp.Or(j.in.Setup.KnownPosition(), &j.core.Now.Actual)
	j.printf("%s", describePlace(j.scene.Cell.Robot, q, j.in.Setup.Tool.Chain.Forward(q), j.in.Setup.Tool.Name))
	if now := &j.core.Now; now.Phase == safety.Ready {
		if off := now.ActualTool.Sub(now.Pose.P).Norm(); off > noticeable {
			j.printf("encoders  %s, which is %.3f mm away", spatial.FormatPosition(now.ActualTool, 3), 1000*off)
		}
	}
	return nil
}

func describePlace(robot *kin.Robot, q *kin.Joints, pose kin.Pose, tool string) string {
	return fmt.Sprintf("joints    %s\nposition  %s\nrotation  %s\ntool      %s", spatial.FormatJoints(robot, q, 3),
		spatial.FormatPosition(pose.P, 3), spatial.FormatRotation(pose.R, 3), cmp.Or(tool, "default"))
}

// visible keeps the text of a file from steering the terminal that shows it.
func visible(r rune) rune {
	if unicode.IsControl(r) && r != '\n' && r != '\t' {
		return unicode.ReplacementChar
	}
	return r
}
