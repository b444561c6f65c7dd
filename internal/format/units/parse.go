package units

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// maxText bounds the length of one typed quantity, in bytes.
const maxText = 100

// Quantity is a typed value whose expected kind may not be known yet: a joint's
// limit, say, is an angle or a length according to the joint.
type Quantity struct {
	Value float64 // SI
	Kind  Kind    // Number when it was typed without a unit
	hasPi bool    // written with pi, and so certainly not in degrees
	text  string
}

// Bare is the quantity for a number that came without a unit.
func Bare(value float64) Quantity {
	return Quantity{Value: value, text: strconv.FormatFloat(value, 'g', -1, 64)}
}

// Named is a quantity that was computed, which messages call by this name.
func Named(name string, value float64, kind Kind) Quantity {
	return Quantity{Value: value, Kind: kind, text: name}
}

// Parse reads a quantity of the given kind. A bare number is SI, unless it is so large
// that its unit was surely forgotten; the error then gives the spelling to use.
func Parse(text string, kind Kind) (float64, error) {
	q, err := Read(text)
	if err != nil {
		return 0, err
	}
	return q.As(kind)
}

// WithUnit is As for a value that must carry its unit, such as a jog's speed.
func (q Quantity) WithUnit(kind Kind) (float64, error) {
	if q.Kind == Number && kind != Number && (!q.hasPi || kind != Angle) {
		return 0, fmt.Errorf("%s needs its unit: write %s%s, for example", q.text, q.text, kinds[kind].human)
	}
	return q.As(kind)
}

// As gives the SI value if the quantity is of the given kind or a plausible bare number.
func (q Quantity) As(kind Kind) (float64, error) { return q.AsBounded(kind, kinds[kind].bareMax) }

// AsBounded is As with the caller's own bound on a plausible bare number; 0 is no bound.
func (q Quantity) AsBounded(kind Kind, bareMax float64) (float64, error) {
	k := &kinds[kind]
	switch {
	case q.Kind == kind:
	case q.Kind != Number:
		return 0, fmt.Errorf("%s is %v, but %v is needed, such as %s", q.text, q.Kind, kind, k.example)
	case bareMax == 0 || q.hasPi || math.Abs(q.Value) <= bareMax:
	case kind == Fraction:
		return 0, fmt.Errorf("%s without a unit means %g%%: write %s%%", q.text, 100*q.Value, q.text)
	default:
		return 0, fmt.Errorf("%[1]s without a unit means %[1]s %[2]s: write %[1]s%[3]s (or %[1]s%[2]s if that is meant)",
			q.text, k.si, k.human)
	}
	return q.Value, nil
}

// String gives the quantity as it was typed.
func (q Quantity) String() string { return q.text }

const decimal = `(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`

var (
	// The groups are sign, factor, pi, divisor and unit.
	grammar      = regexp.MustCompile(`(?is)^([-+]?)(` + decimal + `)?(\s*\*?\s*(?:pi|π))?(?:\s*/\s*(` + decimal + `))?\s*(.*)$`)
	decimalComma = regexp.MustCompile(`^[-+]?\d*,\d+[^,]*$`)
	typography   = strings.NewReplacer("−", "-", "–", "-", "—", "-", "‐", "-", "‑", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ")
)

// Plain replaces typographic minus signs and spaces, and full-width characters, by those on the keyboard.
func Plain(text string) string { return strings.TrimSpace(typography.Replace(width.Fold.String(text))) }

// Read parses a quantity of any kind: a number or a multiple or fraction of pi, then
// an optional unit. The value is always finite.
func Read(text string) (Quantity, error) {
	if len(text) > maxText {
		return Quantity{}, fmt.Errorf("%.20q… is too long for a number", text)
	}
	text = Plain(text)
	if text == "" {
		return Quantity{}, errors.New("a number is missing")
	}
	if decimalComma.MatchString(text) {
		return Quantity{}, fmt.Errorf("%q has a decimal comma: write %q", text, strings.Replace(text, ",", ".", 1))
	}
	match := grammar.FindStringSubmatch(text)
	sign, factor, pi, divisor, unitName := match[1], match[2], match[3], match[4], match[5]
	if factor == "" && (pi == "" || unitName != "" && !followsPi(unitName) || strings.Contains(pi, "*")) {
		return Quantity{}, fmt.Errorf("%q is not a number", text)
	}
	q := Quantity{Value: numberOrOne(factor) / numberOrOne(divisor), hasPi: pi != "", text: text}
	if q.hasPi {
		q.Value *= math.Pi
	}
	if sign == "-" {
		q.Value = -q.Value
	}
	if unitName != "" {
		u, ok := findUnit(unitName)
		if !ok {
			return Quantity{}, fmt.Errorf("%q has the unknown unit %q; units are written like mm, in, deg, rad, ms, mm/s or deg/s^2", text, unitName)
		}
		q.Value, q.Kind = u.toSI(q.Value), u.kind
	}
	if math.IsNaN(q.Value) || math.IsInf(q.Value, 0) {
		return Quantity{}, fmt.Errorf("%q is not a finite number", text)
	}
	return q, nil
}

// followsPi reports whether a bare pi may have this unit: "pig" and "pin" are words, not a mass and a force.
func followsPi(name string) bool {
	u, ok := findUnit(name)
	return ok && u.kind != Mass && u.kind != Force
}

// IsUnit reports whether name is a unit on its own, such as "mm" or "deg/s".
func IsUnit(name string) bool {
	_, ok := findUnit(name)
	return ok
}

// Scale is the size in SI of a unit of the given kind, such as 0.001 for "mm". No unit is SI.
func Scale(name string, kind Kind) (scale float64, known bool) {
	if name == "" {
		return 1, true
	}
	u, ok := findUnit(name)
	if !ok || u.kind != kind {
		return 0, false
	}
	return u.toSI(1), true
}

// numberOrOne converts text that matched decimal. An overflow gives infinity.
func numberOrOne(text string) float64 {
	if text == "" {
		return 1
	}
	value, _ := strconv.ParseFloat(text, 64)
	return value
}
