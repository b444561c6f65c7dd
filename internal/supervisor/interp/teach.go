package interp

import (
	"slices"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor/plan"
	"armd/internal/supervisor/store"
)

func (j *Job) teach(line script.Teach) error {
	q := j.in.Setup.KnownPosition()
	switch {
	case !j.in.Setup.EncodersValid():
		return api.Errorf(api.CodeRefused, "not every encoder can be trusted, so nothing was taught: see the status")
	case j.in.Setup.Doubt() != nil:
		return j.in.Setup.Doubt()
	case q == nil:
		return j.core.RefusalFor(safety.Unreferenced)
	}
	chain := j.in.Setup.Tool.Chain
	point := store.Point{Robot: chain.Robot.Name, Joints: q[:chain.N], Pose: chain.Forward(q), Tool: j.in.Setup.Tool.Name}
	return j.commit(func() (err error) {
		point.Frame = line.Frame
		if point.FrameThen, err = j.scene.Frame(line.Frame); err != nil {
			return err
		}
		return j.scene.Store.Points.Put(line.Name, point)
	})
}

// longestTool is far beyond any real tool, and well within what the core takes.
const longestTool = 10 // m

// define stores a tool or a frame. A change to the tool in use applies at once.
func (j *Job) define(line script.Define) error {
	kind, name, pose := line.Kind, line.Name, line.Pose
	placements := j.scene.Placements(kind)
	if err := placements.Changeable(name); err != nil {
		return err
	}
	if kind == script.Tool && pose.P.Norm() > longestTool {
		return api.Errorf(api.CodeSyntax, "a tool point %s from the flange is too far: check the units", units.Format(pose.P.Norm(), units.Length))
	}
	inUse := kind == script.Tool && name == j.in.Setup.Tool.Name
	if inUse {
		if err := j.makeWay(); err != nil {
			return err
		}
	}
	if err := j.commit(func() error { return placements.Stored.Put(name, pose) }); err != nil || !inUse {
		return err
	}
	return j.selectTool(script.UseTool{Name: name})
}

// selectTool moves the tool point once the arm is at rest, and remembers that for the next start.
func (j *Job) selectTool(line script.UseTool) error {
	name := line.Name
	var tool *plan.Tool
	err := j.withoutLock(func() (err error) {
		tool, err = j.scene.Tool(name)
		return err
	})
	if err == nil {
		err = j.makeWay()
	}
	if err == nil && !j.in.Setup.Selects(name) {
		err = j.commit(func() error { return j.scene.Store.SelectTool(name) })
	}
	if err != nil {
		return err
	}
	// Nothing moves and this job is the active one, so the core takes it even after a stop.
	j.in.Setup.Select(tool)
	return j.answer(j.core.Send(&control.Command{Op: control.SetTool, Tool: tool.Chain.Tool(), Index: tool.Chain.Fitted}))
}

func (j *Job) fit(line script.Fit) error {
	var pose kin.Pose
	var quality string
	err := j.withoutLock(func() (err error) {
		pose, quality, err = j.scene.Fit(line)
		return err
	})
	if err == nil {
		err = j.define(script.Define{Kind: line.Kind, Name: line.Name, Pose: pose})
	}
	if err == nil {
		j.printf("%s  %s\n%s", line.Name, formatPose(pose), quality)
	}
	return err
}

func (j *Job) rename(line script.Rename) error {
	return j.change(line.Kind, func(s shelf) error { return s.Rename(line.From, line.To) }, line.From, line.To)
}

func (j *Job) delete(line script.Delete) error {
	return j.change(line.Kind, func(s shelf) error { return s.Delete(line.Name) }, line.Name)
}

func formatPose(pose kin.Pose) string {
	return spatial.FormatPosition(pose.P, 3) + "  " + spatial.FormatRotation(pose.R, 3)
}

// A shelf is a store.Shelf of any kind.
type shelf interface {
	Rename(from, to string) error
	Delete(name string) error
}

// change renames or deletes, unless one of the names is in use or belongs to the cell file.
func (j *Job) change(kind script.Kind, change func(shelf) error, names ...string) error {
	var shelf shelf
	switch kind {
	case script.Point:
		shelf = &j.scene.Store.Points
	case script.Program:
		shelf = &j.scene.Store.Programs
	case script.Tool, script.Frame:
		if kind == script.Tool && slices.Contains(names, j.in.Setup.Tool.Name) {
			return api.Errorf(api.CodeRefused, `the tool %s is in use: select another first, or give "tool default"`, j.in.Setup.Tool.Name)
		}
		if err := j.scene.Placements(kind).Changeable(names...); err != nil {
			return err
		}
		shelf = j.scene.Placements(kind).Stored
	}
	return j.commit(func() error { return change(shelf) })
}
