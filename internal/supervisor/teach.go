package supervisor

import (
	"fmt"
	"slices"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/fit"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor/store"
)

// manage does the lines about stored things. Those that change one need control.
func (j *job) manage(statement script.Statement) error {
	switch st := statement.(type) {
	case script.List:
		return j.list(st.Kind)
	case script.Show:
		return j.show(st)
	case script.Check:
		return j.checkProgram(st)
	}
	if err := j.s.authorize(j.client); err != nil {
		return err
	}
	switch st := statement.(type) {
	case script.Teach:
		return j.teach(st.Name)
	case script.Define:
		return j.define(st.Kind, st.Name, st.Pose)
	case script.Fit:
		return j.fit(st)
	case script.UseTool:
		return j.selectTool(st.Name)
	case script.Rename:
		return j.change(st.Kind, func(shelf shelf) error { return shelf.Rename(st.From, st.To) }, st.From, st.To)
	case script.Delete:
		return j.change(st.Kind, func(shelf shelf) error { return shelf.Delete(st.Name) }, st.Name)
	}
	panic(fmt.Sprintf("cell: the statement %T has no meaning", statement))
}

func (j *job) teach(name string) error {
	s := j.s
	q := s.knownPosition()
	switch {
	case !s.encodersValid():
		return api.Errorf(api.CodeRefused, "not every encoder can be trusted, so nothing was taught: see the status")
	case q == nil:
		return s.refusalFor(safety.Unreferenced)
	}
	chain := s.tool.chain
	point := store.Point{Robot: chain.Robot.Name, Joints: q[:chain.N], Pose: chain.Forward(q), Tool: s.tool.name}
	return j.slowly(func() error { return s.store.Points.Put(name, point) })
}

// longestTool is far beyond any real tool, and well within what the core takes.
const longestTool = 10 // m

// define stores a tool or a frame. A change to the tool in use applies at once.
func (j *job) define(kind script.Kind, name string, pose kin.Pose) error {
	placements := j.s.placements(kind)
	if err := placements.changeable(name); err != nil {
		return err
	}
	if kind == script.Tool && pose.P.Norm() > longestTool {
		return api.Errorf(api.CodeSyntax, "a tool point %s from the flange is too far: check the units", units.Format(pose.P.Norm(), units.Length))
	}
	inUse := kind == script.Tool && name == j.s.tool.name
	if inUse {
		if err := j.makeWay(); err != nil {
			return err
		}
	}
	if err := j.slowly(func() error { return placements.stored.Put(name, pose) }); err != nil || !inUse {
		return err
	}
	return j.selectTool(name)
}

// selectTool moves the tool point once the arm is at rest, and remembers that for the next start.
func (j *job) selectTool(name string) error {
	s := j.s
	var tool *tool
	err := j.slowly(func() (err error) {
		tool, err = j.scene.tool(name)
		return err
	})
	if err == nil {
		err = j.makeWay()
	}
	if err == nil && name != s.tool.name {
		err = j.slowly(func() error { return s.store.SelectTool(name) })
	}
	if err != nil {
		return err
	}
	// Nothing moves and this job drives, so the core takes it even if the job is aborted now.
	s.tool = tool
	return j.command(&control.Command{Op: control.SetTool, Tool: tool.chain.Tool()})
}

func (j *job) fit(fit script.Fit) error {
	var pose kin.Pose
	var quality string
	err := j.slowly(func() (err error) {
		points := make([]store.Point, len(fit.Points))
		for i, name := range fit.Points {
			if points[i], err = j.scene.point(name); err != nil {
				return err
			}
		}
		if fit.Kind == script.Tool {
			pose, quality, err = fitTool(j.s.cell.Robot, points)
		} else {
			pose, quality, err = fitFrame(points)
		}
		return api.Coded(api.CodeRefused, err)
	})
	if err == nil {
		err = j.define(fit.Kind, fit.Name, pose)
	}
	if err == nil {
		j.printf("%s  %s\n%s", fit.Name, formatPose(pose), quality)
	}
	return err
}

// fitTool finds the tool point from the joints of each touch. The tool's axes are the flange's.
func fitTool(robot *kin.Robot, touches []store.Point) (kin.Pose, string, error) {
	bare := newTool(robot, "", kin.Identity).chain
	flanges := make([]kin.Pose, len(touches))
	for i, touch := range touches {
		flanges[i] = bare.Forward(new(kin.JointsOf(touch.Joints)))
	}
	found, err := fit.ToolPoint(flanges)
	quality := fmt.Sprintf("residual %s rms, %s at worst, over %d touches", fine(found.Residual), fine(found.Worst), len(touches))
	return kin.Pose{R: kin.NoRotation, P: found.Point}, quality, err
}

func fitFrame(points []store.Point) (kin.Pose, string, error) {
	found, err := fit.Frame(points[0].Pose.P, points[1].Pose.P, points[2].Pose.P)
	quality := fmt.Sprintf("residual %s: the third point's distance from the y axis, at %s from the x axis",
		fine(found.Residual), units.FormatDecimals(found.Corner, units.Angle, 2))
	return found.Pose, quality, err
}

func fine(length float64) string { return units.FormatDecimals(length, units.Length, 3) }

func formatPose(pose kin.Pose) string {
	return spatial.FormatPosition(pose.P, 3) + "  " + spatial.FormatRotation(pose.R, 3)
}

// A shelf is a store.Shelf of any kind.
type shelf interface {
	Rename(from, to string) error
	Delete(name string) error
}

// change renames or deletes, unless one of the names is in use or belongs to the cell file.
func (j *job) change(kind script.Kind, change func(shelf) error, names ...string) error {
	s := j.s
	var shelf shelf
	switch kind {
	case script.Point:
		shelf = &s.store.Points
	case script.Program:
		shelf = &s.store.Programs
	case script.Tool, script.Frame:
		if kind == script.Tool && slices.Contains(names, s.tool.name) {
			return api.Errorf(api.CodeRefused, `the tool %s is in use: select another first, or give "tool default"`, s.tool.name)
		}
		if err := s.placements(kind).changeable(names...); err != nil {
			return err
		}
		shelf = s.placements(kind).stored
	}
	return j.slowly(func() error { return change(shelf) })
}
