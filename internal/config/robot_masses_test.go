package config_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/dynamics"
)

func loadNamed(t *testing.T, name, content string) (*config.Arm, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return config.LoadArm(path, "", "")
}

func oneLink(inertial string) string {
	return `<robot name="r"><link name="base"/><link name="arm">` + inertial + `</link><joint name="j" type="continuous">
<parent link="base"/><child link="arm"/><axis xyz="0 -1 0"/></joint></robot>`
}

// Each is 2 kg, 300 mm out from a level axis, however that is said.
func TestEveryFormOfMassGivesTheSameTorque(t *testing.T) {
	const level = "[mount]\nrpy = [\"90deg\", 0, 0]\n"
	for name, content := range map[string]string{
		"a.urdf":    oneLink(`<inertial><origin xyz="0.3 0 0"/><mass value="2"/></inertial>`),
		"dh.toml":   "convention = \"dh\"\n" + level + "[[joint]]\na = 0.5\nmass = \"2000g\"\ncentre = [\"-200mm\", 0, 0]",
		"mdh.toml":  "convention = \"mdh\"\n" + level + "[[joint]]\nmass = 2\ncenter = [0.3, 0, 0]",
		"tool.toml": "convention = \"dh\"\n" + level + "[tool]\nposition = [1, 0, 0]\nmass = \"2kg\"\ncentre = [0.1, 0, 0]\n[[joint]]\na = 0.2\nmass = 0",
	} {
		arm, err := loadNamed(t, name, content)
		if err == nil {
			err = arm.RequireMasses("this needs")
		}
		if err != nil {
			t.Fatal(err)
		}
		var torque kin.Joints
		if dynamics.New(arm.Robot).Gravity(&kin.Joints{}, &torque); math.Abs(torque[0]-2*0.3*9.81) > 1e-12 || arm.MassDoubts() != nil {
			t.Errorf("%s needs %v N·m, with the doubts %q", name, torque[0], arm.MassDoubts())
		}
	}
}

func TestBadMassesStopOnlyWhatNeedsThem(t *testing.T) {
	for inertial, want := range map[string]string{
		``:            `link "arm" has no <inertial>`,
		`<inertial/>`: "has no <mass",
		`<inertial><mass value="-1"/></inertial>`:                       "must be from 0",
		`<inertial><mass value="1,5"/></inertial>`:                      "has a comma",
		`<inertial><mass value="${m}"/></inertial>`:                     "xacro",
		`<inertial><mass value="1"/><inertia ixx="inf"/></inertial>`:    "not finite",
		`<inertial><mass value="1"/><origin xyz="300 0 0"/></inertial>`: "in metres",
	} {
		arm, err := loadNamed(t, "a.urdf", oneLink(inertial))
		if err != nil {
			t.Fatal(err)
		}
		if err := arm.RequireMasses("this needs"); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "a.urdf:1") {
			t.Errorf("%s: want %q, got %v", inertial, want, err)
		}
	}
}

func TestAnImpossibleInertiaGetsAWarning(t *testing.T) {
	for entries, possible := range map[string]bool{
		"1, 0, 0, 1, 0, 1": true, "1, 0, 0, 1, 0, 2": true, "0, 0, 0, 1, 0, 1": true,
		"1, 0, 0, 1, 0, 2.1": false, "-1, 0, 0, 3, 0, 3": false, "1, 0.9, 0, 1, 0, 1": false,
	} {
		arm, err := loadNamed(t, "a.toml", "convention = \"dh\"\n[[joint]]\nmass = 1\ninertia = ["+entries+"]")
		if err != nil {
			t.Fatal(err)
		}
		if doubts := arm.MassDoubts(); (doubts == nil) != possible || !possible && !strings.Contains(doubts[0], "a.toml:4") {
			t.Errorf("%s: %q", entries, doubts)
		}
	}
}
