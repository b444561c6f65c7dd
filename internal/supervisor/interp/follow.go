package interp

import (
	"cmp"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/series"
	"armd/internal/motion/trajectory"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor/link"
	"armd/internal/supervisor/plan"
)

// Trajectory is the script of a request that brings its points with it. In the background it ends once the arm has started.
func Trajectory(points []script.TimedPoint, retime, background bool) Script {
	line := script.Line{Number: 1, Text: "a trajectory", Background: background, Statement: script.Follow{Points: points, Retime: retime}}
	return Script{lines: []script.Line{line}}
}

func (c *checker) trajectory(line script.Follow) error {
	if line.File == "" {
		return nil
	}
	return c.mayRead("follow", line.File)
}

// trajectory checks all of it from where the arm comes to rest, and then feeds it to the core like any other path.
func (j *Job) trajectory(line script.Follow) error {
	points, err := j.pointsOf(line)
	if err != nil {
		return err
	}
	if err := j.makeWay(); err != nil {
		return err
	}
	if err := j.core.CanMove(); err != nil {
		return err
	}
	options := trajectory.Options{
		Chain: j.in.Setup.Tool.Chain, Settings: j.in.Catalog.Settings, Start: j.core.Now.Target,
		Manual: j.core.Now.Mode == safety.Manual, Retime: line.Retime, GivenUp: j.givenUp,
		Torque: plan.NewTorqueLimit(j.in.Catalog.Cell, j.core.Now.Payload),
	}
	var path *trajectory.Path
	err = j.inTurn(j.in.preparing, func() (err error) {
		if path, err = trajectory.Plan(points, options); err != nil {
			return api.Errorf(api.CodePath, "the trajectory is refused: %v", err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, note := range path.Notes {
		j.notef(j.at, "%s", note)
	}
	return j.runPath(path)
}

func (j *Job) runPath(path *trajectory.Path) error {
	for i, run := range path.Runs {
		for k := range run.Knots {
			run.Knots[k].Tag = 0 // all of it is one line
		}
		m := &movement{Motion: link.Motion{Path: new(link.Feeder)}}
		m.add(j.at, run.Knots)
		if err := j.start(m, &control.Command{Op: control.Move, Request: run.Request}); err != nil {
			return err
		}
		if i == len(path.Runs)-1 {
			return j.finish(m)
		}
		if err := j.await(func() bool { return m.Done }); err != nil || m.Err != nil {
			return cmp.Or(err, m.Err)
		}
	}
	return nil
}

func (j *Job) pointsOf(line script.Follow) (points []trajectory.Point, err error) {
	var rows []series.Row
	err = j.withoutLock(func() (err error) {
		if line.File != "" {
			rows, err = j.readRows("follow", line.File, false)
		}
		for _, row := range rows {
			points = append(points, trajectory.Point{Row: row.Line, Time: row.Time, Q: row.Q})
		}
		for _, p := range line.Points {
			points = append(points, trajectory.Point(p))
		}
		return err
	})
	if len(rows) > 0 && rows[0].Gripper != nil {
		j.notef(j.at, "%s", series.GripperUnused)
	}
	return points, err
}
