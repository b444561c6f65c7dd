// Package units reads the quantities that people type, such as 425mm, -90°, pi/2
// and 250mm/s, and writes quantities for people to read. Values are SI throughout.
//
// This is the one quantity parser: TOML files, scripts and the command line share it.
package units

import (
	"math"
	"strings"
)

// Kind is the physical dimension of a quantity.
type Kind uint8

// The kinds of quantity, each with its SI unit.
const (
	Number              Kind = iota // typed without a unit
	Length                          // m
	Angle                           // rad
	Time                            // s
	Frequency                       // Hz
	Speed                           // m/s
	AngularSpeed                    // rad/s
	Acceleration                    // m/s²
	AngularAcceleration             // rad/s²
	Jerk                            // m/s³
	AngularJerk                     // rad/s³
	Fraction                        // 1 is 100%
	BitRate                         // bit/s
	Mass                            // kg
	Force                           // N
	Torque                          // N·m
)

// kinds says how each kind is named and spelled in messages.
var kinds = [...]struct {
	name    string
	si      string
	human   string  // the unit that people think in, and so the one that they forget
	example string  // a typical value
	bareMax float64 // a bare number above this is surely not meant as SI; 0 for no bound
}{
	Number:              {"a plain number", "", "", "2.5", 0},
	Length:              {"a length", "m", "mm", "425mm", 10},
	Angle:               {"an angle", "rad", "deg", "90deg", 4*math.Pi + 0.01},
	Time:                {"a time", "s", "ms", "500ms", 0},
	Frequency:           {"a frequency", "Hz", "Hz", "1kHz", 0},
	Speed:               {"a linear speed", "m/s", "mm/s", "50mm/s", 10},
	AngularSpeed:        {"an angular speed", "rad/s", "deg/s", "30deg/s", 25},
	Acceleration:        {"a linear acceleration", "m/s^2", "mm/s^2", "500mm/s^2", 200},
	AngularAcceleration: {"an angular acceleration", "rad/s^2", "deg/s^2", "300deg/s^2", 1000},
	Jerk:                {"a linear jerk", "m/s^3", "mm/s^3", "10m/s^3", 0},
	AngularJerk:         {"an angular jerk", "rad/s^3", "deg/s^3", "6000deg/s^3", 0},
	Fraction:            {"a percentage", "", "%", "50%", 1},
	BitRate:             {"a bit rate", "bit/s", "kbit/s", "500kbit/s", 0},
	Mass:                {"a mass", "kg", "kg", "0.5kg", 0},
	Force:               {"a force", "N", "N", "20N", 0},
	Torque:              {"a torque", "Nm", "Nm", "2.5Nm", 0},
}

// String names the kind with its article, as in "an angle".
func (k Kind) String() string { return kinds[k].name }

// SI is the symbol of the kind's SI unit.
func (k Kind) SI() string { return kinds[k].si }

// Rate is the kind of k's time derivative: Length gives Speed, Speed gives
// Acceleration, and so on. It is Number for a kind that has none.
func (k Kind) Rate() Kind {
	switch k {
	case Length:
		return Speed
	case Speed:
		return Acceleration
	case Acceleration:
		return Jerk
	case Angle:
		return AngularSpeed
	case AngularSpeed:
		return AngularAcceleration
	case AngularAcceleration:
		return AngularJerk
	default:
		return Number
	}
}

// A unit converts to SI as value / per * times. Dividing first makes 425mm the very
// float 0.425, and 90deg the very float π/2.
type unit struct {
	kind       Kind
	per, times float64
}

func (u unit) toSI(value float64) float64 { return value / u.per * u.times }

var spellings = func() map[string]unit {
	table := map[string]unit{}
	add := func(names string, u unit) {
		for name := range strings.FieldsSeq(names) {
			table[name] = u
		}
	}
	add("m metre metres meter meters", unit{Length, 1, 1})
	add("cm", unit{Length, 100, 1})
	add("mm millimetre millimetres millimeter millimeters", unit{Length, 1e3, 1})
	add("um µm μm", unit{Length, 1e6, 1})
	add("in inch inches", unit{Length, 1, 0.0254})
	add("ft", unit{Length, 1, 0.3048})
	add("rad radian radians", unit{Angle, 1, 1})
	add("mrad", unit{Angle, 1e3, 1})
	add("urad µrad μrad", unit{Angle, 1e6, 1})
	add("deg degree degrees ° º ˚", unit{Angle, 180, math.Pi})
	add("turn turns rev", unit{Angle, 1, 2 * math.Pi})
	add("rpm", unit{AngularSpeed, 30, math.Pi})
	add("s sec second seconds", unit{Time, 1, 1})
	add("ms", unit{Time, 1e3, 1})
	add("us µs μs", unit{Time, 1e6, 1})
	add("min", unit{Time, 1, 60})
	add("h", unit{Time, 1, 3600})
	add("hz", unit{Frequency, 1, 1})
	add("khz", unit{Frequency, 1, 1e3})
	add("%", unit{Fraction, 100, 1})
	add("bit/s bps", unit{BitRate, 1, 1})
	add("kbit/s kbit kbps", unit{BitRate, 1, 1e3})
	add("mbit/s mbit mbps", unit{BitRate, 1, 1e6})
	add("kg", unit{Mass, 1, 1})
	add("g", unit{Mass, 1e3, 1})
	add("lb lbs", unit{Mass, 1, 0.45359237})
	add("n newton newtons", unit{Force, 1, 1})
	add("nm n·m n*m n.m", unit{Torque, 1, 1})
	return table
}()

var timePowers = strings.NewReplacer(
	"/s^2", "/s/s", "/s²", "/s/s", "/s2", "/s/s",
	"/s^3", "/s/s/s", "/s³", "/s/s/s", "/s3", "/s/s/s",
)

// findUnit understands the spellings, and any length or angle divided by times.
func findUnit(name string) (unit, bool) {
	name = strings.ToLower(strings.Join(strings.Fields(name), ""))
	if u, ok := spellings[name]; ok {
		return u, true
	}
	parts := strings.Split(timePowers.Replace(name), "/")
	u, ok := spellings[parts[0]]
	for _, part := range parts[1:] {
		divisor := spellings[part]
		u.kind, u.per = u.kind.Rate(), u.per*divisor.toSI(1)
		ok = ok && divisor.kind == Time && u.kind != Number
	}
	return u, ok
}
