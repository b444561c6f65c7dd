package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/testkit"
)

// foldingRule has three rods of 400 mm, so that the third can cross the first.
const foldingRule = `<robot name="rule"><link name="base"/>
<link name="a">ROD</link><link name="b">ROD</link><link name="c">ROD</link>
<joint name="j1" type="continuous"><parent link="base"/><child link="a"/><axis xyz="0 0 1"/></joint>
<joint name="j2" type="continuous"><parent link="a"/><child link="b"/><axis xyz="0 0 1"/><origin xyz="0.4 0 0"/></joint>
<joint name="j3" type="continuous"><parent link="b"/><child link="c"/><axis xyz="0 0 1"/><origin xyz="0.4 0 0"/></joint></robot>`

func TestShapesWritesARobotThatClearanceMeasures(t *testing.T) {
	const rod = `<collision><origin xyz="0.2 0 0"/><geometry><box size="0.4 0.04 0.04"/></geometry></collision>`
	dir := t.TempDir()
	urdf, out := testkit.WriteFile(t, dir, "rule.urdf", strings.ReplaceAll(foldingRule, "ROD", rod)), filepath.Join(dir, "rule.toml")
	_, said := offline(t, 1, "", "clearance", "--robot", urdf, "0", "0", "0")
	testkit.WantText(t, said, "armd shapes")
	_, said = offline(t, 1, "", "shapes", "--robot", urdf, "--out", urdf, "--capsules", "1")
	testkit.WantText(t, said, "would be lost")
	offline(t, 2, "", "shapes", "--robot", urdf, "--out", out, "--tolerance", "5")

	report, said := offline(t, 0, "", "shapes", "--robot", urdf, "--out", out, "--capsules", "2")
	testkit.WantText(t, report+said, "Kept apart (1):\n  a and c", "not guarded: base")
	if err := os.Remove(urdf); err != nil {
		t.Fatal(err)
	}
	answers, _ := offline(t, 0, `{"q":[1,0,0]}`+"\n"+`{"q":[0,2.4,2.4]}`+"\n", "clearance", "--robot", out, "--json")
	testkit.WantText(t, answers, `{"collides":false,"clearance":0.3`, `{"collides":true,"clearance":-0.0`, `"between":["a","c"]`)
	sentence, _ := offline(t, 0, "", "clearance", "--robot", out, "0", "140deg", "140deg")
	testkit.WantText(t, sentence, `collides: links "a" and "c" overlap`)
}

func TestIKListsTheSolutionsThatCollideLast(t *testing.T) {
	const folded = `[0,-1.5708,2.967,-1.5708,-1.5708,0]`
	pose, _ := offline(t, 0, `{"q":`+folded+`}`, "fk", "--json")
	question, _, _ := strings.Cut(pose, `,"quaternion"`)
	line, _ := offline(t, 0, question+`,"seed":`+folded+`}`, "ik", "--json")
	marks := ""
	for _, solution := range decodeAnswer(t, line).Solutions {
		marks += map[bool]string{false: "f", true: "c"}[*solution.Collides]
	}
	if !strings.HasPrefix(marks, "f") || !strings.HasSuffix(marks, "c") || strings.Contains(marks, "cf") {
		t.Errorf("the solutions are free or collide in the order %s", marks)
	}
}
