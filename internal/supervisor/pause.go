package supervisor

import (
	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/motion"
)

// gate holds a paused job before its next line. The lines of a path that is under way
// pass, since they only plan.
func (j *job) gate() error {
	if j.path != nil || !j.paused {
		return nil
	}
	return j.awaitLeave()
}

// awaitLeave waits until the job is not paused, or may take a step.
func (j *job) awaitLeave() error {
	if err := j.await(func() bool { return !j.paused || j.granted || j.faulted() }); err != nil {
		return err
	}
	if j.interrupted() || j.paused && !j.granted {
		return api.Errorf(api.CodeFault, "a fault arose")
	}
	return nil
}

// pause brakes on the path, and holds whatever drives the arm before its next line.
func (s *Supervisor) pause() uint64 {
	if d := s.driver; d != nil {
		d.paused, d.granted = true, false
	}
	return s.send(&control.Command{Op: control.Pause})
}

// pause is a line that anyone may give. In a program it waits for another's "resume".
func (j *job) pause() error {
	if j.s.dryRun && j.parent == nil && j.at.program != "" {
		j.notef(j.at, "nobody could resume this pause, so the dry run goes on")
		return nil
	}
	id := j.s.pause()
	j.s.stream.cut(api.Errorf(api.CodeStopped, "paused by %s", j.client.Name))
	if j.at.program == "" {
		j.paused = false // a script goes on, to its own "resume"
	}
	if err := j.answer(id); err != nil {
		return err
	}
	return j.settle()
}

// pausedProgram is another job that waits for "resume", or nil.
func (j *job) pausedProgram() *job {
	if d := j.s.driver; d != nil && d != j && d.paused && d.aborted == nil {
		return d
	}
	return nil
}

// pausedMotion is the movement that waits for "resume", or nil.
func (s *Supervisor) pausedMotion() *movement {
	if m := s.motion(); m != nil && !m.released && s.now.Report.Activity == motion.Paused {
		return m
	}
	return nil
}

func (j *job) resume() error {
	if err := j.s.authorize(j.client); err != nil {
		return err
	}
	program, m := j.pausedProgram(), j.s.pausedMotion()
	if program == nil && m == nil {
		j.notef(j.at, "nothing is paused")
		return nil
	}
	if err := j.resumeMotion(m); err != nil {
		return err
	}
	if program == nil {
		m.job = j
		return j.finish(m)
	}
	program.paused = false
	return j.oversee(program)
}

// resumeMotion lets a paused movement, if there is one, go on under this job's lease.
func (j *job) resumeMotion(m *movement) error {
	switch {
	case j.s.enablingReleased():
		return j.s.canMove()
	case m == nil:
		return nil
	case j.lease != nil:
		m.lease = j.lease
	}
	return j.command(&control.Command{Op: control.Resume, Deadline: j.lease.end()})
}

// oversee waits until a program that this job has set going ends or pauses again. Should
// this job be cut short meanwhile, so is the program.
func (j *job) oversee(program *job) error {
	program.lease = j.lease
	if j.at.Background {
		return nil
	}
	j.charge = program
	defer func() { j.charge = nil }()
	if err := j.await(func() bool { return program.done || program.resting() && program.until != nil }); err != nil {
		return err
	}
	return program.err
}

// step runs one line: the first of the program named, or the next of the one that is paused.
func (j *job) step(name string) error {
	if err := j.s.authorize(j.client); err != nil {
		return err
	}
	program := j.pausedProgram()
	switch {
	case program == nil && name == "":
		return api.Errorf(api.CodeRefused, `no program is paused: name the one to start, as in "step palletise"`)
	case program == nil || name != "" && name != program.outermostProgram():
		if err := j.prepareProgram(name); err != nil {
			return err
		}
		program = j.spawn(name, true)
	default:
		m := j.s.pausedMotion()
		if err := j.resumeMotion(m); err != nil {
			return err
		}
		if m != nil {
			m.stepping = true
		}
	}
	program.granted = true
	return j.oversee(program)
}

func (j *job) outermostProgram() string {
	for _, f := range j.cursor.frames {
		if f.program != "" {
			return f.program
		}
	}
	return ""
}
