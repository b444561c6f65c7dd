package urdf

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
)

const twoJoints = `<robot name="two">
<link name="a"/><link name="b"/><link name="c"/>
<joint name="first" type="revolute">
  <parent link="a"/><child link="b"/>
  <origin xyz="0 0 0.5" rpy="0 0 0"/>
  <axis xyz="0 0 1"/>
  <limit lower="-1" upper="2" velocity="3"/>
</joint>
<joint name="second" type="continuous">
  <parent link="b"/><child link="c"/>
  <origin xyz="1 0 0"/><axis xyz="0 1 0"/>
</joint>
</robot>`

func load(content, base, tip string) (*Chain, error) {
	model, err := Parse("arm.urdf", content)
	if err != nil {
		return nil, err
	}
	return model.Chain(base, tip)
}

// edited is twoJoints with some pairs of old and new text replaced.
func edited(t *testing.T, pairs ...string) *Chain {
	t.Helper()
	chain, err := load(strings.NewReplacer(pairs...).Replace(twoJoints), "", "")
	if err != nil {
		t.Fatalf("%q: %v", pairs, err)
	}
	return chain
}

func wantPose(t *testing.T, chain *Chain, q kin.Joints, want kin.Pose) {
	t.Helper()
	got := kin.NewChain(chain.Robot).Forward(&q)
	if miss := kin.PoseError(&got, &want); !(miss.Linear.Norm()+miss.Angular.Norm() < 1e-12) {
		t.Errorf("pose is %v, want %v", got, want)
	}
}

var quarterTurn = kin.Pose{R: kin.FromRPY(0, 0, math.Pi/2), P: kin.Vec3{Y: 1, Z: 0.5}}

func TestHarmlessOddities(t *testing.T) {
	for _, edit := range [][]string{
		{"<robot", "\n<?xml version='1.1' encoding='latin1'?><!DOCTYPE robot><!-- a -- <xacro:b> --><robot"},
		{`name="two"`, `xmlns="urn:x" xmlns:xacro="http://ros.org/wiki/xacro" name = 'R&D'`},
		{`"0 0 0.5"`, "\" +0.\t-0\n 5E-1 \""},
		{`<axis xyz="0 0 1"/>`, `<axis xyz="0 0 7"/><dynamics damping="1"/><safety_controller k_velocity="1"/>`},
		{`rpy="0 0 0"`, `quat_xyzw="0 0 0 2"`},
		{"</robot>", `<transmission><joint name="first"/></transmission><gazebo><plugin>$(find x)<![CDATA[<]]></plugin></gazebo></robot>`},
		{"</robot>", `<link name="unused"/><joint name="w" type="fixed"><parent link="world"/><child link="a"/><origin xyz="1 1 1"/></joint></robot>`},
	} {
		chain := edited(t, edit...)
		if wantPose(t, chain, kin.Joints{math.Pi / 2}, quarterTurn); chain.Doubts != nil {
			t.Errorf("%q: %v", edit, chain.Doubts)
		}
	}
}

func TestOriginAndAxis(t *testing.T) {
	wantPose(t, edited(t, `rpy="0 0 0"`, `quat_xyzw="0 0 1 1"`), kin.Joints{}, quarterTurn)
	wantPose(t, edited(t, `<axis xyz="0 0 1"/>`, ""), kin.Joints{1}, kin.Pose{R: kin.FromRPY(1, 0, 0), P: kin.Vec3{X: 1, Z: 0.5}})
	wantPose(t, edited(t, "revolute", "prismatic"), kin.Joints{0.25}, kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: 1, Z: 0.75}})
}

func TestLimits(t *testing.T) {
	endless := kin.Joint{Type: kin.Continuous, Min: math.Inf(-1), Max: math.Inf(1)}
	for limit, want := range map[string]kin.Joint{
		`lower="-1" upper="2" velocity="3" acceleration="5" deceleration="4" jerk="60"`: {Min: -1, Max: 2, Velocity: 3, Acceleration: 4, Jerk: 60},
		`lower="0" upper="0" effort="0" velocity="0"`:                                   {},
		`upper="2" velocity="-1"`:                                                       {Max: 2},
		`lower="-1e16" upper="1e16" velocity="1e6"`:                                     endless,
		`lower="-inf" upper="inf" velocity="inf"`:                                       endless,
	} {
		want.Name = "first"
		if got := edited(t, `lower="-1" upper="2" velocity="3"`, limit).Robot.Joints[0]; got != want {
			t.Errorf("%s: %+v", limit, got)
		}
	}
}

func TestAMimicJointFollowsAndLimitsItsLeader(t *testing.T) {
	chain := edited(t, "continuous", "revolute", `<axis xyz="0 1 0"/>`,
		`<axis xyz="0 0 1"/><mimic joint="first" multiplier="-2" offset="0.5"/><limit lower="-1.5" upper="9" velocity="4"/>`)
	if want := (kin.Joint{Name: "first", Min: -1, Max: 1, Velocity: 2}); len(chain.Robot.Joints) != 1 || chain.Robot.Joints[0] != want {
		t.Errorf("%+v", chain.Robot.Joints)
	}
	wantPose(t, chain, kin.Joints{math.Pi / 2}, kin.Pose{R: kin.FromRPY(0, 0, 0.5-math.Pi/2), P: quarterTurn.P})
}

func TestLikelySlipsAreWarnedOf(t *testing.T) {
	for _, c := range [][3]string{
		{`rpy="0 0 0"`, `rpy="90 0 0"`, `:5: joint "first" has rpy="90 0 0", which is read as radians`},
		{`upper="2"`, `upper="170"`, ":7: joint \"first\" may turn from -1 to 170 rad"},
		{`rpy=`, `ryp=`, `did you mean "rpy"?`},
		{`<origin xyz="1`, `<orgin xyz="1`, `:11: joint "second" has <orgin>, which is passed over`},
		{`<axis xyz="0 0 1"/>`, `<axis xyz="0 0 1"/><axis xyz="1 0 0"/>`, "a second <axis>"},
	} {
		testkit.WantText(t, fmt.Sprint(edited(t, c[0], c[1]).Doubts), c[2])
	}
}

var broken = [][3]string{
	{`"0 0 0.5"`, `"0 0 nan"`, `:5: <origin> xyz has "nan", which is not a number`},
	{`"0 0 0.5"`, `"0 0 inf"`, ":5: <origin> xyz has a number that is not finite"},
	{`"0 0 0.5"`, `"0 0 0,5"`, ":5: <origin> xyz has a comma"},
	{`"0 0 0.5"`, `"0 0.5"`, ":5: <origin> xyz needs 3 numbers, but has 2"},
	{`"0 0 0.5"`, `"0 0 500"`, ":5: joint \"first\" lies 500 m from its parent link; URDF is in metres, so write 0.5"},
	{`"0 0 0.5"`, `"0 0 ${height}"`, ":5: this is an unexpanded xacro, not a URDF; expand it first: xacro arm.urdf > arm_expanded.urdf"},
	{"</robot>", `<xacro:include filename="x"/></robot>`, ":13: this is an unexpanded xacro"},
	{`rpy="0 0 0"`, `quat_xyzw="0 0 0 0"`, ":5: <origin> quat_xyzw is no rotation"},
	{`rpy="0 0 0"`, `rpy="0 0 0" quat_xyzw="1 0 0 0"`, ":5: <origin> has an rpy and a quat_xyzw that disagree"},
	{`"0 0 1"`, `"0 0 0"`, ":6: joint \"first\" moves, but its axis"},
	{`lower="-1"`, `lower="3"`, ":7: joint \"first\" has crossed limits"},
	{`lower="-1"`, `lower="2"`, ":7: joint \"first\" cannot move"},
	{`lower="-1"`, `lower="-1e9"`, ":7: joint \"first\" is limited on one side only"},
	{`velocity="3"`, `velocity="NaN"`, ":7: <limit> velocity has \"NaN\""},
	{`velocity="3"`, `velocity="-3"`, ":7: joint \"first\" has a negative velocity"},
	{"revolute", "revolut", `:3: joint "first" has the unknown type "revolut"; did you mean "revolute"?`},
	{"continuous", "planar", `:9: joint "second" is planar`},
	{`<child link="c"/>`, `<child link="a"/>`, `:9: joint "second" makes a loop`},
	{`<child link="c"/>`, `<child link="b"/>`, `:9: joint "second" makes a loop`},
	{`<child link="c"/>`, `<child link="cc"/>`, `:10: joint "second" names the child link "cc", which is not defined; did you mean "c"?`},
	{`<child link="c"/>`, ``, `:9: joint "second" has no <child`},
	{`"second"`, `"first"`, `:9: joint "first" is defined twice, first on line 3`},
	{`"second"`, `"a&#10;b"`, `:9: <joint> name must be at most 200 printable`},
	{`<link name="b"/>`, `<link name="a"/>`, `:2: link "a" is defined twice`},
	{`<axis xyz="0 1 0"/>`, `<mimic joint="third"/>`, `:11: joint "second" mimics "third"`},
	{`<axis xyz="0 1 0"/>`, `<mimic joint="second"/>`, ":11: joint \"second\" mimics joints that lead round in a loop"},
	{"</robot>", "", ":13: the file ends inside <robot>"},
	{`<axis xyz="0 0 1"/>`, `<axis xyz="0 0 1">`, ":8: bad XML: </joint> stands where <axis> from line 6"},
	{`<robot name="two">`, "<html><meta></html>", ":1: this is not a URDF: it begins with <html> and not <robot>; it is a web page"},
	{"</robot>", strings.Repeat("<a>", 200), ":13: elements are nested more than 100 deep"},
}

func TestErrorsGiveFileLineAndCause(t *testing.T) {
	for _, c := range broken {
		_, err := load(strings.Replace(twoJoints, c[0], c[1], 1), "a", "c")
		testkit.WantError(t, err, "arm.urdf"+c[2])
	}
}

func FuzzURDF(f *testing.F) {
	for _, c := range broken {
		f.Add(strings.Replace(twoJoints, c[0], c[1], 1))
	}
	for _, c := range shapes {
		f.Add(tree(c.paths))
	}
	f.Fuzz(func(t *testing.T, content string) {
		chain, err := load(content, "", "")
		if err != nil {
			testkit.WantError(t, err, "arm.urdf:")
			return
		}
		for _, joint := range chain.Robot.Joints {
			if !(joint.Min <= joint.Max && joint.Velocity >= 0 && kin.Finite(joint.Velocity+joint.Acceleration+joint.Jerk)) {
				t.Fatalf("%+v", joint)
			}
		}
		if pose := kin.NewChain(chain.Robot).Forward(&kin.Joints{1, 2, 3}); !pose.Valid() {
			t.Fatalf("the pose is %v", pose)
		}
	})
}
