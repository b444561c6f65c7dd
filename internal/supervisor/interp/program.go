package interp

import (
	"context"

	"armd/internal/api"
	"armd/internal/safety"
	"armd/internal/script"
)

// program names the stored program that a job is in, or is about to start.
func (j *Job) program() string {
	if j.at.program == "" && j.parent != nil && len(j.cursor.frames) > 0 {
		return j.cursor.frames[0].program
	}
	return j.at.program
}

// play calls a program: within this job, or after "&" in a job of its own.
func (j *Job) play(line script.Play) error {
	if j.at.program == "" {
		if err := j.prepareProgram(line.Program); err != nil {
			return err
		}
	}
	if j.at.Background {
		j.spawn(line.Program)
		return nil
	}
	j.cursor.enter(line.Program, j.at)
	j.rehearsed = j.at.program == ""
	return nil
}

// prepareProgram takes the right to move, and checks a program from where the arm stands.
func (j *Job) prepareProgram(program string) error {
	if err := j.activate(); err != nil {
		return err
	}
	if err := j.inTurn(j.in.preparing, func() error { return j.scene.load(program) }); err != nil {
		return err
	}
	if err := j.makeWay(); err != nil {
		return err
	}
	if j.in.interlock() != safety.None {
		return j.core.CanMove()
	}
	j.in.programError = ""
	tool, start := j.in.Setup.Tool, j.in.Setup.KnownPosition()
	return j.inTurn(j.in.preparing, func() error { return j.scene.rehearseProgram(program, tool, start, j.givenUp) })
}

// spawn hands a prepared program, and the right to move, to a job of its own.
func (j *Job) spawn(program string) *Job {
	child := j.in.newJob(Request{Client: j.request.Client, Lease: j.request.Lease}, j.ticket.Child(), j.scene)
	j.scene = j.in.newScene()
	j.cursor.programs = j.scene.programs
	child.parent, child.rehearsed = j, true
	from := j.at
	from.Try = false
	child.cursor.enter(program, from)
	j.in.active = child
	child.launch(child.runScript)
	return child
}

// reportToParent fails the script that left a program running. A stop is no failure of
// that script, and it sees a fault for itself.
func (j *Job) reportToParent() {
	switch failure := api.AsError(j.err); {
	case j.quiet || j.parent.charge == j || failure.Code == api.CodeFault:
	case failure.Code == api.CodeStopped:
		j.say(Message{Line: failure.ScriptLine, Text: failure.Error()})
	default:
		j.parent.background = failure
	}
}

// CheckProgram finds what is wrong with a program's text, stored or not, and moves nothing.
// Its paths are tried from where the arm stands. It is called without the lock.
func (in *Interpreter) CheckProgram(ctx context.Context, name, source string) []*api.Error {
	if !in.checking.take(ctx.Done()) {
		return []*api.Error{api.AsError(errCancelled)}
	}
	defer in.checking.give()
	scene := in.newScene()
	if problems := scene.checkProgram(name, source); len(problems) > 0 {
		return problems
	}
	in.Lock.Lock()
	tool, start := in.Setup.Tool, in.Setup.KnownPosition()
	in.Lock.Unlock()
	if err := scene.rehearseProgram(name, tool, start, func() bool { return ctx.Err() != nil }); err != nil {
		return []*api.Error{api.AsError(err)}
	}
	return nil
}

func (j *Job) checkProgram(check script.Check) error {
	tool, start := j.in.Setup.Tool, j.in.Setup.KnownPosition()
	err := j.inTurn(j.in.checking, func() error {
		scene := j.in.newScene()
		if err := scene.load(check.Program); err != nil {
			return err
		}
		return scene.rehearseProgram(check.Program, tool, start, func() bool { return j.ctx.Err() != nil })
	})
	if err == nil {
		j.printf("the program %s can run from here", check.Program)
	}
	return err
}
