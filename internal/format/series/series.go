// Package series reads joint values or poses against time, from a CSV file as a spreadsheet or a
// planner saves it, and plays them out as a stream.
package series

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"armd/internal/format/sheet"
	"armd/internal/format/spatial"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// The limits of a file.
const (
	MaxRows = 250_000
	MaxSize = 96 << 20 // bytes
)

// GripperUnused is the note for a trajectory whose file has a column that only a stream can use.
const GripperUnused = `a trajectory does not work the gripper, so that column is left out: "stream" uses it`

// A Row is the arm at one time. It has Q or a Pose, as do all the rows of its file.
type Row struct {
	Line    int     // of the file, from 1
	Time    float64 // seconds
	Q       []float64
	Pose    *spatial.Target
	Gripper *float64 // the width, if the file has that column
}

// A field is one value of each row.
type field struct {
	names   []string // that its heading may have, the proper one first
	kind    units.Kind
	bareMax float64 // without a unit, a larger value has surely lost it; 0 for no bound
}

var (
	timeField    = field{[]string{"t", "time", "timefromstart", "timestamp", "seconds"}, units.Time, 0}
	gripperField = field{[]string{"gripper"}, units.Length, 1}
	poseFields   = []field{
		{[]string{"x"}, units.Length, 50}, {[]string{"y"}, units.Length, 50}, {[]string{"z"}, units.Length, 50},
		{[]string{"roll"}, units.Angle, 4 * math.Pi}, {[]string{"pitch"}, units.Angle, 4 * math.Pi}, {[]string{"yaw"}, units.Angle, 4 * math.Pi},
	}
)

func jointFields(robot *kin.Robot) (fields []field) {
	for i := range robot.Joints {
		joint, number := &robot.Joints[i], strconv.Itoa(i+1)
		f := field{names: []string{"q" + number, "j" + number, "joint" + number, "cmd" + number}, kind: spatial.KindOf(joint)}
		// Its own name comes before a guess, since joints may be named from "joint0".
		if name := sheet.Name(joint.Name); len(name) > 1 {
			f.names = slices.Insert(f.names, 1, name)
		}
		if joint.Type != kin.Continuous {
			f.bareMax = max(-joint.Min, joint.Max) + 2*math.Pi
		}
		fields = append(fields, f)
	}
	return fields
}

// ReadFile reads a file of joint values, or if poses are allowed, of either. The robot needs
// only its joints. Errors are of type *text.Error.
func ReadFile(path string, robot *kin.Robot, poses bool) ([]Row, error) {
	content, err := text.ReadFileUpTo(path, MaxSize)
	if err != nil {
		return nil, err
	}
	joints := jointFields(robot)
	var wanted []string
	for _, f := range slices.Concat([]field{timeField}, joints, poseFields) {
		wanted = append(wanted, f.names...)
	}
	need := fmt.Sprintf("the columns t and q1 to q%d", len(joints))
	if poses {
		need += ", or t, x, y, z and perhaps roll, pitch, yaw"
	}
	table, err := sheet.ParseUpTo(path, content, wanted, MaxRows)
	if table == nil {
		return nil, cmp.Or(err, text.Errorf(path, 0, "there is no header: the file needs %s", need))
	}
	fields, isPose, problem := chooseFields(table, joints, poses)
	switch {
	case problem != nil:
		return nil, text.Errorf(path, table.Line, "%w: the file needs %s", problem, need)
	case err != nil:
		return nil, err
	case len(table.Rows) == 0:
		return nil, text.Errorf(path, table.Line, "there are no rows under this header")
	}
	return readRows(path, table, fields, isPose)
}

// chooseFields gives the time, and then the joints or the parts of a pose.
func chooseFields(table *sheet.Sheet, joints []field, poses bool) (fields []field, isPose bool, err error) {
	has := func(f field) bool { return len(f.columns(table)) > 0 }
	fields = joints
	if isPose = poses && !slices.ContainsFunc(joints, has) && slices.ContainsFunc(poseFields, has); isPose {
		if fields = poseFields; !slices.ContainsFunc(poseFields[3:], has) {
			fields = poseFields[:3]
		}
	} else if extra := fmt.Sprintf("q%d", len(joints)+1); has(field{names: []string{extra}}) {
		return nil, false, fmt.Errorf("there is a column %s, but the robot has %d joints", extra, len(joints))
	}
	fields = slices.Concat([]field{timeField}, fields)
	for _, f := range fields {
		if columns := f.columns(table); len(columns) == 0 {
			return nil, false, fmt.Errorf("the header has no column %s", f.names[0])
		} else if len(columns) > 1 {
			return nil, false, fmt.Errorf("columns %d and %d are both %s", columns[0]+1, columns[1]+1, f.names[0])
		}
	}
	return fields, isPose, nil
}

func readRows(path string, table *sheet.Sheet, fields []field, isPose bool) ([]Row, error) {
	width := len(fields)
	if len(gripperField.columns(table)) > 0 {
		fields = append(fields, gripperField)
	}
	values := make([]float64, len(fields)*len(table.Rows)) // row by row
	for i, f := range fields {
		if err := f.read(path, table, func(row int, value float64) { values[row*len(fields)+i] = value }); err != nil {
			return nil, err
		}
	}
	rows := make([]Row, len(table.Rows))
	for i := range rows {
		v, row := values[i*len(fields):(i+1)*len(fields)], &rows[i]
		if row.Line, row.Time = table.Rows[i].Line, v[0]; i > 0 && row.Time <= rows[i-1].Time {
			return nil, text.Errorf(path, row.Line, "t is %g s, after %g s in the row before: the times must rise, so sort the rows or save more digits", row.Time, rows[i-1].Time)
		}
		if len(v) > width {
			row.Gripper = &v[width]
		}
		if !isPose {
			row.Q = v[1:width]
			continue
		}
		row.Pose = &spatial.Target{Pose: kin.Pose{R: kin.NoRotation, P: kin.Vec([3]float64(v[1:]))}, HasRotation: width == 7}
		if row.Pose.HasRotation {
			row.Pose.Pose.R = kin.FromRPY(v[4], v[5], v[6])
		}
	}
	return rows, nil
}

// columns lists those that have the first of the field's names to be found.
func (f *field) columns(table *sheet.Sheet) (columns []int) {
	for i := 0; i < len(f.names) && columns == nil; i++ {
		columns = table.Named(f.names[i])
	}
	return columns
}

// read gives each row's value, in SI.
func (f *field) read(path string, table *sheet.Sheet, set func(row int, value float64)) error {
	const largest = 1e11 // which leaves room for seconds since 1970
	column := f.columns(table)[0]
	heading := table.Headings[column]
	if slices.Contains(f.names, sheet.Name(heading.Unit)) { // "q1 (base)"
		heading.Unit = ""
	}
	scale, known := units.Scale(heading.Unit, f.kind)
	if !known {
		return text.Errorf(path, table.Line, "column %q is %v, and %q is no unit of that", heading.Text, f.kind, heading.Unit)
	}
	// A column of plain numbers needs no study, which would take seconds in a long file.
	parse := plainNumber
	if slices.ContainsFunc(table.Rows, func(row sheet.Row) bool { _, err := plainNumber(row.Cell(column)); return err != nil }) {
		parse = table.Column(column).Read
	}
	for i, row := range table.Rows {
		q, err := parse(row.Cell(column))
		value := q.Value * scale
		if err == nil && q.Kind != units.Number {
			value, err = q.AsBounded(f.kind, 0)
		}
		switch {
		case err != nil:
			return text.Errorf(path, row.Line, "%s: %w: mend the cell, or remove the row", f.names[0], err)
		case math.Abs(value) > largest:
			return text.Errorf(path, row.Line, "%s is %g, which is too large: mend the cell, or give its unit in the header", f.names[0], value)
		case f.bareMax > 0 && q.Kind == units.Number && heading.Unit == "" && math.Abs(value) > f.bareMax:
			return text.Errorf(path, row.Line, `%[1]s is %[2]g, which without a unit means %[2]g %[3]s: write "%[1]s (%[4]s)" and so on in the header`,
				f.names[0], value, f.kind.SI(), map[units.Kind]string{units.Angle: "deg", units.Length: "mm"}[f.kind])
		}
		set(i, value)
	}
	return nil
}

var errNotPlain = errors.New("not a plain number")

func plainNumber(cell string) (units.Quantity, error) {
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil || strings.ContainsAny(cell, "nNxX_") { // it also reads NaN, Inf and hexadecimal
		return units.Quantity{}, errNotPlain
	}
	return units.Quantity{Value: value}, nil
}
