package urdf

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
)

// tree writes a URDF from paths of links, separated by commas. Between links, > is a revolute
// joint, = a fixed one and ~ a floating one. Every link lies 0.1 m above its parent.
func tree(paths string) string {
	var file strings.Builder
	declared := map[string]bool{}
	for path := range strings.SplitSeq(paths, ",") {
		words := strings.Fields(path)
		for i := 0; i < len(words); i += 2 {
			if !declared[words[i]] {
				fmt.Fprintf(&file, "<link name=%q/>\n", words[i])
			}
			if declared[words[i]] = true; i > 0 {
				kind := map[string]string{">": "revolute", "=": "fixed", "~": "floating"}[words[i-1]]
				fmt.Fprintf(&file, `<joint name="to_%s" type=%q><parent link=%q/><child link=%[1]q/><origin xyz="0 0 0.1"/></joint>`, words[i], kind, words[i-2])
			}
		}
	}
	return "<robot>" + file.String() + "</robot>"
}

const sixLinks = "base_link > l1 > l2 > l3 > l4 > l5 > l6"

var shapes = []struct{ name, paths, base, tip string }{
	{"bare", "a > b > c", "a", "c"},
	{"on a table", "world = table = " + sixLinks, "base_link", "l6"},
	{"tool0 first", sixLinks + " = ee_link, l6 = flange = tool0 = gripper = tcp, base_link = base", "base_link", "tool0"},
	{"prefixed", sixLinks + " = my_flange = my_tool0, l6 = my_ft_frame", "base_link", "my_tool0"},
	{"camera", sixLinks + " = hand, l6 = camera_link = camera_optical", "base_link", "hand"},
	{"two fingers", sixLinks + " = palm > left, palm > right, palm = hand_tcp", "base_link", "hand_tcp"},
	{"two tools", sixLinks + " = flange = left = left_tcp, flange = right_tcp", "base_link", "flange"},
	{"two tools on a plate", sixLinks + " = plate = a = suction_tcp, plate = ee_link", "base_link", "plate"},
	{"a seventh joint beside the grasp", sixLinks + " > blade, l6 = grasp_tcp", "base_link", "grasp_tcp"},
	{"one jaw", "base > l1 > l2 > l3 > l4 > l5 > moving_jaw", "base", "l5"},
	{"a hand", sixLinks + " > a1 > a2 > a3 > a4, l6 > b1 > b2 > b3 > b4", "base_link", "l6"},
	{"linkage", sixLinks + ", l1 > cylinder > piston", "base_link", "l6"},
	{"on wheels", "odom ~ chassis > wheel1, chassis > wheel2, chassis > pan > tilt, chassis = " + sixLinks, "base_link", "l6"},
}

func TestTheObviousArmIsChosen(t *testing.T) {
	for _, c := range shapes {
		if chain, err := load(tree(c.paths), "", ""); err != nil || chain.Base != c.base || chain.Tip != c.tip {
			t.Errorf("%s: %+v, %v; want %s to %s", c.name, chain, err, c.base, c.tip)
		}
	}
}

const twoArms = "body = left_base > l1 > l2 > l3 > l4, body = right_base > r1 > r2 > r3 > r4"

func TestChoicesThatCannotBeMade(t *testing.T) {
	for _, c := range []struct{ paths, base, tip, want string }{
		{twoArms, "", "", "2 arms; choose one (in a TOML file, with base and tip):\n  --base left_base --tip l4   (4 joints)\n  --base right_base --tip r4"},
		{twoArms, "l1", "r4", `the tip "r4" does not follow the base "l1"`},
		{twoArms, "", "R4", `there is no link "R4"; did you mean "r4"?`},
		{twoArms, "l4", "", `no moving joint follows link "l4"`},
		{"a = b", "", "", "no revolute, continuous or prismatic joint"},
		{sixLinks + " > a > b > c > d > e > f > g", "", "", "there are 13 joints"},
	} {
		_, err := load(tree(c.paths), c.base, c.tip)
		testkit.WantError(t, err, c.want)
	}
}

func TestEitherEndChoosesAmongArms(t *testing.T) {
	for _, ends := range [][2]string{{"right_base", ""}, {"", "r4"}} {
		if chain, err := load(tree(twoArms), ends[0], ends[1]); err != nil || chain.Base != "right_base" || chain.Tip != "r4" {
			t.Errorf("%q: %+v, %v", ends, chain, err)
		}
	}
}

func TestTheBaseMayStandBesideTheChain(t *testing.T) {
	chain, err := load(tree(sixLinks+", base_link = side = base"), "base", "")
	if err != nil {
		t.Fatal(err)
	}
	wantPose(t, chain, kin.Joints{}, kin.Pose{R: kin.NoRotation, P: kin.Vec3{Z: 0.4}})
}

func TestOtherEndsAreNamed(t *testing.T) {
	chain, err := load(tree(sixLinks+" = flange = left = left_tcp, flange = right_tcp"), "", "")
	if err != nil {
		t.Fatal(err)
	}
	testkit.WantError(t, errors.Join(chain.Doubts...), `end at "flange"`, "--tip left_tcp", "--tip right_tcp")
}
