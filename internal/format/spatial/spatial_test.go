package spatial

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
)

func TestRotationsPrintedToFourDigitsAreProjected(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		exact := kin.Quat{W: random.NormFloat64(), X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Matrix()
		rows := exact.Rows()
		for i := range 9 {
			rows[i/3][i%3] = math.Trunc(1e4*rows[i/3][i%3]) / 1e4
		}
		got, err := ProjectRotation(rows)
		if err != nil || !got.IsRotation(1e-14) || got.Transpose().Mul(exact).RotationVector().Norm() > 2e-4 {
			t.Fatalf("%v gives %v, %v", rows, got, err)
		}
	}
}

func readTarget(object string) (Target, error) {
	var pose Pose
	if err := json.Unmarshal([]byte(object), &pose); err != nil {
		return Target{}, err
	}
	return pose.Target()
}

func TestEveryFormOfAPoseAgrees(t *testing.T) {
	want, err := ParsePose(strings.Fields("100mm, 0.2, 30cm, 90deg 0 pi/2"))
	if err != nil {
		t.Fatal(err)
	}
	for _, rotation := range []string{`"rotation":[[0,0,1],[1,0,0],[0,1,0]]`, `"quaternion":{"w":0.5,"x":0.5,"y":0.5,"z":0.5}`} {
		got, err := readTarget(`{"position":[0.1,0.2,0.3],` + rotation + `}`)
		if miss := kin.PoseError(&got.Pose, &want.Pose); err != nil || !got.HasRotation || miss.Linear.Norm()+miss.Angular.Norm() > 1e-15 {
			t.Errorf("%s: %v, %v", rotation, got, err)
		}
	}
}

func TestBadPosesAreRefused(t *testing.T) {
	const at = `"position":[0,0,0],`
	for keys, want := range map[string]string{
		`"position":[0,0]`:      "three numbers",
		`"position":[0,null,0]`: "null",
		`"position":[0,1e30,0]`: "beyond",
		at + `"rotation":[[0.71,-0.71,0],[0.71,0.71,0],[0,0,1]]`:                           "not a rotation",
		at + `"rotation":[[1,0,0],[0,1,0],[0,0,-1]]`:                                       "reflection",
		at + `"rotation":[[0,0,0],[0,0,0],[0,0,0]]`:                                        "not a rotation",
		at + `"rotation":[[1,0,0],[0,1,0]]`:                                                "three rows",
		at + `"quaternion":{"x":0,"y":0,"z":1}`:                                            "needs all",
		at + `"quaternion":{"w":1,"x":0,"y":0,"z":1}`:                                      "its length is 1.4142",
		at + `"quaternion":{"w":0,"x":0,"y":0,"z":1},"rotation":[[1,0,0],[0,1,0],[0,0,1]]`: "disagree",
	} {
		_, err := readTarget("{" + keys + "}")
		testkit.WantError(t, err, want)
	}
}

func TestJointsAreReadByTheirKind(t *testing.T) {
	robot := &kin.Robot{Name: "arm", Joints: []kin.Joint{{Name: "turn"}, {Name: "slide", Type: kin.Prismatic}}}
	for _, typed := range []string{"-90deg 50mm", "-90deg,50mm", "-pi/2, 0.05"} {
		if q, err := ParseJoints(robot, strings.Fields(typed)); q != (kin.Joints{-math.Pi / 2, 0.05}) || err != nil {
			t.Errorf("%s: %v, %v", typed, q, err)
		}
	}
	for typed, want := range map[string]string{
		"": "2, not 0", "1 2 3": "2, not 3", "0,5 0,1": "decimal comma", "90 0": "joint 1 (turn): 90 without a unit", "0 5deg": "joint 2 (slide)",
	} {
		_, err := ParseJoints(robot, strings.Fields(typed))
		testkit.WantError(t, err, want)
	}
}
