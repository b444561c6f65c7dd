package expr

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// cell knows some variables, and neither its inputs nor its registers.
type cell struct{}

func (cell) Variable(name string) (Value, error) {
	source, ok := map[string]string{"gap": "120mm", "n": "4", "s": "2s", "min": "3", "step": "1", "größe": "2", "inner": "5"}[name]
	if !ok {
		return Value{}, fmt.Errorf("no variable %s", name)
	}
	return evaluate(source)
}

func (cell) Input(string) (Value, error) { return Value{Knowledge: Unknown}, nil }
func (cell) Register(int) Value          { return Value{Knowledge: Unknown} }

func evaluate(source string) (Value, error) {
	e, err := Parse(source)
	if err != nil {
		return Value{}, err
	}
	return e(cell{})
}

func TestValues(t *testing.T) {
	for source, want := range map[string]string{
		"1 + 2 * 3 - -1": "8", "(1+2)*3": "9", "7 % 4": "3", "7%4": "3", "-1 % 3": "2", "7 % -4": "-1", "n%3": "1", "0.3 % 0.1": "0",
		"n * gap": "480mm", "gap / 2s": "60mm/s", "gap / 40mm": "3", "100mm/n": "25mm", "100mm/s": "100mm/s", "100mm / s": "50mm/s",
		"1 in + 0.6": "625.4mm", "gap-20 mm": "100mm", "90° + pi/2": "180deg", "30deg/s * 500ms": "15deg", "2kg * 3m/s^2": "6N",
		"50% * gap": "60mm", "50% + 10%": "60%", "2 * 10 %": "20%", "50% / 25%": "2", "gap * gap": "0.0144 m^2", "1 / 4s": "0.25Hz",
		"sqrt(30mm * 30mm + 40mm * 40mm)": "50mm", "sin(30deg) * 10mm": "5mm", "cos(pi)": "-1", "abs(-gap)": "120mm",
		"floor(0.3 / 0.1)": "3", "floor(-0.5)": "-1", "round(2.6)": "3", "min(gap, 1m, 0.1)": "100mm", "MAX (min, 2)": "3", "größe * step": "2",
		"3 * 100mm == 300mm": "1", "0.1 + 0.2 > 0.3": "0", "n = 4": "1", "n <> 4": "0", "n != 3 and n <= 4 and n >= 4": "1", "gap > 0": "1",
		"not n < 3": "1", "true or false and false": "1", "not on or off": "0", "n == 4 or 1 / 0": "1", "1 and inner": "1",
		"input(a-b) and false": "0", "register(1) > 2 or true": "1",
	} {
		if v, err := evaluate(source); err != nil || v.String() != want || v.Knowledge != Known {
			t.Errorf("%s gives %v (%v), want %s", source, v, err, want)
		}
	}
	for _, source := range []string{"input(a)", "not input(a)", "register(1) * 1mm", "1 / register(register(1))", "input(a) or false"} {
		if v, err := evaluate(source); err != nil || v.Knowledge != Unknown {
			t.Errorf("%s gives %+v (%v), which cannot be known", source, v, err)
		}
	}
}

func TestErrors(t *testing.T) {
	for source, want := range map[string]string{
		"1mm + 1deg": "a length and an angle cannot be added", "gap < 1s": "cannot be compared", "gap + 10%": "a percentage",
		"register(1) * 1mm - 1deg": "cannot be subtracted", "gap + 1": "write 1mm", "1deg + 90": "write 90deg", "sin(gap)": "take an angle",
		"sin(90)": "write 90deg", "floor(gap)": "plain number", "sqrt(gap)": "no square root", "sqrt(-1)": "negative", "1 / 0": "zero", "1 % 0": "zero",
		"1e300 * 1e300": "too large", "1e999": "not a finite number", "not gap": "neither true nor false", "1 < 2 < 3": "do not chain",
		"1 +": "a value is missing at the end", "(1": `")" is missing`, "1)": "not expected", "1 2": "not expected", "5mmm": "unknown unit",
		"flor(1)": `did you mean "floor"?`, "min(1)": `"," is missing`, "register(0)": "from 1 to 32", "input()": "name is missing", "": "missing",
		"1,5mm": "decimal comma", "max(1,5mm, 2mm)": "decimal comma", "1kbit/s": "cannot hold", "gap" + strings.Repeat(" * gap", 9): "power",
	} {
		if v, err := evaluate(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v (%v), want %q", source, v, err, want)
		}
	}
}

func TestArithmeticAgreesWithGo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var draw func(depth int) string
	draw = func(depth int) string {
		switch kind := random.IntN(8); {
		case depth == 0:
			return fmt.Sprintf("%.2f", 0.5+9*random.Float64())
		case kind < 4:
			return draw(depth-1) + []string{" + ", " - ", "*", "/"}[kind] + draw(depth-1)
		case kind == 4:
			return " -(" + draw(depth-1) + ")"
		}
		return "(" + draw(depth-1) + ")"
	}
	for range 500 {
		source := draw(5)
		reference, err := types.Eval(token.NewFileSet(), nil, token.NoPos, source)
		if err != nil {
			continue // it divides by zero
		}
		want, _ := constant.Float64Val(reference.Value)
		if v, err := evaluate(source); err != nil || math.Abs(v.SI-want) > 1e-9*max(1, math.Abs(want)) {
			t.Errorf("%s gives %v (%v), want %v", source, v, err, want)
		}
	}
}

// FuzzExpr checks that any text gives an error or a finite value, whose spelling and unit read back.
func FuzzExpr(f *testing.F) {
	for _, seed := range []string{"floor(n / 3) % 4 * 60mm", "not input(part) and gap <= 1in", "max(50%, 2 %) * 9.81m/s²", "sqrt(register(1))"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		v, err := evaluate(source[:min(len(source), 4096)])
		if err != nil {
			return
		}
		if d, err := ParseDimension(v.Dimension.String()); err != nil || d != v.Dimension || math.IsNaN(v.SI) || math.IsInf(v.SI, 0) {
			t.Fatalf("%q gives %+v, whose unit reads as %v (%v)", source, v, d, err)
		}
		if _, typable := v.Kind(); typable && math.Abs(v.SI) < 1e300 {
			if again, err := evaluate(v.String()); err != nil || again.Dimension != v.Dimension || math.Abs(again.SI-v.SI) > 1e-11*math.Abs(v.SI)+1e-300 {
				t.Fatalf("%q gives %v, which reads as %v (%v)", source, v, again, err)
			}
		}
	})
}
