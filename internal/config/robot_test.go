package config_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"armd/configs"
	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

const twoRows = `convention = "dh"
[[joint]]
name = "shoulder"
d = "100mm"
a = "400mm"
alpha = "90deg"
min = "-170deg"
max = "170deg"
velocity = "90deg/s"
[[joint]]
type = "prismatic"
theta = "pi/2"
min = 0
max = 0.5
`

const oneHinge = `<robot name="hinge"><link name="a"/><link name="b"/>
<joint name="j" type="revolute"><parent link="a"/><child link="b"/><limit lower="-1" upper="1" velocity="2"/></joint></robot>`

func loadText(t *testing.T, content string) (*config.Arm, error) {
	dir := t.TempDir()
	testkit.WriteFile(t, dir, "models/hinge.urdf", oneHinge)
	return config.LoadArm(testkit.WriteFile(t, dir, "arm.toml", content), "", "")
}

func mustLoadText(t *testing.T, content string) *config.Arm {
	t.Helper()
	arm, err := loadText(t, content)
	if err != nil {
		t.Fatalf("%v in:\n%s", err, content)
	}
	return arm
}

func wantPose(t *testing.T, robot *kin.Robot, q kin.Joints, want kin.Pose) {
	t.Helper()
	got := kin.NewChain(robot).Forward(&q)
	if miss := kin.PoseError(&got, &want); !(miss.Linear.Norm()+miss.Angular.Norm() < 1e-12) {
		t.Errorf("%s at %v is at %v, want %v", robot.Name, q, got, want)
	}
}

func TestTablesFollowTheirConventions(t *testing.T) {
	rz := func(angle float64) kin.Pose { return kin.Pose{R: kin.AxisAngle(kin.UnitZ, angle)} }
	rx := kin.Pose{R: kin.AxisAngle(kin.UnitX, math.Pi/2)}
	shift := func(x, z float64) kin.Pose { return kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: x, Z: z}} }
	q, slide := kin.Joints{0.7, 0.3}, rz(math.Pi/2).Mul(shift(0, 0.3))
	wantPose(t, mustLoadText(t, twoRows).Robot, q, rz(0.7).Mul(shift(0.4, 0.1)).Mul(rx).Mul(slide))

	modified := rx.Mul(shift(0.4, 0)).Mul(rz(0.7)).Mul(shift(0, 0.1)).Mul(slide)
	for _, rotation := range []string{`rpy = "90deg 0 0"`, "rotation = [[1,0,0],[0,0,-1],[0,1,0]]", "quaternion = {w=0.7071, x=0.7071, y=0, z=0}"} {
		placed := strings.Replace(twoRows, "dh", "mdh", 1) + "[mount]\n" + rotation + "\n[tool]\nposition = [0, 0, \"5cm\"]"
		wantPose(t, mustLoadText(t, placed).Robot, q, rx.Mul(modified).Mul(shift(0, 0.05)))
	}
}

func TestVersion1OfTheGeneralForm(t *testing.T) {
	robot, err := config.LoadRobot("testdata/axes_v1.toml")
	if err != nil {
		t.Fatal(err)
	}
	wantPose(t, robot, kin.JointsOf(robot.Home), kin.Pose{R: kin.FromRPY(math.Pi, 0, 0), P: kin.Vec3{X: 1.2, Y: 0.3, Z: 0.1}})
}

func TestBuiltInRobotsAreFitForRealDrives(t *testing.T) {
	for _, name := range configs.Robots() {
		arm, err := config.LoadArm(strings.ToUpper(name), "", "")
		if err != nil {
			t.Fatal(err)
		}
		home := kin.JointsOf(arm.Robot.Home)
		if err := arm.RequireStatedLimits(); err != nil || arm.Doubts != nil || kin.NewChain(arm.Robot).SigmaMin(&home) < 0.05 {
			t.Errorf("%s: %v, doubts %q, home %v", name, err, arm.Doubts, arm.Robot.Home)
		}
	}
	_, err := config.LoadRobot("ur1O")
	testkit.WantError(t, err, `did you mean "ur10"?`)
}

func TestOverridesBesideAURDF(t *testing.T) {
	const linked = "urdf = \"models/hinge.urdf\"\n[[joint]]\nname = \"j\"\nmax = 0.5\nacceleration = 4\n"
	arm := mustLoadText(t, linked)
	if want := (kin.Joint{Name: "j", Min: -1, Max: 0.5, Velocity: 2, Acceleration: 4, Jerk: 100}); arm.Robot.Joints[0] != want {
		t.Errorf("%+v", arm.Robot.Joints[0])
	}
	testkit.WantError(t, arm.RequireStatedLimits(), "arm.toml:2: ", "joint 1 (j) has no jerk")
	if err := mustLoadText(t, linked+"jerk = 50").RequireStatedLimits(); err != nil {
		t.Error(err)
	}
	for extra, want := range map[string]string{
		"a = 1":                       ":6: a cannot be overridden",
		`type = "prismatic"`:          ":6: an override cannot turn a slide",
		"min = 0.6":                   `:6: joint "j" has crossed limits`,
		"[[joint]]\nname = \"j\"":     ":7: joint 1 (j) has an entry already, on line 2",
		"[[joint]]\nname = \"elbow\"": `:7: the arm has no joint "elbow"; choose from j`,
	} {
		_, err := loadText(t, linked+extra)
		testkit.WantError(t, err, "arm.toml"+want)
	}
}

var brokenTables = [][3]string{
	{"velocity", "veloctiy", `:9: unknown key "veloctiy"; did you mean "velocity"?`},
	{`"400mm"`, "nan", ":5: a: NaN is not a finite number"},
	{`"400mm"`, "425", ":5: a: 425 without a unit means 425 m: write 425mm"},
	{`"400mm"`, `"425m"`, ":5: a is 425000mm, but must be from"},
	{`"400mm"`, "true", ":5: a: a number is needed"},
	{`"90deg"`, "90", ":6: alpha: 90 without a unit means 90 rad: write 90deg"},
	{`"-170deg"`, `"175deg"`, `:7: joint "shoulder" has crossed limits: min, 175.0°, must be below max, 170.0°`},
	{`max = "170deg"`, "", `:2: "max" is missing`},
	{`"90deg/s"`, "-1", ":9: velocity is negative"},
	{`"90deg/s"`, `"90mm/s"`, ":9: velocity: 90mm/s is a linear speed"},
	{"min = 0\nmax = 0.5", "", ":10: joint 2 (joint2) slides, but has no range"},
	{`"prismatic"`, `"continuous"`, ":11: a continuous joint has no min or max"},
	{`"prismatic"`, `"prismatic"` + "\nname = \"shoulder\"", `:12: the name "shoulder" is already that of joint 1`},
	{`"shoulder"`, `"a\nb"`, ":3: name must be 1 to 200 printable characters"},
	{`"dh"`, `"craig"`, `:1: unknown convention "craig"; choose from dh, mdh, axes`},
	{`"dh"`, `"dh"` + "\nversion = 2", ":2: this file is of version 2"},
	{`"dh"`, `"dh"` + "\nurdf = \"a.urdf\"", ":2: a robot has either a convention or a urdf"},
	{`"dh"`, `"dh"` + "\nhome = [3, 0]", ":2: home: joint 1 (shoulder) at 171.9° is outside its limits"},
	{`"dh"`, `"dh"` + "\ntool = {rpy = [0, 0]}", ":2: rpy needs 3 values"},
	{`"dh"`, `"dh"` + "\ntool = {position = [0, 0, 150]}", ":2: position: 150 without a unit"},
	{`convention = "dh"`, `robot = "ur10"`, ":1: this is a cell file"},
	{`convention = "dh"`, `urdf = "absent.urdf"`, ":1: urdf: "},
	{`convention = "dh"`, "", ": a robot file needs convention"},
	{"max = 0.5\n", "max = 0.5\n" + strings.Repeat("[[joint]]\n", 11), ":2: an arm has 1 to 12 [[joint]] entries, not 13"},
}

func TestErrorsGiveFileLineAndCause(t *testing.T) {
	for _, c := range brokenTables {
		_, err := loadText(t, strings.Replace(twoRows, c[0], c[1], 1))
		testkit.WantError(t, err, "arm.toml"+c[2])
	}
}

func wantSameWhenSaved(t *testing.T, arm *config.Arm) {
	t.Helper()
	saved := mustLoadText(t, arm.RobotFile("two\nlines"))
	a, b := arm.Robot, saved.Robot
	if a.Name != b.Name || !reflect.DeepEqual(a.Joints, b.Joints) || !reflect.DeepEqual(a.Home, b.Home) || !reflect.DeepEqual(arm.Assumed, saved.Assumed) {
		t.Errorf("saved as %+v, want %+v", b, a)
	}
	q := kin.Joints{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8}
	wantPose(t, b, q, kin.NewChain(a).Forward(&q))
}

func TestASavedArmIsTheSameArm(t *testing.T) {
	wantSameWhenSaved(t, mustLoadText(t, `name = 'a "b" \ c'`+"\n"+twoRows))
	for _, name := range append(configs.Robots(), "testdata/axes_v1.toml") {
		arm, err := config.LoadArm(name, "", "")
		if err != nil {
			t.Fatal(err)
		}
		wantSameWhenSaved(t, arm)
	}
}

func TestASavedPublishedArmIsTheSameArm(t *testing.T) {
	for _, published := range arms.Published(t) {
		wantSameWhenSaved(t, &config.Arm{Robot: published.Robot})
	}
}
