package config_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

func readShared(t *testing.T, name string) []string {
	t.Helper()
	return strings.Split(strings.TrimSpace(readFile(t, testkit.Shared(t, name))), "\n")
}

func TestPublishedArmsAgreeWithKDL(t *testing.T) {
	for i, line := range readShared(t, "cases/kdl-forward.jsonl") {
		var want struct {
			Robot, Base, Tip string
			Q                []float64
			spatial.Kinematics
		}
		if err := json.Unmarshal([]byte(line), &want); err != nil {
			t.Fatal(err)
		}
		arm, err := config.LoadArm(arms.Path(t, want.Robot), want.Base, want.Tip)
		if err != nil {
			t.Fatal(err)
		}
		q := kin.JointsOf(want.Q)
		got := spatial.Forward(kin.NewChain(arm.Robot), &q)
		if want.Jacobian[0] == nil { // KDL knows no mimic joints, so such an arm has only its pose
			got.Jacobian = want.Jacobian
		}
		gotNumbers, wantNumbers := flatten(got), flatten(want.Kinematics)
		if len(gotNumbers) != len(wantNumbers) {
			t.Fatalf("case %d, %s: %d numbers, want %d", i+1, want.Robot, len(gotNumbers), len(wantNumbers))
		}
		for k := range gotNumbers {
			if !(math.Abs(gotNumbers[k]-wantNumbers[k]) <= 1e-12) {
				t.Errorf("case %d, %s: number %d is %v, want %v", i+1, want.Robot, k, gotNumbers[k], wantNumbers[k])
			}
		}
	}
}

func flatten(k spatial.Kinematics) []float64 {
	numbers := []float64(k.Position)
	for _, row := range k.Rotation {
		numbers = append(numbers, row...)
	}
	for _, row := range k.Jacobian {
		numbers = append(numbers, row...)
	}
	return numbers
}

func TestPublishedFilesGiveTheirArmUnasked(t *testing.T) {
	for _, line := range readShared(t, "robots/urdf/SOURCES.tsv")[1:] {
		fields := strings.Split(line, "\t")
		name, base, tip := fields[0], fields[5], fields[6]
		path := testkit.Shared(t, "robots/urdf/"+name)
		arm, err := config.LoadArm(path, "", "")
		switch {
		case strings.HasSuffix(name, ".xacro"):
			testkit.WantError(t, err, "unexpanded xacro", "xacro "+path+" > ")
		case name == "openarm_v2.urdf":
			testkit.WantError(t, err, "2 arms", "--base "+base+" --tip "+tip+"   (7 joints)", "--tip openarm_right_ee_base_link")
		case err != nil:
			t.Error(err)
		case arm.Base != base || arm.Tip != tip || arm.Doubts != nil:
			t.Errorf("%s: %s to %s with doubts %q, want %s to %s", name, arm.Base, arm.Tip, arm.Doubts, base, tip)
		}
	}
}
