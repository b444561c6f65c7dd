package config

import (
	"math"
	"net"
	"slices"
	"time"

	"armd/internal/drives"
	"armd/internal/format/table"
	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/rt"
	"armd/internal/safety"
)

// Cell is a robot with all that is needed to run it.
type Cell struct {
	Arm
	Path string // of the cell file; empty for a simulated cell
	Text string // that file, decoded

	Period   time.Duration // of the control loop
	RealTime rt.Settings
	Listen   Listen
	PLC      PLC
	Drives   drives.Config
	Safety   safety.Config
	Tools    map[string]kin.Pose // flangeFromTool, by name
	Frames   map[string]kin.Pose // worldFromFrame, by name

	Warnings []string // to be shown at every start
}

// Listen says where the pendant and the API are served. Empty values leave it to the command line.
type Listen struct {
	Address           string // host:port
	TokenFile         string
	CertFile, KeyFile string   // both or neither; with them the listener speaks TLS
	Hosts             []string // further names by which browsers may reach this machine
}

func defaultCell() *Cell {
	return &Cell{Period: time.Millisecond, RealTime: rt.Settings{Required: true, Priority: 80, CPU: -1}, Safety: safety.DefaultConfig()}
}

// LoadCell reads a cell file. Its robot may have assumed limits, so whatever moves real
// drives must call RequireStatedLimits as well.
func LoadCell(path string) (*Cell, error) {
	content, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return ParseCell(path, content)
}

// ParseCell is LoadCell for a file's decoded text. Paths in it are relative to path.
func ParseCell(path, content string) (*Cell, error) {
	if isXML(path, content) {
		return nil, text.Errorf(path, 0, "this is a robot, not a cell: give it with --robot, or name it in a cell file")
	}
	top, err := table.Parse(path, content)
	if err != nil {
		return nil, err
	}
	c := defaultCell()
	c.Path, c.Text = path, content
	checkVersion(top)
	c.Tools, c.Frames = readNamedPoses(top.Table("tools")), readNamedPoses(top.Table("frames"))
	if !c.readRobot(top) {
		return nil, top.Err()
	}
	c.readLoop(top.Table("loop"))
	c.readListen(top.Table("listen"))
	c.readDrives(top)
	c.readSafety(top)
	c.readPLC(top.Table("plc"))
	if err := top.Err(); err != nil {
		return nil, err
	}
	return c, nil
}

// readRobot loads the robot that the cell names, and applies the cell's changes to it.
func (c *Cell) readRobot(top *table.Table) (ok bool) {
	path, base, tip := robotPath(top), top.String("base", ""), top.String("tip", "")
	if keys := top.Keys(); path == "" && (slices.Contains(keys, "convention") || slices.Contains(keys, "urdf")) {
		top.Errorf("", "this is a robot, not a cell: give it with --robot, or name it in a cell file")
	} else if path == "" {
		top.Errorf("robot", `a cell needs robot = "NAME", with a built-in name or a URDF or robot file, above its first [table]`)
	}
	if top.Failed() {
		return false
	}
	arm, err := readArm(path, base, tip)
	if !top.Check("robot", err) {
		return false
	}
	arm.overrideJoints(top)
	arm.readPlacement(top)
	top.Check("robot", arm.assumeMissingLimits())
	c.Arm, c.Warnings = *arm, slices.Clone(arm.Doubts)
	return !top.Failed()
}

func (c *Cell) readLoop(loop *table.Table) {
	rate := loop.Between("rate", units.Frequency, 1/c.Period.Seconds(), 20, 4000)
	c.Period = time.Duration(math.Round(float64(time.Second) / rate))
	c.RealTime.Required = loop.Bool("require_realtime", c.RealTime.Required)
	c.RealTime.Priority = loop.Int("priority", c.RealTime.Priority, 1, 99)
	c.RealTime.CPU = loop.Int("cpu", c.RealTime.CPU, -1, 1023)
}

func (c *Cell) readListen(listen *table.Table) {
	c.Listen = Listen{
		Address:   listen.String("address", ""),
		TokenFile: listen.Path("token_file"),
		CertFile:  listen.Path("cert_file"),
		KeyFile:   listen.Path("key_file"),
		Hosts:     listen.Strings("hosts"),
	}
	if _, _, err := net.SplitHostPort(c.Listen.Address); err != nil && listen.Has("address") {
		listen.Errorf("address", `address must be a host and a port, such as "127.0.0.1:8080"`)
	}
	if c.Listen.CertFile != "" || c.Listen.KeyFile != "" {
		listen.Require("cert_file", "key_file")
	}
}

// readNamedPoses reads [section.NAME] tables.
func readNamedPoses(section *table.Table) map[string]kin.Pose {
	poses := map[string]kin.Pose{}
	for _, name := range section.Keys() {
		poses[name] = readPose(section.Table(name))
	}
	return poses
}
