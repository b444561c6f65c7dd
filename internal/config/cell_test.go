package config_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/testkit"
)

const smallCell = `robot = "../arms/arm.toml"
[loop]
rate = "500Hz"
cpu = 3
[listen]
address = ":8470"
token_file = "token"
[tools.pen]
position = [0, 0, "120mm"]
[[joint]]
name = "shoulder"
velocity = "45deg/s"
[mount]
position = [1, 0, 0]
[safety]
wiring = "none"
`

func parseSmallCell(t *testing.T, content string) (*config.Cell, error) {
	dir := t.TempDir()
	testkit.WriteFile(t, dir, "arms/arm.toml", twoRows+"[mount]\nposition = [2, 0, 0]")
	return config.LoadCell(testkit.WriteFile(t, dir, "cells/cell.toml", content))
}

func TestACellAddsToItsRobot(t *testing.T) {
	cell, err := parseSmallCell(t, smallCell)
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprintf("%v %+v %s %v %v %.4f", cell.Period, cell.RealTime,
		strings.TrimPrefix(cell.Listen.TokenFile, filepath.Dir(cell.Path)), cell.Tools["pen"].P, cell.Robot.Mount.P, cell.Robot.Joints[0].Velocity)
	if want := "2ms {Required:true Priority:80 CPU:3} /token {0 0 0.12} {1 0 0} 0.7854"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
	testkit.WantText(t, strings.Join(cell.Warnings, "\n"), "cell.toml:13: this [mount] replaces")
}

func TestErrorsOfACell(t *testing.T) {
	for _, c := range [][3]string{
		{`robot = "../arms/arm.toml"`, "", "a cell needs robot"},
		{`robot = "../arms/arm.toml"`, `convention = "dh"`, "this is a robot, not a cell"},
		{"arm.toml", "arn.toml", "cell.toml:1: robot: "},
		{"robot =", "robto =", `cell.toml:1: unknown key "robto"; did you mean "robot"?`},
		{`"500Hz"`, `"1ms"`, "cell.toml:3: rate: 1ms is a time"},
		{`":8470"`, `"localhost"`, "cell.toml:6: address must be a host and a port"},
		{"token_file", "cert_file", `cell.toml:5: "key_file" is missing`},
		{`"shoulder"`, `"sholder"`, `cell.toml:11: the arm has no joint "sholder"; did you mean "shoulder"?`},
	} {
		_, err := parseSmallCell(t, strings.Replace(smallCell, c[0], c[1], 1))
		testkit.WantError(t, err, c[2])
	}
}

// exampleCells gives the text of each cell in configs, by its path.
func exampleCells(t testing.TB) map[string]string {
	paths, err := filepath.Glob(filepath.Join(testkit.Root(t), "configs", "*.toml"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no example cells: %v", err)
	}
	cells := map[string]string{}
	for _, path := range paths {
		cells[path] = readFile(t, path)
	}
	return cells
}

func TestASlipOnAnyLineOfAnExampleIsFoundThere(t *testing.T) {
	assignment := regexp.MustCompile(`^(\w+)\s*=.*[^\[{,]$`)
	for path, content := range exampleCells(t) {
		if _, err := config.ParseCell(path, content); err != nil {
			t.Fatal(err)
		}
		lines := strings.Split(content, "\n")
		for i, line := range lines {
			match := assignment.FindStringSubmatch(line)
			if match == nil {
				continue
			}
			for _, slip := range []string{match[1] + " = nan", "x" + line} {
				_, err := config.ParseCell(path, strings.Join(slices.Concat(lines[:i], []string{slip}, lines[i+1:]), "\n"))
				testkit.WantError(t, err, fmt.Sprintf("%s:%d: ", path, i+1))
			}
		}
	}
}

func FuzzTOML(f *testing.F) {
	for _, content := range exampleCells(f) {
		f.Add(content)
	}
	for _, c := range brokenTables {
		f.Add(strings.Replace(twoRows, c[0], c[1], 1))
	}
	f.Add(readFile(f, "testdata/axes_v1.toml"))
	dir, namesPath := f.TempDir(), regexp.MustCompile(`=\s*["']+[./\\]`)
	f.Fuzz(func(t *testing.T, content string) {
		if namesPath.MatchString(content) {
			return // only files in dir are to be opened
		}
		path := testkit.WriteFile(t, dir, "fuzz.toml", content)
		robot, err := config.LoadRobot(path)
		if cell, cellErr := config.LoadCell(path); cellErr == nil {
			robot, err = cell.Robot, nil
		}
		if err != nil {
			testkit.WantError(t, err, path+":")
			return
		}
		for _, j := range robot.Joints {
			if !(j.Min < j.Max && min(j.Velocity, j.Acceleration, j.Jerk) > 0 && kin.Finite(j.Velocity+j.Acceleration+j.Jerk)) {
				t.Fatalf("%+v", j)
			}
		}
		if pose := kin.NewChain(robot).Forward(&kin.Joints{1, 2, 3}); !pose.Valid() {
			t.Fatalf("the pose is %v", pose)
		}
	})
}
