package workspace_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/workspace"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

// table loads an arm from its DH rows, as inline TOML tables.
func table(t *testing.T, rows ...string) *kin.Robot {
	t.Helper()
	content := "convention = \"dh\"\njoint = [{" + strings.Join(rows, "}, {") + "}]"
	arm, err := config.LoadArm(testkit.WriteFile(t, t.TempDir(), "arm.toml", content), "", "")
	if err != nil {
		t.Fatal(err)
	}
	return arm.Robot
}

const (
	free     = `type = "continuous", `
	unitLink = free + "a = 1"
	quarter  = free + `alpha = "90deg"`
)

// sphericalArm has links of 0.5 and 0.3 m from its shoulder to its wrist, and a hand of 0.1 m.
func sphericalArm(t *testing.T) *kin.Robot {
	return table(t, quarter+", d = 0.4", free+"a = 0.5", quarter, quarter+", d = 0.3", quarter, free+"d = 0.1")
}

func ring(inner, outer float64) *workspace.Extent {
	return &workspace.Extent{Inner: inner, Outer: outer, Area: math.Pi * (outer*outer - inner*inner)}
}

func shell(inner, outer float64) *workspace.Extent {
	return &workspace.Extent{Inner: inner, Outer: outer, Volume: 4 * math.Pi / 3 * (outer*outer*outer - inner*inner*inner)}
}

func matches(got, want *workspace.Extent, radiiWithin float64) bool {
	if got == nil || want == nil {
		return got == want
	}
	return math.Abs(got.Inner-want.Inner) <= radiiWithin && math.Abs(got.Outer-want.Outer) <= radiiWithin &&
		math.Abs(got.Area-want.Area) <= 0.01*want.Area && math.Abs(got.Volume-want.Volume) <= 0.02*want.Volume
}

func TestSurveysOfExactCases(t *testing.T) {
	mounted := table(t, unitLink, free+"a = 0.4")
	mounted.Mount = kin.Pose{R: kin.FromRPY(0.7, -0.4, 1), P: kin.Vec3{X: 2, Y: -1, Z: 3}}
	halfRing := ring(0.6, 1.4)
	halfRing.Area /= 2
	tube := &workspace.Extent{Inner: 0.1, Outer: 0.7, Volume: 0.2 * ring(0.1, 0.7).Area}
	for _, c := range []struct {
		name                 string
		robot                *kin.Robot
		reachable, dexterous *workspace.Extent
	}{
		{"planar 2R", table(t, unitLink, free+"a = 0.4"), ring(0.6, 1.4), nil},
		{"on a tilted mount", mounted, ring(0.6, 1.4), nil},
		{"an elbow that bends one way, on half a turn", table(t, `a = 1, min = 0, max = "180deg"`, `a = 0.4, min = 0, max = "180deg"`), halfRing, nil},
		{"planar 3R", table(t, unitLink, unitLink, unitLink), ring(0, 3), ring(0, 1)},
		{"SCARA", table(t, free+"a = 0.4", free+"a = 0.3", `type = "prismatic", min = 0, max = 0.2`, free+"d = 0.05"), tube, tube},
		{"elbow 3R", table(t, quarter, free+"a = 0.5", free+"a = 0.3"), shell(0.2, 0.8), nil},
		{"spherical wrist", sphericalArm(t), shell(0.1, 0.9), shell(0.3, 0.7)},
	} {
		got := workspace.New(c.robot).Survey(16, nil)
		if !matches(&got.Reachable, c.reachable, 1e-5) || !matches(got.Dexterous, c.dexterous, 1e-3) {
			t.Errorf("%s: got %+v and %+v, want %+v and %+v", c.name, got.Reachable, got.Dexterous, c.reachable, c.dexterous)
		}
	}
}

func TestPointsEitherSideOfEachBoundary(t *testing.T) {
	const outside, reachable, dexterous = workspace.Outside, workspace.Reachable, workspace.Dexterous
	planar, spatial := workspace.New(table(t, unitLink, unitLink, unitLink)), workspace.New(sphericalArm(t))
	for radius, want := range map[float64]workspace.Region{0: dexterous, 0.999: dexterous, 1: dexterous, 1.001: reachable, 3: reachable, 3.000001: outside} {
		if got := planar.Holds(kin.Vec3{X: 0.6, Y: -0.8}.Scale(radius)); got != want {
			t.Errorf("planar 3R at %g m: %v, want %v", radius, got, want)
		}
	}
	if got := planar.Holds(kin.Vec3{X: 0.5, Z: 0.001}); got != outside {
		t.Errorf("off the plane: %v", got)
	}
	for radius, want := range map[float64]workspace.Region{
		0.099: outside, 0.101: reachable, 0.299: reachable, 0.301: dexterous, 0.699: dexterous, 0.701: reachable, 0.899: reachable, 0.901: outside,
	} {
		if got := spatial.Holds(kin.Vec3{Z: 0.4}.AddScaled(radius/7, kin.Vec3{X: 2, Y: -3, Z: 6})); got != want {
			t.Errorf("spherical wrist at %g m: %v, want %v", radius, got, want)
		}
	}
}

func TestAWristLimitCostsDexterity(t *testing.T) {
	robot := sphericalArm(t)
	robot.Joints[4] = kin.Joint{Min: math.Pi - 1, Max: math.Pi + 1} // the hand cannot point back at the arm
	if got := workspace.New(robot).Holds(kin.Vec3{X: 0.5, Z: 0.4}); got != workspace.Reachable {
		t.Errorf("got %v", got)
	}
}

func TestEveryToolPointOfAnyArmIsWithinItsRadii(t *testing.T) {
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 1))
		robot := arms.Random(random, 1+int(seed)%5)
		chain, w := kin.NewChain(robot), workspace.New(robot)
		survey := w.Survey(workspace.MinCells, nil)
		for range 20 {
			var q kin.Joints
			for i, j := range robot.Joints {
				low, high := j.Span()
				q[i] = low + (high-low)*random.Float64()
			}
			point := chain.Forward(&q).P
			offset := point.Sub(kin.Vec(survey.Centre))
			if survey.Axis != nil {
				offset = offset.Cross(kin.Vec(*survey.Axis))
			}
			if r, e := offset.Norm(), survey.Reachable; !(e.Inner-1e-5 <= r && r <= e.Outer+1e-5) || w.Holds(point) == workspace.Outside {
				t.Fatalf("seed %d at %v: radius %g against %+v, and %v", seed, q, r, e, w.Holds(point))
			}
		}
	}
}

func draw(t *testing.T, robot *kin.Robot, name string) io.Reader {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := workspace.New(robot).Draw(path, nil); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return bytes.NewReader(content)
}

func TestThePictureShowsTheAreasInProportion(t *testing.T) {
	picture, err := png.Decode(draw(t, table(t, unitLink, unitLink, unitLink), "reach.png"))
	if err != nil {
		t.Fatal(err)
	}
	var blue, orange float64
	for size, i := picture.Bounds().Max, 0; i < size.X*size.Y; i++ {
		c := color.RGBAModel.Convert(picture.At(i%size.X, i/size.X)).(color.RGBA)
		if c.B > c.R {
			blue++
		} else if c.R > c.B {
			orange++
		}
	}
	if ratio := (blue + orange) / orange; math.Abs(ratio-9) > 0.4 {
		t.Errorf("the reachable disc is %.2f times the dexterous one, want 9", ratio)
	}
}

func TestARobotsNameStaysTextInSVG(t *testing.T) {
	robot := table(t, unitLink, free+"a = 0.4")
	robot.Name = `</text><script>&"`
	var text strings.Builder
	for decoder := xml.NewDecoder(draw(t, robot, "reach.svg")); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			text.Write(data)
		}
	}
	testkit.WantText(t, text.String(), "Workspace of "+robot.Name, "x (mm)", "-1000")
}

func TestOnlyALongJobShowsProgress(t *testing.T) {
	w := workspace.New(table(t, quarter, unitLink, unitLink))
	var short, long strings.Builder
	w.Survey(10, workspace.Announce(&short, "measuring", time.Hour))
	w.Survey(10, workspace.Announce(&long, "measuring", 0))
	if short.Len() > 0 {
		t.Errorf("a short job says %q", &short)
	}
	testkit.WantText(t, long.String(), "measuring: 10%\nmeasuring: 20%\n", "90%")
}
