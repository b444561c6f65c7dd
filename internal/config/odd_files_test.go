package config_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/testkit"
)

func TestAFingerIsNeverAJointOfTheArm(t *testing.T) {
	published := readFile(t, testkit.Shared(t, "faults/files/finger-as-joint.urdf"))
	for name, edit := range map[string]*strings.Replacer{
		"as published":     strings.NewReplacer(),
		"driven each":      strings.NewReplacer(`<mimic joint="left_carriage_joint"/>`, ""),
		"turning":          strings.NewReplacer("prismatic", "revolute"),
		"with no hints":    strings.NewReplacer("gripper_", "part_", "ee_", "x_"),
		"tool0 on the pad": strings.NewReplacer("gripper_left", "tool0"),
	} {
		arm, err := config.LoadArm(testkit.WriteFile(t, t.TempDir(), "arm.urdf", edit.Replace(published)), "", "")
		if err != nil || len(arm.Robot.Joints) != 6 || arm.Tip != edit.Replace("ee_gripper_link") {
			t.Errorf("%s: %+v, %v", name, arm, err)
		}
	}
}

func TestFactoryTableWhoseOffsetsCancelIsAnArmOfItsTrueSize(t *testing.T) {
	published := readFile(t, testkit.Shared(t, "faults/files/ur-factory-dh.toml"))
	bare := regexp.MustCompile(`d = "(.*)m"`).ReplaceAllString(published, "d = $1")
	var rows struct {
		Joint []struct{ Theta, D, A, Alpha float64 }
	}
	if _, err := toml.Decode(bare, &rows); err != nil {
		t.Fatal(err)
	}
	q, want := kin.Joints{0.3, -1, 1.2, 0.5, -0.7, 2}, kin.Identity
	for i, row := range rows.Joint {
		want = want.Mul(kin.Pose{R: kin.FromRPY(0, 0, row.Theta+q[i]), P: kin.Vec3{Z: row.D}}).Mul(kin.Pose{R: kin.FromRPY(row.Alpha, 0, 0), P: kin.Vec3{X: row.A}})
	}
	for _, content := range []string{published, bare} {
		robot, err := config.LoadRobot(testkit.WriteFile(t, t.TempDir(), "ur.toml", content))
		if err != nil {
			t.Fatal(err)
		}
		miss := kin.PoseError(&want, new(kin.NewChain(robot).Forward(&q)))
		if size := robot.Size(); miss.Linear.Norm()+miss.Angular.Norm() > 1e-10 || size < 1 || size > 1.3 {
			t.Errorf("it is %g m long, and misses the table's pose by %v", size, miss)
		}
	}
	_, err := config.LoadRobot(testkit.WriteFile(t, t.TempDir(), "ur.toml", strings.Replace(bare, "-507.", "-407.", 1)))
	testkit.WantError(t, err, "574.241384579456mm")
}

func TestUnboundedSlideLoadsForSimulationOnly(t *testing.T) {
	content := strings.NewReplacer(`"j1" type="revolute"`, `"j1" type="prismatic"`).Replace(readFile(t, testkit.Shared(t, "faults/files/finger-as-joint.urdf")))
	content = strings.Replace(content, `lower="-3" upper="3"`, `lower="-999999" upper="999999"`, 1)
	arm, err := config.LoadArm(testkit.WriteFile(t, t.TempDir(), "rail.urdf", content), "", "")
	if err != nil {
		t.Fatal(err)
	}
	if rail := arm.Robot.Joints[0]; rail.Min != -50 || rail.Max != 50 || arm.Robot.Length > 1 || !strings.Contains(arm.Doubts[0], "unbounded") {
		t.Errorf("the rail is %+v, the length %g, and the doubts %q", rail, arm.Robot.Length, arm.Doubts)
	}
	testkit.WantError(t, arm.RequireStatedLimits(), "min")
}

func TestCellOfOneLineIsSimulatedAndANumberInQuotesIsToldSo(t *testing.T) {
	if cell, err := config.ParseCell("cell.toml", `robot = "ur10"`); err != nil || cell.RequireDrives() == nil {
		t.Errorf("it gives %v, or may run on real drives", err)
	}
	_, err := config.ParseCell("cell.toml", "robot = \"ur10\"\n[loop]\npriority = \"80\"")
	testkit.WantError(t, err, "cell.toml:3", "a number in quotes", "priority = 80")
}
