package cell

import (
	"context"

	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/script"
)

// program names the stored program that a job is in, or is about to start.
func (j *job) program() string {
	if j.at.program == "" && j.parent != nil && len(j.cursor.frames) > 0 {
		return j.cursor.frames[0].program
	}
	return j.at.program
}

// play calls a program: within this job, or after "&" in a job of its own.
func (j *job) play(program string) error {
	if j.at.program == "" {
		if err := j.prepareProgram(program); err != nil {
			return err
		}
	}
	if j.at.Background {
		j.spawn(program, false)
		return nil
	}
	j.cursor.enter(program, j.at)
	j.rehearsed = j.at.program == ""
	return nil
}

// prepareProgram takes the right to move, and checks a program from where the arm stands.
func (j *job) prepareProgram(program string) error {
	s := j.s
	if err := j.slowly(func() error { return j.scene.load(program) }); err != nil {
		return err
	}
	if err := j.makeWay(); err != nil {
		return err
	}
	if s.now.Switches.EStop || s.enablingReleased() {
		return s.canMove()
	}
	s.programError = ""
	tool, start := s.tool, s.knownPosition()
	return j.slowly(func() error { return j.scene.rehearseProgram(program, tool, start, j.givenUp.Load) })
}

// knownPosition is where the arm stands, or nil if the encoders cannot tell.
func (s *Supervisor) knownPosition() *kin.Joints {
	switch {
	case !s.now.Referenced || !s.encodersValid():
		return nil
	case s.now.Phase.Powered():
		return new(s.now.Target)
	}
	return new(s.now.Actual)
}

func (s *Supervisor) encodersValid() bool {
	for i := range s.cell.Robot.Joints {
		if !s.now.Drives[i].Valid {
			return false
		}
	}
	return true
}

// spawn hands a prepared program, and the right to move, to a job of its own.
func (j *job) spawn(program string, paused bool) *job {
	child := j.s.newJob(j.client, j.scene)
	j.scene = j.s.newScene()
	j.cursor.programs = j.scene.programs
	child.parent, child.lease, child.paused, child.rehearsed = j, j.lease, paused, true
	from := j.at
	from.Try = false
	child.cursor.enter(program, from)
	j.s.driver = child
	child.launch()
	return child
}

// reportToParent fails the script that left a program running. A stop is no failure of
// that script, and it sees a fault for itself.
func (j *job) reportToParent() {
	switch failure := AsError(j.err); {
	case j.quiet || j.parent.charge == j || failure.Code == CodeFault:
	case failure.Code == CodeStopped:
		j.say(Message{Line: failure.ScriptLine, Text: failure.Error()})
	default:
		j.parent.background = failure
	}
}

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
		return errorf(CodeFault, "a fault arose")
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
	j.s.stream.cut(errorf(CodeStopped, "paused by %s", j.client.Name))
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
		return errorf(CodeRefused, `no program is paused: name the one to start, as in "step palletise"`)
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

// Check finds what is wrong with a program's text, stored or not, and moves nothing. Its
// paths are tried from where the arm stands. The name may be empty.
func (s *Supervisor) Check(ctx context.Context, name, source string) []*Error {
	if name == "" {
		name = "(unsaved)"
	}
	scene := s.newScene()
	if _, problems := scene.check(name, source); len(problems) > 0 {
		return problems
	}
	s.mu.Lock()
	tool, start := s.tool, s.knownPosition()
	s.mu.Unlock()
	if err := scene.rehearseProgram(name, tool, start, func() bool { return ctx.Err() != nil }); err != nil {
		return []*Error{AsError(err)}
	}
	return nil
}

// SaveProgram stores a program's text, even one that is not yet right. A program that is
// running goes on as it was.
func (s *Supervisor) SaveProgram(client Client, name, source string) error {
	s.mu.Lock()
	err := s.authorize(client)
	s.mu.Unlock()
	if err == nil {
		err = s.store.Programs.Put(name, source)
	}
	if err != nil {
		return AsError(err)
	}
	return nil
}

func (j *job) checkProgram(check script.Check) error {
	tool, start := j.s.tool, j.s.knownPosition()
	err := j.slowly(func() error {
		scene := j.s.newScene()
		if err := scene.load(check.Program); err != nil {
			return err
		}
		return scene.rehearseProgram(check.Program, tool, start, j.givenUp.Load)
	})
	if err == nil {
		j.printf("the program %s can run from here", check.Program)
	}
	return err
}
