package interp

import (
	"os"
	"path/filepath"
	"slices"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/series"
	"armd/internal/format/text"
	"armd/internal/motion"
	"armd/internal/motion/explain"
	"armd/internal/motion/predict"
	"armd/internal/script"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/link"
)

// mayRead refuses a file to all but a dry run's own script. The daemon opens no path that a
// client names, and a stored program must not pass a dry run with a line that the daemon refuses.
func (c *checker) mayRead(line, file string) error {
	if c.in.DryRun && c.at.program == "" {
		return nil
	}
	return api.Errorf(api.CodeRefused, `the daemon and its programs read no files: run "armd %s %.80s" where the file is, or send its rows through the API`, line, file)
}

func (c *checker) stream(line script.Stream) error { return c.mayRead("stream", line.File) }

// readRows reads a file beside the script, or else in the working folder. It runs without the lock.
func (j *Job) readRows(line, file string, poses bool) ([]series.Row, error) {
	// Under "try" a line runs even though its check has failed.
	if err := (&checker{scene: j.scene, at: j.at}).mayRead(line, file); err != nil {
		return nil, err
	}
	if beside := filepath.Join(j.scene.Folder, file); !filepath.IsAbs(file) {
		if _, err := os.Stat(beside); err == nil {
			file = beside
		}
	}
	rows, err := series.ReadFile(file, j.scene.Cell.Robot, poses)
	return rows, api.Coded(api.CodeSyntax, err)
}

// StreamedWidth is the width that the gripper is given for one of a stream. A leader's measured
// width may be a little out of range. It needs no lock.
func (in *Interpreter) StreamedWidth(width float64) (float64, error) {
	const slack = 0.01 // m
	if g := in.Catalog.Cell.Drives.Gripper; g != nil && width > -slack && width < g.Width+slack {
		width = min(max(width, 0), g.Width)
	}
	_, err := in.GripCommand(script.Gripper{Width: width})
	return width, err
}

// playback is a dry run's stand-in for a client that streams a file.
type playback struct {
	movement
	line      script.Stream
	player    *series.Player
	setpoints *predict.Predictor
	grips     link.Grips
	fingers   bool    // the rows have widths
	begun     float64 // on the core's clock
}

func (j *Job) stream(line script.Stream) error {
	var rows []series.Row
	err := j.withoutLock(func() (err error) {
		rows, err = j.readRows("stream", line.File, true)
		for i := 0; err == nil && i < len(rows); i++ {
			if _, err = j.setpointOf(&rows[i]); err != nil {
				err = api.Coded(api.AsError(err).Code, &text.Error{File: line.File, Line: rows[i].Line, Err: err})
			}
		}
		return err
	})
	if err == nil {
		err = j.makeWay()
	}
	if err != nil {
		return err
	}
	p := &playback{line: line, player: series.NewPlayer(rows, line.Jitter), setpoints: predict.New(j.in.Setup.Tool.Chain), begun: j.core.Now.Time.Seconds()}
	p.job, p.Setpoints, p.fingers = j, p.next, rows[0].Gripper != nil
	if err := j.start(&p.movement, p.next()); err != nil {
		return err
	}
	return j.finish(&p.movement)
}

func (j *Job) setpointOf(row *series.Row) (r motion.Request, err error) {
	if row.Gripper != nil {
		if *row.Gripper, err = j.in.StreamedWidth(*row.Gripper); err != nil {
			return r, err
		}
	}
	if row.Pose != nil {
		r, err = j.scene.PoseSetpoint(*row.Pose, "")
	} else {
		r, err = j.scene.JointSetpoint(row.Q)
	}
	r.Setpoint.Timed = true
	return r, err
}

// next gives this cycle's setpoint, if there is one, and ends the stream when it is over.
func (p *playback) next() *control.Command {
	const rounding = 1e-9
	j, status := p.job, &p.job.core.Now
	now := status.Time.Seconds()
	moving := slices.Clone(status.Target[:j.in.Setup.Tool.Chain.N])
	if p.fingers {
		moving = append(moving, status.Grip.Width)
	}
	if p.player.Ended(now-p.begun, p.line.Delay, moving) {
		if limit := status.Report.Limit; limit.Limiter != motion.Nothing {
			j.notef(p.at, "held (%s): %s", limit.Limiter, explain.Limit(j.in.Setup.Tool.Chain, &j.in.Catalog.Settings, limit, &status.Target))
		}
		j.core.Release(&p.Motion)
		return nil
	}
	for p.player.Due() <= now-p.begun+rounding {
		row, stamp := p.player.Next()
		r, _ := j.setpointOf(row) // every row has been checked
		p.setpoints.Add(&r, stamp, p.line.Delay, now)
		if p.fingers {
			p.grips.Add(*row.Gripper, status.Time+seconds(p.line.Delay))
		}
	}
	if p.Accepted { // until then the job may yet be stopped
		if grip := p.grips.Due(status.Time); grip != nil {
			j.core.Send(grip)
		}
	}
	if !p.setpoints.Due(now) {
		return nil
	}
	return &control.Command{Op: control.Move, Request: p.setpoints.Request(now), Deadline: status.Time + authority.LeaseTime}
}
