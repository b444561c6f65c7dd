package interp

import (
	"slices"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/script"
)

// awaitUnpaused holds a paused job before its next line. The lines of a path that is under
// way pass, since they only plan, and so do those of a script that move nothing.
func (j *Job) awaitUnpaused() error {
	if j.path != nil || j.at.program == "" && j.line.access < moves {
		return j.halted()
	}
	return j.awaitLeave()
}

// awaitLeave waits until the job is not paused, or may take a step.
func (j *Job) awaitLeave() error {
	if err := j.await(func() bool { return !j.ticket.Waits() || j.faulted() }); err != nil {
		return err
	}
	if j.ticket.Waits() {
		return api.Errorf(api.CodeFault, "a fault arose")
	}
	return nil
}

// held reports a job that would move the arm, and waits for "resume".
func (j *Job) held() bool {
	return !j.done && j.ticket.Paused() && !j.givenUp() && (j == j.in.active || j.line.access == moves && j.charge == nil)
}

// resting reports a paused job under which nothing moves.
func (j *Job) resting() bool { return j.ticket.Waits() && j.core.Now.Phase != safety.Moving }

// sendPause brakes on the path, and holds every request. A script goes on to its own "resume".
func (j *Job) sendPause() uint64 {
	j.in.Ledger.Pause(j.ticket)
	if j.at.program != "" {
		j.ticket.Hold()
	}
	return j.core.SendStop(control.Pause)
}

// pause is a line that anyone may give. In a program it waits for another's "resume".
func (j *Job) pause() error {
	if j.in.DryRun && j.parent == nil && j.at.program != "" {
		j.notef(j.at, "nobody could resume this pause, so the dry run goes on")
		return nil
	}
	return j.stop()
}

// pausedJob is the active job, if that is another and waits for "resume".
func (j *Job) pausedJob() *Job {
	if other := j.in.active; other != nil && other != j && other.held() {
		return other
	}
	return nil
}

func (j *Job) resume() error {
	paused, m := j.pausedJob(), movementOf(j.core.PausedMotion())
	if m == nil && !j.core.Now.Grip.Paused && !slices.ContainsFunc(j.in.jobs, (*Job).held) {
		if i := j.in.interrupted; i == nil {
			j.notef(j.at, "nothing is paused")
		} else if err := j.resumeProgram(i); err != nil || j.ticket.Paused() {
			return err
		}
		j.in.Ledger.Resume() // a request may still be on its way in
		return nil
	}
	if err := j.mayDetach(); err != nil {
		return err
	}
	if j.request.Detach && paused != nil && paused.playing != "" {
		paused.detach()
	}
	if err := j.resumeMotion(m); err != nil {
		return err
	}
	j.in.Ledger.Resume()
	switch {
	case paused != nil:
		return j.oversee(paused)
	case m != nil:
		m.job = j
		return j.finish(m)
	}
	return nil
}

// resumeMotion lets a paused movement or gripper, if there is one, go on under this job's lease. It
// fails if another pause has come meanwhile.
func (j *Job) resumeMotion(m *movement) error {
	switch {
	case j.core.EnablingReleased():
		return j.core.CanMove()
	case m == nil && !j.core.Now.Grip.Paused:
		return nil
	case m != nil && j.request.Lease != nil:
		m.Lease = j.request.Lease
	}
	if err := j.command(&control.Command{Op: control.Resume, Deadline: j.request.Lease.End()}); err != nil || !j.ticket.Paused() {
		return err
	}
	return api.Errorf(api.CodeStopped, "the arm was paused again")
}

// oversee waits until a job that this one has set going ends or pauses again. Should this
// job be cut short meanwhile, so is that one. A jog never loses its lease.
func (j *Job) oversee(other *Job) error {
	j.ticket.Adopt(other.ticket)
	if j.request.Lease != nil || !other.request.Script.steers() {
		other.request.Lease = j.request.Lease
	}
	if j.at.Background {
		return nil
	}
	j.charge = other
	defer func() { j.charge = nil }()
	if err := j.await(func() bool { return other.done || other.resting() && other.until != nil }); err != nil {
		other.abort(err)
		return err
	}
	return other.err
}

// step runs one line: the first of the program named, or the next of the one that is paused.
func (j *Job) step(line script.Step) error {
	program := j.pausedJob()
	switch {
	case program == nil && line.Program == "":
		return api.Errorf(api.CodeRefused, `no program is paused: name the one to start, as in "step palletise"`)
	case program == nil || line.Program != "" && line.Program != program.playing:
		p, err := j.prepareProgram(script.Play{Program: line.Program})
		if err != nil {
			return err
		}
		if err := j.awaitLeave(); err != nil {
			return err
		}
		program = j.spawn(p)
		program.ticket.Hold()
	default:
		m := movementOf(j.core.PausedMotion())
		if err := j.resumeMotion(m); err != nil {
			return err
		}
		if m != nil {
			m.stepping = true
		}
	}
	program.ticket.SetStep(true)
	return j.oversee(program)
}
