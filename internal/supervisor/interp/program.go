package interp

import (
	"cmp"
	"context"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor/plan"
)

// program names the stored program that a job is in, or is about to start.
func (j *Job) program() string { return cmp.Or(j.at.program, j.playing) }

// A prepared program has been checked, and may start.
type prepared struct {
	name      string
	cursor    *cursor
	rehearsed bool       // all its moves have been checked, up to the first input that it reads
	rest      kin.Joints // where the arm is on its path
}

// play calls a program: within this job, or after "&" in a job of its own.
func (j *Job) play(line script.Play) error {
	if j.at.program != "" {
		j.rehearsed = j.rehearsed && !j.at.Try
		return j.cursor.call(j.at, line)
	}
	p, err := j.prepareProgram(line)
	if err == nil {
		j.runProgram(p)
	} else if failure := api.AsError(err); failure.Program != "" {
		j.in.programEnd.Store(&api.ProgramEnd{
			Name: line.Program, Outcome: api.ProgramFailed, Code: string(failure.Code), Message: failure.Message, Calls: failure.Calls,
		})
	}
	return err
}

// prepareProgram takes the right to move, and checks a program from where the arm stands.
func (j *Job) prepareProgram(line script.Play) (prepared, error) {
	p := prepared{name: line.Program, cursor: &cursor{scene: j.scene, forever: j.cursor.forever}}
	if err := j.mayDetach(); err != nil {
		return p, err
	}
	if err := j.activate(); err != nil {
		return p, err
	}
	if err := j.inTurn(j.in.preparing, func() error { return j.scene.load(p.name) }); err != nil {
		return p, err
	}
	if err := j.makeWay(); err != nil {
		return p, err
	}
	if j.in.interlock() != safety.None {
		return p, j.core.CanMove()
	}
	if err := p.cursor.call(j.at, line); err != nil {
		return p, err
	}
	j.in.programError, p.rest = "", j.core.Now.Target
	tool, start := j.in.Setup.Tool, j.in.Setup.KnownPosition()
	err := j.inTurn(j.in.preparing, func() error {
		s, err := j.scene.rehearse(p.cursor, tool, start, false, j.givenUp)
		p.rehearsed = err == nil && !s.partial
		return err
	})
	return p, err
}

func (j *Job) runProgram(p prepared) {
	if j.at.Background {
		j.spawn(p)
	} else {
		j.beginProgram(p, j.at)
	}
}

// beginProgram has the job go on with a program, which a line has asked for. No other keeps its place.
func (j *Job) beginProgram(p prepared, from place) {
	if frames := p.cursor.frames; len(frames) > 0 {
		frames[0].catches = from.Try
	}
	j.cursor.frames, j.cursor.owed = append(j.cursor.frames, p.cursor.frames...), p.cursor.owed
	j.cursor.curtailed = j.cursor.curtailed || p.cursor.curtailed
	j.playing, j.playedAt, j.rehearsed, j.trail = p.name, from.scriptLine, p.rehearsed, &trail{rest: p.rest}
	j.in.player, j.in.interrupted, j.in.programError = j, nil, ""
	j.in.programEnd.Store(nil)
}

// spawn hands a prepared program, and the right to move, to a job of its own.
func (j *Job) spawn(p prepared) *Job {
	child := j.in.newJob(Request{Client: j.request.Client, Lease: j.request.Lease}, j.ticket.Child(), j.scene)
	j.scene = j.in.newScene()
	j.cursor.scene, child.parent = j.scene, j
	if j.request.Detach {
		child.detach()
	}
	child.beginProgram(p, place{scriptLine: j.at.scriptLine})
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

// CheckProgram finds what is wrong with a program's text, stored or not, and moves nothing. Its
// paths are tried from where the arm stands. If nothing is wrong, the report says how much of it
// could be checked. It is called without the lock.
func (in *Interpreter) CheckProgram(ctx context.Context, name, source string) (report string, problems []*api.Error) {
	if !in.checking.take(ctx.Done()) {
		return "", []*api.Error{api.AsError(errCancelled)}
	}
	defer in.checking.give()
	scene := in.newScene()
	if problems := scene.checkProgram(name, source); len(problems) > 0 {
		return "", problems
	}
	in.Lock.Lock()
	tool, start := in.Setup.Tool, in.Setup.KnownPosition()
	in.Lock.Unlock()
	report, err := scene.checkPaths(ctx, name, tool, start)
	if err != nil {
		return "", []*api.Error{api.AsError(err)}
	}
	return report, nil
}

func (j *Job) checkProgram(check script.Check) error {
	tool, start := j.in.Setup.Tool, j.in.Setup.KnownPosition()
	var report string
	err := j.inTurn(j.in.checking, func() (err error) {
		scene := j.in.newScene()
		if err = scene.load(check.Program); err == nil {
			report, err = scene.checkPaths(j.ctx, check.Program, tool, start)
		}
		return err
	})
	if err == nil {
		j.printf("%s", report)
	}
	return err
}

// checkPaths rehearses a loaded program thoroughly, and says how far it came.
func (sc *scene) checkPaths(ctx context.Context, name string, tool *plan.Tool, start *kin.Joints) (string, error) {
	whole := &cursor{scene: sc}
	whole.enter(name, place{})
	s, err := sc.rehearse(whole, tool, start, true, func() bool { return ctx.Err() != nil })
	if err != nil {
		return "", err
	}
	return s.report(name, sc.programs), nil
}
