package shapes_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/testkit"
	"armd/internal/tools/shapes"
)

// wedge is a lopsided tetrahedron, in millimetres.
var wedge = [4][3]float32{{0, 0, 0}, {200, 0, 0}, {0, 80, 0}, {0, 20, 50}}

func facets() (all [][3][3]float32) {
	for i := range wedge {
		all = append(all, [3][3]float32{wedge[i], wedge[(i+1)%4], wedge[(i+2)%4]})
	}
	return all
}

func binarySTL(header string) string {
	var file bytes.Buffer
	fmt.Fprintf(&file, "%-80s", header)
	_ = binary.Write(&file, binary.LittleEndian, uint32(len(wedge)))
	for _, corners := range facets() {
		_ = binary.Write(&file, binary.LittleEndian, struct {
			Normal  [3]float32
			Corners [3][3]float32
			Spare   uint16
		}{Corners: corners})
	}
	return file.String()
}

func asciiSTL() string {
	file := "solid wedge\n"
	for _, corners := range facets() {
		file += " facet normal 0 0 0\n  outer loop\n"
		for _, c := range corners {
			file += fmt.Sprintf("   vertex %e %e %e\n", c[0], c[1], c[2])
		}
		file += "  endloop\n endfacet\n"
	}
	return file + "endsolid wedge\n"
}

func inUTF16(text string) string {
	encoded, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+text)))
	return string(encoded)
}

func collision(geometry string) string {
	return "<collision><geometry>" + geometry + "</geometry></collision>"
}

func mesh(name string) string {
	return collision(`<mesh filename="` + name + `" scale="0.001 0.001 0.001"/>`)
}

// fitBoom fits an arm of one joint whose link has these elements, in a package with these files. More may follow the joint.
func fitBoom(t *testing.T, elements, more string, files map[string]string) (*shapes.Result, error) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "boom_description")
	for name, content := range files {
		testkit.WriteFile(t, dir, name, content)
	}
	arm, err := config.LoadArm(testkit.WriteFile(t, dir, "urdf/boom.urdf", `<robot name="boom"><link name="base"/><link name="tip"/>
<link name="boom">`+elements+`</link>
<joint name="turn" type="continuous"><parent link="base"/><child link="boom"/></joint>
<joint name="end" type="fixed"><parent link="boom"/><child link="tip"/><origin xyz="0.5 0 0"/></joint>`+more+`</robot>`), "base", "tip")
	if err != nil {
		t.Fatal(err)
	}
	return (&shapes.Job{Arm: arm, Tolerance: 0.02, Capsules: 4}).Run()
}

func outside(link *kin.Link, p kin.Vec3) float64 {
	least := math.Inf(1)
	for i := range link.Capsules {
		least = min(least, collide.Beyond(&link.Capsules[i], p))
	}
	return least
}

// wantAround demands that a link holds points drawn from a surface, and that it is well clear of another.
func wantAround(t *testing.T, r *shapes.Result, err error, clear kin.Vec3, draw func(*rand.Rand) kin.Vec3) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	link, random := &r.Robot.Shape.Links[0], rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		if p := draw(random); outside(link, p) > 0 {
			t.Fatalf("%v lies %g outside %v", p, outside(link, p), link.Capsules)
		}
	}
	if outside(link, clear) <= 0 {
		t.Errorf("%v lies inside %v", clear, link.Capsules)
	}
}

// onWedge draws points that crowd toward the edges and corners.
func onWedge(random *rand.Rand) (p kin.Vec3) {
	var sum float64
	for _, c := range facets()[random.IntN(4)] {
		weight := math.Pow(random.Float64(), 4)
		p, sum = p.AddScaled(weight, kin.Vec3{X: float64(c[0]), Y: float64(c[1]), Z: float64(c[2])}), sum+weight
	}
	return p.Scale(0.001 / sum)
}

func TestEverySpellingOfAMeshIsHeld(t *testing.T) {
	for name, c := range map[string]struct{ elements, file, content string }{
		"binary":             {mesh("../meshes/w.stl"), "meshes/w.stl", binarySTL("")},
		"binary, says solid": {mesh("w.STL"), "urdf/w.stl", binarySTL("solid facet")},
		"ASCII in a package": {mesh("package://boom_description/meshes/w.stl"), "meshes/w.stl", asciiSTL()},
		"a renamed package":  {mesh("package://other/meshes/my%20w.stl"), "meshes/my w.stl", strings.ToUpper(asciiSTL())},
		"from Windows":       {mesh(`meshes\w.stl`), "meshes/w.stl", inUTF16(strings.NewReplacer("\n", "\r\n", ".", ",").Replace(asciiSTL()))},
		"only a visual":      {strings.ReplaceAll(mesh("w.stl"), "collision", "visual"), "urdf/w.stl", asciiSTL()},
		"beside a visual":    {`<visual><geometry><mesh filename="gone.dae"/></geometry></visual>` + mesh("w.stl"), "urdf/w.stl", asciiSTL()},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := fitBoom(t, c.elements, "", map[string]string{c.file: c.content})
			wantAround(t, r, err, kin.Vec3{X: 0.15, Y: 0.07}, onWedge)
		})
	}
}

func TestAMeshIsMirroredBeforeItIsPlaced(t *testing.T) {
	r, err := fitBoom(t, `<collision><origin xyz="0 0 1" rpy="0 0 1.57079632679"/>
<geometry><mesh filename="w.stl" scale="-0.001 0.002 0.001"/></geometry></collision>`, "", map[string]string{"urdf/w.stl": asciiSTL()})
	wantAround(t, r, err, kin.Vec3{Y: 0.1, Z: 1}, func(random *rand.Rand) kin.Vec3 {
		p := onWedge(random)
		return kin.Vec3{X: -2 * p.Y, Y: -p.X, Z: p.Z + 1}
	})
}

func TestPrimitivesAreHeld(t *testing.T) {
	side := func(random *rand.Rand) float64 { return min(max(3*random.Float64()-1.5, -1), 1) }
	r, err := fitBoom(t, collision(`<box size="0.4 0.1 0.06"/>`), "", nil)
	wantAround(t, r, err, kin.Vec3{Z: 0.06}, func(random *rand.Rand) kin.Vec3 {
		return kin.Vec3{X: 0.2 * side(random), Y: math.Copysign(0.05, side(random)), Z: 0.03 * side(random)}
	})
	r, err = fitBoom(t, collision(`<cylinder radius="0.04" length="0.3"/>`), "", nil)
	wantAround(t, r, err, kin.Vec3{X: 0.07}, func(random *rand.Rand) kin.Vec3 {
		sin, cos := math.Sincos(7 * random.Float64())
		return kin.Vec3{X: 0.04 * cos, Y: 0.04 * sin, Z: 0.15 * side(random)}
	})
	r, err = fitBoom(t, collision(`<sphere radius="0.05"/>`), "", nil)
	wantAround(t, r, err, kin.Vec3{X: 0.0502}, func(random *rand.Rand) kin.Vec3 {
		return kin.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Unit().Scale(0.049999)
	})
}

func TestAFingerIsHeldInAllOfItsTravel(t *testing.T) {
	r, err := fitBoom(t, "", `<link name="finger">`+collision(`<box size="0.06 0.02 0.02"/>`)+`</link>
<joint name="grip" type="prismatic"><parent link="tip"/><child link="finger"/><axis xyz="0 1 0"/><limit lower="0" upper="0.1"/></joint>`, nil)
	wantAround(t, r, err, kin.Vec3{X: 0.5, Y: -0.05}, func(random *rand.Rand) kin.Vec3 { return kin.Vec3{X: 0.53, Y: 0.11 * random.Float64(), Z: 0.01} })
}

func TestABadMeshIsNamedWithTheWayOut(t *testing.T) {
	whole := binarySTL("")
	for name, c := range map[string]struct{ elements, content, want string }{
		"missing":          {mesh("gone.stl"), "", "no such file"},
		"missing package":  {mesh("package://elsewhere/w.stl/x.stl"), "", "--package-path"},
		"on the web":       {mesh("https://example.invalid/w.stl"), "", "download it"},
		"Collada":          {mesh("w.dae"), "", "convert it"},
		"empty":            {mesh("w.stl"), "", "empty"},
		"cut short":        {mesh("w.stl"), whole[:len(whole)-20], "promises 4 triangles, but it holds 3"},
		"ASCII, cut short": {mesh("w.stl"), strings.TrimSuffix(asciiSTL(), "endsolid wedge\n"), "cut short"},
		"a bad vertex":     {mesh("w.stl"), strings.Replace(asciiSTL(), "0.000000e+00", "x", 1), "line 4"},
		"not a number":     {mesh("w.stl"), strings.Replace(asciiSTL(), "0.000000e+00", "nan", 1), "not a number"},
		"no triangles":     {mesh("w.stl"), "solid w\nendsolid w\n", "no triangles"},
		"in Git LFS":       {mesh("w.stl"), "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"},
		"in millimetres":   {collision(`<mesh filename="w.stl"/>`), whole, `scale="0.001 0.001 0.001"`},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := fitBoom(t, c.elements, "", map[string]string{"urdf/w.stl": c.content})
			testkit.WantError(t, err, "boom.urdf:2", `of link "boom"`, c.want)
		})
	}
	huge := testkit.WriteFile(t, t.TempDir(), "huge.stl", "")
	if err := os.Truncate(huge, 65<<20); err != nil {
		t.Fatal(err)
	}
	_, err := fitBoom(t, mesh("file://"+huge)+mesh("gone.stl"), "", nil)
	testkit.WantError(t, err, "huge.stl", "simplify it", "gone.stl")
	_, err = fitBoom(t, collision(`<cone radius="1"/>`), "", nil)
	testkit.WantError(t, err, "boom.urdf:2", "<cone>")
	_, err = fitBoom(t, "", "", nil)
	testkit.WantError(t, err, "no link of the arm has a <collision>")
}

// The reference is Coal's least distance between the meshes of links that are three or more joints apart.
func TestClearancesAgreeWithTheMeshes(t *testing.T) {
	reference, err := os.ReadFile(testkit.Shared(t, "arms/clearance.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	check := func(t *testing.T, file, robotFile string) {
		robot, err := config.LoadRobot(robotFile)
		if err != nil {
			t.Fatal(err)
		}
		model := collide.NewModel(kin.NewChain(robot), nil)
		var touching, roomy, needless int
		for line := range bytes.Lines(reference) {
			var pose struct {
				File      string
				Q         []float64
				Clearance float64
			}
			if err := json.Unmarshal(line, &pose); err != nil {
				t.Fatal(err)
			}
			if pose.File != file {
				continue
			}
			collides := *model.Collides(new(kin.JointsOf(pose.Q)))
			if pose.Clearance == 0 {
				if touching++; !collides {
					t.Errorf("the meshes touch at %v, which is called free", pose.Q)
				}
			} else if pose.Clearance >= 0.04 {
				if roomy++; collides {
					needless++
				}
			}
		}
		if t.Logf("%d poses touch; %d of %d with 40 mm are called colliding", touching, needless, roomy); touching == 0 || 20*needless > roomy {
			t.Fail()
		}
	}
	t.Run("the ready YAM", func(t *testing.T) { check(t, "i2rt_yam_collision.urdf", "yam") })
	t.Run("the ready OpenArm", func(t *testing.T) { check(t, "openarm_v2_collision.urdf", "openarm") })
	t.Run("a fresh fit", func(t *testing.T) {
		arm, err := config.LoadArm(testkit.Shared(t, "arms/urdf/i2rt_yam_collision.urdf"), "", "")
		if err != nil {
			t.Fatal(err)
		}
		r, err := (&shapes.Job{Arm: arm, Tolerance: 0.012, Capsules: 6}).Run()
		if err != nil {
			t.Fatal(err)
		}
		out := filepath.Join(t.TempDir(), "yam.toml")
		if err := r.Save(out); err != nil {
			t.Fatal(err)
		}
		check(t, "i2rt_yam_collision.urdf", out)
		var report strings.Builder
		r.Report(&report)
		testkit.WantText(t, report.String(), "stand off", "Kept apart", "only their capsules ever touch (1):\n  link3 and gripper", "always touch", "rest pose")
	})
}
