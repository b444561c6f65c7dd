package calib

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"armd/internal/format/sheet"
	"armd/internal/format/spatial"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// Units names the units, such as "mm" and "deg", of columns whose headings give none. "" is SI.
type Units struct{ Length, Angle string }

// A field is one of the values of a point: x, y, z, or a joint's.
type field struct {
	names  []string // that its heading may have, the proper one first
	kind   units.Kind
	joint  *kin.Joint // nil for x, y and z
	column int
	reader sheet.Column
	scale  float64 // from the column's unit to SI
	bare   bool    // no unit is given, in the heading or in any cell
	values []float64
}

// fieldsOf lists x, y, z and then the joints.
func fieldsOf(robot *kin.Robot) []*field {
	spell := func(name string, forms ...string) (names []string) {
		for _, form := range forms {
			names = append(names, strings.Replace(form, "*", name, 1))
		}
		return names
	}
	var fields []*field
	for _, name := range []string{"x", "y", "z"} {
		names := spell(name, "*", "*measured", "measured*", "*meas", "meas*", "p*", "pos*", "*pos", "position*", "tcp*", "tool*")
		fields = append(fields, &field{names: names, kind: units.Length})
	}
	for i := range robot.Joints {
		joint := &robot.Joints[i]
		names := append(spell(fmt.Sprint(i+1), "q*", "j*", "joint*", "axis*", "a*", "theta*"), sheet.Name(joint.Name))
		if name := names[len(names)-1]; name == "" || slices.ContainsFunc(fields[:3], func(f *field) bool { return slices.Contains(f.names, name) }) {
			names = names[:len(names)-1] // a gantry's joint "x" is not the measured x
		}
		fields = append(fields, &field{names: names, kind: spatial.KindOf(joint), joint: joint})
	}
	return fields
}

// ReadPoints reads measured points from the decoded text of a CSV file. It passes over rows that
// have no measurement, and lists their lines.
func ReadPoints(robot *kin.Robot, file, content string, fallback Units) (points []Point, skipped []int, err error) {
	fields := fieldsOf(robot)
	table, err := findColumns(file, content, fields, fallback)
	if err != nil {
		return nil, nil, err
	}
	for _, row := range table.Rows {
		cell := func(f *field) string { return row.Cell(f.column) }
		if !slices.ContainsFunc(fields[:3], func(f *field) bool { return cell(f) != "" }) ||
			!slices.ContainsFunc(fields, func(f *field) bool { return sheet.HasDigit(cell(f)) }) {
			skipped = append(skipped, row.Line)
			continue
		}
		values := make([]float64, len(fields))
		for i, f := range fields {
			if values[i], err = f.read(cell(f)); err != nil {
				return nil, nil, text.Errorf(file, row.Line, "%s: %w", f.names[0], err)
			}
		}
		points = append(points, Point{kin.JointsOf(values[3:]), kin.Vec([3]float64(values)), row.Line})
	}
	if len(points) == 0 {
		return nil, nil, text.Errorf(file, table.Line, "no row under this header has a measured x, y and z")
	}
	if err := checkBareFields(robot, fields); err != nil {
		return nil, nil, &text.Error{File: file, Line: table.Line, Err: err}
	}
	return points, skipped, nil
}

func findColumns(file, content string, fields []*field, fallback Units) (*sheet.Sheet, error) {
	var wanted, proper []string
	for _, f := range slices.Concat(fields[3:], fields[:3]) {
		wanted, proper = append(wanted, f.names...), append(proper, f.names[0])
	}
	header, joints := strings.Join(proper, ","), len(fields)-3
	table, err := sheet.Parse(file, content, wanted)
	if table == nil {
		return nil, cmp.Or(err, text.Errorf(file, 0, "there is no header; above the points put the line %s", header))
	}
	for _, f := range fields {
		if problem := f.find(table, fallback); problem != nil {
			return nil, text.Errorf(file, table.Line, "%w; this robot needs the columns %s", problem, header)
		}
	}
	if extra := fmt.Sprintf("q%d", joints+1); len(table.Named(extra)) > 0 {
		return nil, text.Errorf(file, table.Line, "there is a column %s, but the robot has %d joints; is it the right robot?", extra, joints)
	}
	return table, err // a fault in the header comes before one in the rows
}

// find settles the field's column and unit.
func (f *field) find(table *sheet.Sheet, fallback Units) error {
	var columns []int
	for i := 0; i < len(f.names) && columns == nil; i++ {
		columns = table.Named(f.names[i])
	}
	switch {
	case len(columns) == 0:
		return fmt.Errorf("the header has no column %s", f.names[0])
	case len(columns) > 1:
		return fmt.Errorf("columns %d and %d are both %s: rename one", columns[0]+1, columns[1]+1, f.names[0])
	}
	f.column, f.reader = columns[0], table.Column(columns[0])
	heading := table.Headings[f.column]
	if f.joint != nil && heading.Unit == f.joint.Name { // "q1 (base)"
		heading.Unit = ""
	}
	unit := cmp.Or(heading.Unit, fallback.Angle)
	if f.kind == units.Length {
		unit = cmp.Or(heading.Unit, fallback.Length)
	}
	var known bool
	if f.scale, known = units.Scale(unit, f.kind); !known {
		return fmt.Errorf("column %q is %v, and %q is no unit of that", heading.Text, f.kind, unit)
	}
	f.bare = unit == ""
	return nil
}

// read converts a cell to SI, and keeps the value.
func (f *field) read(cell string) (float64, error) {
	const largest = 1e9 // so that no sum of squares overflows
	q, err := f.reader.Read(cell)
	if err != nil {
		return 0, fmt.Errorf("%w: mend the cell, or remove the row", err)
	}
	value, err := q.AsBounded(f.kind, 0)
	if q.Kind == units.Number {
		value *= f.scale
	} else {
		f.bare = false
	}
	if math.Abs(value) > largest {
		return 0, fmt.Errorf("%v is too large to be a measurement: mend the cell, or remove the row", q)
	}
	f.values = append(f.values, value)
	return value, err
}
