package calib

import (
	"math"
	"slices"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
)

// turnAndSlide has a turning joint named "swing", and a sliding one named "z".
var turnAndSlide = &kin.Robot{
	Name:   "arm",
	Joints: []kin.Joint{{Name: "swing", Min: -3, Max: 3}, {Name: "z", Type: kin.Prismatic, Max: 0.5}},
	Axes: []kin.Axis{
		{Origin: kin.Identity, Direction: kin.UnitZ, Multiplier: 1},
		{Origin: kin.Identity, Direction: kin.UnitX, Multiplier: 1, Joint: 1, Prismatic: true},
	},
	Mount: kin.Identity, Flange: kin.Identity, Tool: kin.Identity,
}

func TestColumnsAreFoundByNameWithTheirUnits(t *testing.T) {
	for content, fallback := range map[string]Units{
		"q1,q2,x,y,z\npi/2,0.25,0.1,0.2,-0.3":                                  {},
		"Z (mm);Y (cm);X (m);Note;Joint 2 [mm];J1 (°)\n-300;20;0,1;a;250;90,0": {},
		"Swing,Q2,X measured,Y measured,Z measured\n90,250,100,200,-300":       {Length: "mm", Angle: "deg"},
		"q1 (swing),q2,x (m),y,z\n90deg,250mm,0.1,200 mm,-300 mm":              {},
	} {
		points, _, err := ReadPoints(turnAndSlide, "p.csv", content, fallback)
		if err != nil || math.Abs(points[0].Q[0]-math.Pi/2)+math.Abs(points[0].Q[1]-0.25)+points[0].Position.Sub(kin.Vec3{X: 0.1, Y: 0.2, Z: -0.3}).Norm() > 1e-15 {
			t.Errorf("%q: %v, %v", content, points, err)
		}
	}
}

func TestRowsKeepTheirNumbersPastTitlesAndGaps(t *testing.T) {
	points, skipped, err := ReadPoints(turnAndSlide, "p.csv", "Report\n\nq1,q2,x,y,z\n0,0,0,0,0\n,,,,\n1,0,,,\n1,0,0,0,0\nEnd of report", Units{})
	if err != nil || len(points) != 2 || points[0].Row != 4 || points[1].Row != 7 || !slices.Equal(skipped, []int{6, 8}) {
		t.Errorf("%v, %v, %v", points, skipped, err)
	}
}

func TestBadFilesGetTheirLineAndCause(t *testing.T) {
	const header = "q1,q2,x,y,z\n"
	for content, want := range map[string]string{
		"0,0,0,0,0":                      "p.csv: there is no header; above the points put the line q1,q2,x,y,z",
		header:                           "p.csv:1: no row under this header",
		"q0,q1,x,y,z\n":                  "p.csv:1: the header has no column q2",
		"q1,q2,q3,x,y,z\n":               "p.csv:1: there is a column q3, but the robot has 2 joints",
		"q1,q2,x,y,z,X\n":                "p.csv:1: columns 3 and 6 are both x",
		"q1 (counts),q2,x,y,z\n":         `"counts" is no unit`,
		"q1,q2 (deg),x,y,z\n":            `column "q2 (deg)" is a length`,
		header + "0,0,NaN,0,0":           `p.csv:2: x: "NaN" is not a number`,
		header + "0,0,0,0":               "p.csv:2: z: a number is missing",
		header + "0,0,1e300,0,0":         "p.csv:2: x: 1e300 is too large",
		header + "0,0,3deg,0,0":          "p.csv:2: x: 3deg is an angle",
		header + "45,0,0,0,0":            `the values of q1 look like degrees, but without a unit they mean radians: write "q1 (deg)"`,
		header + "0,250,0,0,0":           "the values of q2 look like millimetres",
		header + "0,0,400,200,300":       `the values of x, y, z look like millimetres, but without a unit they mean metres: write "x (mm)"`,
		header + "0,0,9,0,0\n0,0,-9,0,0": "the values of x look like inches or centimetres",
	} {
		_, _, err := ReadPoints(turnAndSlide, "p.csv", content, Units{})
		testkit.WantError(t, err, want)
	}
}

func TestOneWildValueIsLeftToTheFit(t *testing.T) {
	content := "q1,q2,x,y,z\n95,0,412,0,0\n" + strings.Repeat("6.2,0.1,20.1,0,0\n", 9)
	if _, _, err := ReadPoints(turnAndSlide, "p.csv", content, Units{}); err != nil {
		t.Error(err)
	}
}
