package config_test

import (
	"math"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

func TestASavedRobotKeepsItsShape(t *testing.T) {
	c, err := config.ParseCell("cell.toml", unwired+`[collision]
margin = "8mm"
rest = [0, 0, "170deg", 0, 0, 0]
[[link]]
name = "torch"
tool = "torch"
capsules = [{ from = [0, "50mm", 0], to = [0, 0, "1m"], radius = "10mm" }]`)
	if err != nil {
		t.Fatal(err)
	}
	saved, err := config.LoadRobot(testkit.WriteFile(t, t.TempDir(), "saved.toml", c.RobotFile("")))
	if err != nil {
		t.Fatal(err)
	}
	before, after := collide.NewModel(kin.NewChain(c.Robot), nil), collide.NewModel(kin.NewChain(saved), nil)
	q := kin.Joints{0.1, -1, 2, 0.5, 2, 1}
	for _, pair := range before.Pairs() {
		if a, b := before.Clearance(pair, &q), after.Clearance(pair, &q); math.Abs(a-b) > 1e-9 {
			t.Errorf("%s were %g apart, and are %g", before.Describe(pair), a, b)
		}
	}
	if len(after.Pairs()) != len(before.Pairs()) || saved.Shape.Fitting("torch") != 1 || len(saved.Shape.Rest) != 6 || after.Margin() != 0.008 {
		t.Errorf("the saved shape is %+v", saved.Shape)
	}
}

// In a DH table, a link's frame lies at its far end.
func TestCapsulesOfATableAreInTheFramesOfItsRows(t *testing.T) {
	robot := arms.Load(t, "ur10")
	frame, tube := collide.NewModel(kin.NewChain(robot), nil).Frame(2, &kin.Joints{0, -math.Pi / 2}), robot.Shape.Links[2].Capsules[1]
	if got := tube.Moved(&frame); got.From.Sub(kin.Vec3{Y: 0.176, Z: 0.1273}).Norm()+got.To.Sub(kin.Vec3{Y: 0.176, Z: 0.7393}).Norm() > 1e-9 {
		t.Errorf("the upright upper arm is %+v", got)
	}
}

func TestBadLinksAreRefused(t *testing.T) {
	const (
		link = "[[link]]\nname = \"x\"\n"
		ball = "capsules = [{ from = [0, 0, 0], radius = 0.1 }]\n"
		held = link + "fixed_to = \"flange\"\n"
	)
	for content, says := range map[string]string{
		link + ball:                     "what it moves with",
		held + ball + `joint = "elbow"`: "what it moves with",
		link + ball + `joint = "elbo"`:  `did you mean "elbow"`,
		link + ball + `axis = 7`:        "axis",
		held:                            `"capsules" is missing`,
		held + "capsules = []":          "1 to 32 capsules",
		held + ball + held + ball:       "already",
		held + "capsules = [{ from = [0, 0, 0], radius = 45 }]":                   "radius",
		held + "capsules = [{ from = [0, 0, 0], radius = 0 }]":                    "radius",
		held + "capsules = [{ from = [0, 0, 0], to = [0, 0, 90], radius = 0.1 }]": "write 90mm",
		held + "capsules = [{ from = [0, 0, 0], raduis = 0.1 }]":                  `did you mean "radius"`,
		"[collision]\nignore = [\"base\", \"forearm\"]":                           "pairs of links",
		"[collision]\nignore = [[\"base\", \"forarm\"]]":                          `did you mean "forearm"`,
		"[collision]\nmargin = 0":                                                 "margin",
		"[collision]\nrest = [0, 0]":                                              "6",
	} {
		_, err := config.ParseCell("cell.toml", unwired+content)
		testkit.WantError(t, err, "cell.toml:", says)
	}
	dir := t.TempDir()
	testkit.WriteFile(t, dir, "bare.urdf", oneHinge)
	_, err := config.LoadCell(testkit.WriteFile(t, dir, "cell.toml", `robot = "bare.urdf"
safety.wiring = "none"
zone = [{ name = "z", rule = "keep_inside", point = [0, 0, 0], normal = [0, 0, 1], applies_to = ["links"] }]`))
	testkit.WantError(t, err, "cell.toml:3", "armd shapes")
}

func TestACellMayTurnSelfCollisionOff(t *testing.T) {
	c, err := config.ParseCell("cell.toml", unwired+"[collision]\nself = false")
	if err != nil || !collide.NewModel(kin.NewChain(c.Robot), nil).Empty() {
		t.Errorf("pairs are left, or %v", err)
	}
}

func TestACellsLinkReplacesTheRobotsOfThatName(t *testing.T) {
	c, err := config.ParseCell("cell.toml", unwired+"[[link]]\nname = \"wrist3\"\nfixed_to = \"flange\"\ncapsules = [{ from = [0, 0, 0], radius = 0.07 }]")
	if err != nil {
		t.Fatal(err)
	}
	if links := c.Robot.Shape.Links; len(links) != 7 || links[6].Capsules[0].Radius != 0.07 {
		t.Errorf("the links are %+v", links)
	}
}
