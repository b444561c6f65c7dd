package expr

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"armd/internal/format/units"
)

// Apply gives the result of an arithmetic operator or a comparison.
func Apply(operator string, a, b Value) (Value, error) {
	if operator == "*" || operator == "/" {
		return scale(operator, a, b)
	}
	result, err := common(operator, a, b)
	switch operator {
	case "+":
		result.SI = Sum(a.SI, b.SI)
	case "-":
		result.SI = Sum(a.SI, -b.SI)
	case "min":
		result.SI = min(a.SI, b.SI)
	case "max":
		result.SI = max(a.SI, b.SI)
	case "%":
		if b.known() && b.SI == 0 {
			return result, errDivision
		}
		if quotient := a.SI / b.SI; !near(quotient, math.Round(quotient)) {
			result.SI = a.SI - b.SI*math.Floor(quotient)
		}
	default:
		order := cmp.Compare(a.SI, b.SI)
		if near(a.SI, b.SI) {
			order = 0
		}
		result = Value{SI: Bool(comparisons[operator][order+1]).SI, Knowledge: min(result.Knowledge, Unknown)}
	}
	return finite(result, err)
}

// comparisons says whether each holds when its left side is less, equal or greater.
var comparisons = map[string][3]bool{
	"<": {true, false, false}, "<=": {true, true, false}, "==": {false, true, false},
	">": {false, false, true}, ">=": {false, true, true}, "!=": {true, false, true},
}

var errDivision = errors.New("this divides by zero")

func finite(v Value, err error) (Value, error) {
	if !v.known() {
		v.SI = 0
	}
	if err == nil && (math.IsNaN(v.SI) || math.IsInf(v.SI, 0)) {
		err = errors.New("the result is too large")
	}
	return v, err
}

// common gives a zero of the one dimension that two operands must have. A plain number takes
// that of the other.
func common(operator string, a, b Value) (result Value, err error) {
	result = Value{Dimension: a.Dimension, Knowledge: max(a.Knowledge, b.Knowledge)}
	switch {
	case result.Knowledge == Untyped:
	case a.Dimension == b.Dimension:
		result.Percent = a.Percent || b.Percent
	case a.plain() && !a.Percent:
		result.Dimension, err = b.Dimension, checkBare(a, b.Dimension)
	case b.plain() && !b.Percent:
		err = checkBare(b, a.Dimension)
	default:
		verb := map[string]string{"+": "added", "-": "subtracted", "%": "divided with a remainder"}[operator]
		err = fmt.Errorf("%s and %s cannot be %s", a.Describe(), b.Describe(), cmp.Or(verb, "compared"))
	}
	return result, err
}

// checkBare refuses a plain number beside a quantity if its unit was surely forgotten. In a
// sum of lengths that is any from 1 on, since it may well be a count.
func checkBare(number Value, as Dimension) (err error) {
	switch kind, _ := as.kind(); {
	case !number.known():
	case kind == units.Length:
		_, err = units.Bare(number.SI).AsBounded(kind, math.Nextafter(1, 0))
	default:
		_, err = units.Bare(number.SI).As(kind)
	}
	return err
}

func scale(operator string, a, b Value) (Value, error) {
	result, sign := Value{SI: a.SI * b.SI, Knowledge: max(a.Knowledge, b.Knowledge)}, int8(1)
	if operator == "/" {
		if b.known() && b.SI == 0 {
			return result, errDivision
		}
		result.SI, sign = a.SI/b.SI, -1
	}
	for i := range result.Dimension {
		power := a.Dimension[i] + sign*b.Dimension[i]
		if result.Dimension[i] = power; power < -maxPower || power > maxPower {
			return result, fmt.Errorf("the result has a unit to a power beyond %d", maxPower)
		}
	}
	result.Percent = result.plain() && (a.Percent || b.Percent) && (sign > 0 || !b.Percent)
	return finite(result, nil)
}

// Sum adds two numbers. Where they cancel but for rounding, it gives zero.
func Sum(a, b float64) float64 {
	if math.Abs(a+b) <= 1e-15*math.Abs(a) {
		return 0
	}
	return a + b
}

// Floor is the largest whole number that a number reaches, but for rounding.
func Floor(number float64) float64 {
	if rounded := math.Round(number); near(number, rounded) {
		return rounded
	}
	return math.Floor(number)
}

// functions holds those of one value.
var functions = map[string]func(Value) (Value, error){
	"abs": func(v Value) (Value, error) {
		v.SI = math.Abs(v.SI)
		return v, nil
	},
	"floor": ofNumber("floor", Floor),
	"round": ofNumber("round", math.Round),
	"sin":   ofAngle(math.Sin),
	"cos":   ofAngle(math.Cos),
	"sqrt":  squareRoot,
}

func ofNumber(name string, f func(float64) float64) func(Value) (Value, error) {
	return func(v Value) (Value, error) {
		if !v.plain() && v.Knowledge != Untyped {
			return v, fmt.Errorf("%s takes a plain number, not %s: divide it by its step first", name, v.Describe())
		}
		return Value{SI: f(v.SI), Knowledge: min(v.Knowledge, Unknown)}, nil
	}
}

func ofAngle(f func(float64) float64) func(Value) (Value, error) {
	return func(v Value) (Value, error) {
		angle := Value{Dimension: dimensions[units.Angle]}
		if !v.plain() && v.Dimension != angle.Dimension && v.Knowledge != Untyped {
			return v, fmt.Errorf("sin and cos take an angle, not %s", v.Describe())
		}
		var err error
		if v.plain() {
			err = checkBare(v, angle.Dimension)
		}
		return finite(Value{SI: f(v.SI), Knowledge: min(v.Knowledge, Unknown)}, err)
	}
}

func squareRoot(v Value) (Value, error) {
	root := Value{SI: math.Sqrt(max(v.SI, 0)), Knowledge: v.Knowledge}
	if v.SI < 0 && !near(v.SI, 0) {
		return root, fmt.Errorf("%v is negative, and has no square root", v)
	}
	for i, power := range v.Dimension {
		if root.Dimension[i] = power / 2; power%2 != 0 && v.Knowledge != Untyped {
			return root, fmt.Errorf("%s has no square root", v.Describe())
		}
	}
	return root, nil
}
