package sheet

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"armd/internal/format/units"
)

// Heading is the title of a column.
type Heading struct {
	Text string // as written
	Name string // without the unit, in the form that Name gives
	Unit string // what stands in the place of a unit, or ""
}

// Name reduces a title to its letters and digits in lower case, so that "Joint 1" is "joint_1".
func Name(title string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, title)
}

var (
	bracketedUnit = regexp.MustCompile(`(?s)^(.*)[(\[{]\s*(?:in\s+)?([^\d\s].*?)\s*[)\]}]$`)           // x (mm), X [in mm]
	trailingUnit  = regexp.MustCompile(`(?s)^(.+?)(?:\s+in\s+|[\s_/,.:-]+)(\pL+|[°˚])$|^(.+)([°º˚])$`) // x_mm, x / mm, q1°
)

func headingsOf(cells []string) []Heading {
	const longest = 250 // a longer cell is no heading
	headings := make([]Heading, len(cells))
	for i, cell := range cells {
		if len(cell) > longest {
			continue
		}
		title, unit := units.Plain(cell), ""
		if match := bracketedUnit.FindStringSubmatch(title); match != nil {
			title, unit = match[1], match[2]
		} else if match := trailingUnit.FindStringSubmatch(title); match != nil && units.IsUnit(match[2]+match[4]) {
			title, unit = match[1]+match[3], match[2]+match[4]
		}
		headings[i] = Heading{cell, Name(title), unit}
	}
	return headings
}

// takeUnits reports whether a row holds units and no digits, and then gives them to the headings.
func (s *Sheet) takeUnits(row Row) bool {
	unitIn := func(cell string) string { return strings.Trim(cell, "()[]{} ") }
	if !slices.ContainsFunc(row.Cells, func(cell string) bool { return units.IsUnit(unitIn(cell)) }) ||
		slices.ContainsFunc(row.Cells, func(cell string) bool { return HasDigit(cell) }) {
		return false
	}
	for i, cell := range row.Cells[:min(len(row.Cells), len(s.Headings))] {
		if s.Headings[i].Unit == "" {
			s.Headings[i].Unit = unitIn(cell)
		}
	}
	return true
}
