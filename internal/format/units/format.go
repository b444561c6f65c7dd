package units

import (
	"math"
	"strconv"
	"strings"
)

// Degrees converts radians.
func Degrees(radians float64) float64 { return radians / math.Pi * 180 }

// Radians converts degrees.
func Radians(degrees float64) float64 { return degrees / 180 * math.Pi }

// shown gives, for each kind, the factor from SI to the unit that people read, and its symbol.
var shown = [...]struct {
	factor float64
	symbol string
}{
	Number:              {1, ""},
	Length:              {1e3, " mm"},
	Angle:               {180 / math.Pi, "°"},
	Time:                {1e3, " ms"},
	Frequency:           {1, " Hz"},
	Speed:               {1e3, " mm/s"},
	AngularSpeed:        {180 / math.Pi, "°/s"},
	Acceleration:        {1e3, " mm/s²"},
	AngularAcceleration: {180 / math.Pi, "°/s²"},
	Jerk:                {1e3, " mm/s³"},
	AngularJerk:         {180 / math.Pi, "°/s³"},
	Fraction:            {100, "%"},
	BitRate:             {1e-3, " kbit/s"},
	Mass:                {1, " kg"},
	Force:               {1, " N"},
	Torque:              {1, " N·m"},
}

// Format writes an SI value for people with one decimal: "425.0 mm", "170.0°", "2.5 ms".
func Format(value float64, kind Kind) string { return FormatDecimals(value, kind, 1) }

// FormatDecimals is Format with a chosen number of decimals.
func FormatDecimals(value float64, kind Kind, decimals int) string {
	return Fixed(value*shown[kind].factor, decimals) + shown[kind].symbol
}

// Fixed writes a number with the given decimals, and never as negative zero.
func Fixed(value float64, decimals int) string {
	text := strconv.FormatFloat(value, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Spell writes an SI value as a person would type it, such as "425mm" or "-90deg".
// Parse reads it back to fifteen digits.
func Spell(value float64, kind Kind) string { return SpellDigits(value, kind, 15) }

// SpellDigits is Spell with a chosen number of significant digits.
func SpellDigits(value float64, kind Kind, digits int) string {
	return strconv.FormatFloat(value*shown[kind].factor+0, 'g', digits, 64) + kinds[kind].human
}

// FormatApart is Format for a value and the bound that it has passed. Both get the decimals that
// it takes to tell them apart.
func FormatApart(value, bound float64, kind Kind) (string, string) {
	const mostDecimals = 6
	for decimals := 1; decimals <= mostDecimals; decimals++ {
		if a, b := FormatDecimals(value, kind, decimals), FormatDecimals(bound, kind, decimals); a != b {
			return a, b
		}
	}
	return Format(value, kind), Format(bound, kind)
}
