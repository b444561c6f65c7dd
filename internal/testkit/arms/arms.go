// Package arms gives tests their robots. It stands apart from testkit because it imports
// config: a package that config imports can use it only from an external test package.
package arms

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"armd/configs"
	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/testkit"
)

// Arm is a robot for a test.
type Arm struct {
	Name  string // a built-in name, or a file's name such as "ur5.urdf"
	Robot *kin.Robot
}

// Load gives a built-in robot, or by its file name ("ur5.urdf", "stanford.toml") a published
// one, for which the test is skipped if the shared folder is absent.
func Load(t testing.TB, name string) *kin.Robot {
	t.Helper()
	tip := ""
	if name == "openarm_v2.urdf" { // the one file with two arms
		tip = "openarm_left_ee_base_link"
	}
	arm, err := config.LoadArm(Path(t, name), "", tip)
	if err != nil {
		t.Fatal(err)
	}
	return arm.Robot
}

// Path is what --robot takes for the robot that Load knows by this name.
func Path(t testing.TB, name string) string {
	t.Helper()
	switch {
	case strings.HasSuffix(name, ".urdf"):
		return testkit.Shared(t, "robots/urdf/"+name)
	case strings.HasSuffix(name, ".toml"):
		return testkit.Shared(t, "robots/dh/"+name)
	}
	return name
}

// BuiltIn loads the built-in robots, but for those of the ready arms, which are tested in their cells.
func BuiltIn(t testing.TB) []Arm {
	t.Helper()
	var all []Arm
	for _, name := range configs.Robots() {
		if !slices.Contains(configs.Arms(), name) {
			all = append(all, Arm{name, Load(t, name)})
		}
	}
	return all
}

// Published loads every URDF and DH table in the shared folder, or skips the test.
func Published(t testing.TB) []Arm {
	t.Helper()
	var all []Arm
	for _, pattern := range []string{"robots/urdf/*.urdf", "robots/dh/*.toml"} {
		paths, err := filepath.Glob(testkit.Shared(t, pattern))
		if err != nil || len(paths) == 0 {
			t.Fatalf("no robots match %s: %v", pattern, err)
		}
		for _, path := range paths {
			all = append(all, Arm{filepath.Base(path), Load(t, filepath.Base(path))})
		}
	}
	return all
}
