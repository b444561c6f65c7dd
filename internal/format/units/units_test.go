package units

import (
	"math"
	"testing"

	"armd/internal/testkit"
)

var spelled = []struct {
	text string
	kind Kind
	want float64
}{
	{"425mm", Length, 0.425}, {" 425 MM ", Length, 0.425}, {"0.425", Length, 0.425}, {".5cm", Length, 0.005},
	{"17in", Length, 0.4318}, {"1/2in", Length, 0.0127}, {"20µm", Length, 20e-6}, {"1E3mm", Length, 1}, {"425m", Length, 425},
	{"-90deg", Angle, -math.Pi / 2}, {"−90°", Angle, -math.Pi / 2}, {"９０deg", Angle, math.Pi / 2}, {"+2turns", Angle, 4 * math.Pi},
	{"pi/2", Angle, math.Pi / 2}, {"-3*PI/4", Angle, -0.75 * math.Pi}, {"2π", Angle, 2 * math.Pi}, {"10pi", Angle, 10 * math.Pi},
	{"250mm/s", Speed, 0.25}, {"6 m/min", Speed, 0.1}, {"30deg/s", AngularSpeed, math.Pi / 6}, {"60rpm", AngularSpeed, 2 * math.Pi},
	{"500mm/s^2", Acceleration, 0.5}, {"180°/s²", AngularAcceleration, math.Pi}, {"2rad/s/s/s", AngularJerk, 2},
	{"500ms", Time, 0.5}, {"1\u00a0kHz", Frequency, 1000}, {"50%", Fraction, 0.5}, {"500kbit/s", BitRate, 5e5},
}

func TestParse(t *testing.T) {
	for _, c := range spelled {
		if got, err := Parse(c.text, c.kind); err != nil || math.Abs(got-c.want) > 1e-15*math.Abs(c.want) {
			t.Errorf("%q is %v, %v; want %v", c.text, got, err, c.want)
		}
	}
}

func TestRefusalsSayWhatToWrite(t *testing.T) {
	for _, c := range []struct {
		text string
		kind Kind
		want string
	}{
		{"425", Length, "write 425mm"}, {"90", Angle, "write 90deg"}, {"120", AngularSpeed, "write 120deg/s"},
		{"50", Fraction, "write 50%"}, {"90deg", Length, "is an angle, but a length is needed"},
		{"0,5", Length, `write "0.5"`}, {"3 furlongs", Length, `unknown unit "furlongs"`}, {"1mm/deg", Speed, "unknown unit"},
		{"", Length, "missing"}, {"NaN", Length, "not a number"}, {"inf", Length, "not a number"}, {"pig", Angle, "not a number"},
		{"1e999", Length, "not a finite"}, {"1/0", Length, "not a finite"}, {"0x10", Number, "unknown unit"},
	} {
		_, err := Parse(c.text, c.kind)
		testkit.WantError(t, err, c.want)
	}
	_, err := Bare(0.05).WithUnit(Speed)
	testkit.WantError(t, err, "needs its unit")
}

func TestFormatNeverShowsNegativeZero(t *testing.T) {
	if got := Format(-1e-9, Length) + Format(-math.Pi, Angle) + Spell(math.Copysign(0, -1), Angle); got != "0.0 mm-180.0°0deg" {
		t.Error(got)
	}
}

func FuzzQuantity(f *testing.F) {
	for _, c := range spelled {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		q, err := Read(text)
		if err != nil {
			return
		}
		if math.IsNaN(q.Value) || math.IsInf(q.Value, 0) {
			t.Fatalf("%q is %v", text, q.Value)
		}
		if size := math.Abs(q.Value); size < 1e-300 || size > 1e300 {
			return
		}
		back, err := Parse(Spell(q.Value, q.Kind), q.Kind)
		if err != nil || math.Abs(back-q.Value) > 1e-14*math.Abs(q.Value) {
			t.Fatalf("%q is %v, but spelt as %s it is %v, %v", text, q.Value, Spell(q.Value, q.Kind), back, err)
		}
	})
}

func TestAValueAndItsBoundNeverReadTheSame(t *testing.T) {
	if value, bound := FormatApart(0.25004, 0.25, Speed); value != "250.04 mm/s" || bound != "250.00 mm/s" {
		t.Errorf("got %s and %s", value, bound)
	}
}
