package sheet

import (
	"regexp"
	"strings"

	"armd/internal/format/units"
)

// Column reads the numbers under one heading.
type Column struct {
	// thousands is the mark that groups digits in this column, if the other one is seen to be its
	// decimal mark. Without that evidence, 1,234 and 1.234 are both a little over one.
	thousands string
}

var (
	// The groups are sign, whole part, decimal mark, and the rest.
	groupedNumber = regexp.MustCompile(`^([-+]?)([1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?:[ '’]\d{3})+))(?:([.,])(\d.*)|(\s*\pL.*)?)$`)
	anyDigit      = regexp.MustCompile(`\p{Nd}`)
)

// Column studies how the numbers in a column are written.
func (s *Sheet) Column(index int) Column {
	var points, commas bool
	for _, row := range s.Rows {
		cell := unwrap(row.Cell(index))
		if match := groupedNumber.FindStringSubmatch(cell); match != nil {
			cell = match[3]
		}
		points, commas = points || strings.Contains(cell, "."), commas || strings.Contains(cell, ",")
	}
	switch {
	case points && !commas:
		return Column{","}
	case commas && !points:
		return Column{"."}
	}
	return Column{}
}

// Read parses a cell, which may have a unit of its own.
func (c Column) Read(cell string) (units.Quantity, error) {
	cell = unwrap(cell)
	if match := groupedNumber.FindStringSubmatch(cell); match != nil {
		sign, whole, decimal, rest := match[1], match[2], match[3], match[4]+match[5]
		mark := string([]rune(strings.TrimLeft(whole, "0123456789"))[0])
		couldBeDecimal := decimal == "" && strings.Contains(".,", mark) && strings.Count(whole, mark) == 1 && mark != c.thousands
		if mark != decimal && !couldBeDecimal {
			cell = sign + strings.ReplaceAll(whole, mark, "") + decimal + rest
		}
	}
	if strings.Count(cell, ",") == 1 && !strings.Contains(cell, ".") {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	return units.Read(cell)
}

// HasDigit reports whether a cell could be meant as a number.
func HasDigit(cell string) bool { return anyDigit.MatchString(cell) }

// unwrap removes what spreadsheets put round a number: an apostrophe or ="…" to keep it as
// text, and an accountant's ways to write a minus.
func unwrap(cell string) string {
	cell = units.Plain(strings.Trim(cell, `='"`))
	if inner, opened := strings.CutPrefix(cell, "("); opened && strings.HasSuffix(inner, ")") {
		return "-" + strings.TrimSuffix(inner, ")")
	}
	if digits, negative := strings.CutSuffix(cell, "-"); negative && HasDigit(digits) {
		return "-" + digits
	}
	return cell
}
