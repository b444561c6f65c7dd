// Package config loads robots and cells from their files into the plain settings of the
// packages that use them. Every error names the file, the line and the cause.
package config

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"armd/configs"
	"armd/internal/config/urdf"
	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/kin"
)

// DefaultRobot is the built-in robot that is used when none is named.
const DefaultRobot = "ur10"

// Arm is a robot together with what is known about its description.
type Arm struct {
	Robot     *kin.Robot
	Source    string       // the built-in name or the file that was asked for
	Files     []string     // those that describe it
	Base, Tip string       // the links of a URDF; empty for other robots
	Assumed   []Assumption // limits that no file states
	Doubts    []string     // values that are legal, but look like mistakes

	places     []text.Error // where each joint was last described
	weighings  [kin.MaxAxes]weighing
	toolDoubts []error
}

// LoadRobot loads a built-in robot by name, or a URDF or robot TOML file by path.
func LoadRobot(name string) (*kin.Robot, error) {
	arm, err := LoadArm(name, "", "")
	if err != nil {
		return nil, err
	}
	return arm.Robot, nil
}

// LoadArm is LoadRobot with the details. In a URDF, base and tip choose the chain; either may
// be "" for the obvious choice.
func LoadArm(name, base, tip string) (*Arm, error) {
	arm, err := readArm(name, base, tip)
	if err != nil {
		return nil, err
	}
	if err := arm.assumeMissingLimits(); err != nil {
		return nil, err
	}
	return arm, nil
}

// readArm leaves missing limits at zero, for a cell to fill in.
func readArm(name, base, tip string) (*Arm, error) {
	content, builtIn := configs.Robot(name)
	if !builtIn {
		var err error
		content, err = text.ReadFile(name)
		if errors.Is(err, fs.ErrNotExist) && filepath.Ext(name) == "" {
			return nil, text.Errorf(name, 0, "no such file or built-in robot; %s", text.Suggest(filepath.Base(name), configs.Robots()))
		}
		if err != nil {
			return nil, err
		}
	}
	return parseArm(name, content, base, tip)
}

func parseArm(name, content, base, tip string) (arm *Arm, err error) {
	if isXML(name, content) {
		arm, err = parseURDF(name, content, base, tip)
	} else {
		arm, err = parseRobotFile(name, content, base, tip)
	}
	if err != nil {
		return nil, err
	}
	arm.Source, arm.Files = name, append(arm.Files, name)
	if !isName(arm.Robot.Name) {
		arm.Robot.Name = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
	}
	if !isName(arm.Robot.Name) {
		arm.Robot.Name = "robot"
	}
	return arm, nil
}

func isXML(name, content string) bool {
	return strings.HasPrefix(strings.TrimSpace(content), "<") ||
		slices.Contains([]string{".urdf", ".xacro", ".xml"}, strings.ToLower(filepath.Ext(name)))
}

func parseURDF(file, content, base, tip string) (*Arm, error) {
	model, err := urdf.Parse(file, content)
	if err != nil {
		return nil, err
	}
	chain, err := model.Chain(base, tip)
	if err != nil {
		return nil, err
	}
	arm := &Arm{Robot: chain.Robot, Base: chain.Base, Tip: chain.Tip}
	for _, line := range chain.Lines {
		arm.places = append(arm.places, text.Error{File: file, Line: line})
	}
	for i, w := range chain.Weighings {
		arm.weighings[i] = weighing{stated: w.Missing == nil, Weighing: w}
	}
	for _, doubt := range chain.Doubts {
		arm.Doubts = append(arm.Doubts, doubt.Error())
	}
	return arm, nil
}

// robotPath reads a cell's robot key. A built-in name is not a path.
func robotPath(top *table.Table) string {
	name := top.String("robot", "")
	if _, builtIn := configs.Robot(name); builtIn {
		return name
	}
	return top.Path("robot")
}
