// Package expr reads and evaluates the expressions of scripts. Every value carries its
// dimension through them, so that a length is never added to an angle.
package expr

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"armd/internal/format/units"
)

// A Dimension holds the powers of baseUnits. It is zero for a plain number.
type Dimension [4]int8

var baseUnits = [...]string{"kg", "m", "rad", "s"}

// maxPower keeps a dimension far from overflowing.
const maxPower = 9

// dimensions lists the kinds of quantity that can be typed in an expression.
var dimensions = map[units.Kind]Dimension{
	units.Number: {}, units.Time: {0, 0, 0, 1}, units.Frequency: {0, 0, 0, -1},
	units.Length: {0, 1, 0, 0}, units.Speed: {0, 1, 0, -1}, units.Acceleration: {0, 1, 0, -2}, units.Jerk: {0, 1, 0, -3},
	units.Angle: {0, 0, 1, 0}, units.AngularSpeed: {0, 0, 1, -1}, units.AngularAcceleration: {0, 0, 1, -2}, units.AngularJerk: {0, 0, 1, -3},
	units.Mass: {1, 0, 0, 0}, units.Force: {1, 1, 0, -2}, units.Torque: {1, 2, 0, -2},
}

func (d Dimension) kind() (units.Kind, bool) {
	for kind, dimension := range dimensions {
		if dimension == d {
			return kind, true
		}
	}
	return units.Number, false
}

// String is the SI unit, such as "m/s". One that has no kind is a list of powers, such as "m^2".
func (d Dimension) String() string {
	if kind, named := d.kind(); named {
		return kind.SI()
	}
	var factors []string
	for i, power := range d {
		if power != 0 {
			factors = append(factors, fmt.Sprintf("%s^%d", baseUnits[i], power))
		}
	}
	return strings.Join(factors, "*")
}

// ParseDimension reads what String writes.
func ParseDimension(unit string) (d Dimension, err error) {
	for kind, dimension := range dimensions {
		if kind.SI() == unit {
			return dimension, nil
		}
	}
	for factor := range strings.SplitSeq(unit, "*") {
		base, exponent, _ := strings.Cut(factor, "^")
		index := slices.Index(baseUnits[:], base)
		power, err := strconv.Atoi(exponent)
		if index < 0 || err != nil || power < -maxPower || power > maxPower {
			return d, fmt.Errorf("%.40q is not an SI unit, such as m, rad/s or m^2", unit)
		}
		d[index] = int8(power)
	}
	return d, nil
}

// Knowledge is how much is known of a value before the program gets to it.
type Knowledge uint8

// The degrees of knowledge, from most to least.
const (
	Known   Knowledge = iota
	Unknown           // only its dimension is known, as of an input that has not been read
	Untyped           // not even that
)

// A Value is a finite quantity in SI units. True is the plain number 1, and false is 0.
type Value struct {
	SI        float64
	Dimension Dimension
	Percent   bool // a plain number that stands for a percentage
	Knowledge Knowledge
}

// Number is a plain number.
func Number(number float64) Value { return Value{SI: number} }

// Bool is 1 or 0.
func Bool(truth bool) Value {
	if truth {
		return Number(1)
	}
	return Number(0)
}

// FromQuantity converts what a person has typed.
func FromQuantity(q units.Quantity) (Value, error) {
	dimension, usable := dimensions[q.Kind]
	if !usable && q.Kind != units.Fraction {
		return Value{}, fmt.Errorf("%v is %v, which an expression cannot hold", q, q.Kind)
	}
	return Value{SI: q.Value, Dimension: dimension, Percent: q.Kind == units.Fraction}, nil
}

// Kind gives the kind of quantity, unless the value has a dimension that nobody can type.
func (v Value) Kind() (kind units.Kind, typable bool) {
	if v.Percent {
		return units.Fraction, true
	}
	return v.Dimension.kind()
}

func (v Value) known() bool { return v.Knowledge == Known }
func (v Value) plain() bool { return v.Dimension == Dimension{} }

// Describe names the value's kind with its article, as in "a length".
func (v Value) Describe() string {
	if kind, typable := v.Kind(); typable {
		return kind.String()
	}
	return "a quantity in " + v.Dimension.String()
}

// String spells the value as a person would type it, to twelve digits.
func (v Value) String() string {
	if kind, typable := v.Kind(); typable {
		return units.SpellDigits(v.SI, kind, 12)
	}
	return strconv.FormatFloat(v.SI, 'g', 12, 64) + " " + v.Dimension.String()
}

// Truth reads a value as a condition: any plain number but zero is true.
func (v Value) Truth() (bool, error) {
	if !v.plain() && v.Knowledge != Untyped {
		return false, fmt.Errorf("%s is neither true nor false: compare it with another", v.Describe())
	}
	return v.SI != 0, nil
}

// Whole reads a value as a count within a range. One that is not known passes as the lowest.
func (v Value) Whole(what string, lowest, highest int) (int, error) {
	rounded := math.Round(v.SI)
	switch {
	case v.Knowledge == Untyped, v.Knowledge == Unknown && v.plain():
		return lowest, nil
	case !v.plain():
		return 0, fmt.Errorf("%s must be a whole number, not %s", what, v.Describe())
	case !near(v.SI, rounded) || rounded < float64(lowest) || rounded > float64(highest):
		return 0, fmt.Errorf("%s must be a whole number from %d to %d, not %v", what, lowest, highest, v)
	}
	return int(rounded), nil
}

// near reports two numbers that differ only by rounding, so that 3 * 100mm equals 300mm.
func near(a, b float64) bool {
	return math.Abs(a-b) <= 1e-12*max(1, math.Abs(a), math.Abs(b))
}
