package supervisor

import (
	"context"

	"armd/internal/api"
	"armd/internal/kin"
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
	switch failure := api.AsError(j.err); {
	case j.quiet || j.parent.charge == j || failure.Code == api.CodeFault:
	case failure.Code == api.CodeStopped:
		j.say(Message{Line: failure.ScriptLine, Text: failure.Error()})
	default:
		j.parent.background = failure
	}
}

// Check finds what is wrong with a program's text, stored or not, and moves nothing. Its
// paths are tried from where the arm stands. The name may be empty.
func (s *Supervisor) Check(ctx context.Context, name, source string) []*api.Error {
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
		return []*api.Error{api.AsError(err)}
	}
	return nil
}

// SaveProgram stores a program's text, even one that is not yet right. A program that is
// running goes on as it was.
func (s *Supervisor) SaveProgram(client api.Client, name, source string) error {
	s.mu.Lock()
	err := s.authorize(client)
	s.mu.Unlock()
	if err == nil {
		err = s.store.Programs.Put(name, source)
	}
	if err != nil {
		return api.AsError(err)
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
