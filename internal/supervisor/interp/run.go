package interp

import (
	"time"

	"armd/internal/api"
	"armd/internal/safety"
	"armd/internal/script"
)

// workPerCycle keeps a loop of lines that take no time from holding the lock, and so from delaying a stop.
const workPerCycle = 200

// workOf weighs a line by how long its expressions may take.
func workOf(line *script.Line) int {
	switch line.Statement.(type) {
	case script.Move:
		return 1
	case script.Computed:
		return 1 + len(line.Text)/8
	}
	return 1 + len(line.Text)/32
}

// runRequest checks the names in a request's script, and then runs it.
func (j *Job) runRequest() error {
	if lines := j.request.Script.lines; j.stopSent == 0 {
		if err := j.withoutLock(func() error { return j.scene.checkScript(lines) }); err != nil {
			return err
		}
	}
	return j.runScript()
}

// runScript runs lines until one fails or none is left.
func (j *Job) runScript() error {
	if j.request.Lease.Expired(j.core.Now.Time) {
		return j.core.RefusalFor(safety.StaleCommand)
	}
	for {
		at, more := j.cursor.next()
		if !more {
			return j.windDown()
		}
		if at.program == "" {
			j.endProgram(&j.cursor, nil)
		} else {
			at.scriptLine = j.playedAt
		}
		if err := j.judge(j.runLine(at)); err != nil {
			return err
		}
	}
}

// runLine is the one way by which a line comes to be performed.
func (j *Job) runLine(at place) error {
	if first := j.line == &noLine; !first && (at.program == "" || j.operates) {
		j.ticket.Renew()
	}
	if j.at, j.line, j.unfinished = at, handlerOf(at.Statement), true; j.path != nil && j.path.closed {
		j.path = nil
	}
	if j.work += workOf(&at.Line); j.work > workPerCycle {
		if err := j.pass(time.Nanosecond); err != nil {
			return err
		}
	}
	if err := j.awaitUnpaused(); err != nil {
		return err
	}
	defer j.ticket.SetStep(false)
	if err := j.resolveLine(); err != nil {
		return err
	}
	j.rehearsed = j.rehearsed && at.program != "" && j.line.effect == predictable
	if j.in.Announce != nil {
		j.in.Announce(&j.at.Line)
	}
	if j.line.access >= changes {
		if err := j.authorize(); err != nil {
			return err
		}
	}
	return j.perform()
}

// resolveLine gives the line in hand its values. A variable may have changed since the move
// before it looked ahead. If no move follows after all, the arm first comes to rest.
func (j *Job) resolveLine() (err error) {
	var resolved place
	if j.path != nil {
		resolved, err = j.cursor.foresee(j.at)
		if _, isMove := resolved.Statement.(script.Move); err != nil || !isMove && !j.cursor.passes(resolved.Statement) {
			if err := j.closePath(); err != nil {
				return err
			}
		}
	}
	if j.path == nil {
		resolved.Statement, err = resolve(j.at.Statement, present{j})
	}
	if err != nil {
		return err
	}
	j.at.Statement, j.line = resolved.Statement, handlerOf(resolved.Statement)
	return j.watchLoop()
}

// perform runs the line in hand, or leaves it to the trail of the path that it is part of.
func (j *Job) perform() error {
	_, isMove := j.at.Statement.(script.Move)
	switch {
	case isMove:
		j.recordMove(j.at)
		j.unfinished = false
	case j.path != nil:
		j.postpone(j.at)
		j.unfinished = false
		return nil
	}
	if err := j.line.run(j, j.at.Statement); err != nil {
		return err
	}
	if j.path == nil || j.path.closed {
		j.endPlanning()
	}
	j.unfinished = j.line.access == looks && j.faulted() // a fault ends a wait early
	return nil
}

// closePath ends the path in hand at its last target, and waits for the arm to get there.
func (j *Job) closePath() error {
	p := j.path
	if p == nil || p.closed {
		return nil
	}
	p.movement.Path.Add(p.Close())
	p.closed = true
	if err := j.follow(p); err != nil {
		return err
	}
	j.path = nil
	j.endPlanning()
	return nil
}

// judge decides whether the script goes on after a line. A new fault fails the line unless
// it is under "try". That of a "sim" line is left to the next line, which may expect it.
func (j *Job) judge(err error) error {
	stop := j.heededStop()
	switch {
	case j.aborted != nil:
		return j.aborted
	case err != nil && stop != nil && stop.ByClient:
		return stop.Cause
	case j.faulted() && (j.at.Try || j.line.access != simulates):
		err = j.takeFault()
	case err != nil && stop != nil && !j.at.Background:
		j.awaitDespiteCell(func() bool { return j.core.Now.Phase != safety.Stopping })
	case err == nil:
		err, j.background = j.background, nil
	}
	if err == nil {
		return nil
	}
	blamed := j.arrivedAt().blame(err)
	before := j.cursor.clone()
	caught := j.catches(stop != nil)
	if !caught || !j.cursor.inProgram() {
		j.endProgram(before, blamed)
	}
	if !caught {
		return blamed
	}
	if j.playing == "" {
		j.at.program = ""
	}
	j.dropPath()
	j.endPlanning()
	j.rehearsed, j.unfinished = false, false
	j.say(Message{Line: blamed.ScriptLine, Text: "carrying on after: " + blamed.Error()})
	return j.aborted
}

// catches reports whether a "try" covers the failure of the line in hand, and goes to the line
// after it. No "try" in a program covers a stop. Nor does it cover a line that would give the
// arm power, since the program could then wait in a loop for a door to close.
func (j *Job) catches(stopped bool) bool {
	if !j.givesLines() && (stopped || j.line.powers) {
		return j.cursor.leavePrograms()
	}
	return j.at.Try || j.cursor.unwind()
}

// faulted reports a fault that the script has not dealt with.
func (j *Job) faulted() bool { return j.core.Now.Faults != j.faults }

// takeFault deals with a new fault: it waits for the stop, and words it.
func (j *Job) takeFault() error {
	err := j.arrivedAt().blame(api.Errorf(api.CodeFault, "%s", j.core.LatestFault()))
	if !j.at.Background && j.line.access != simulates {
		j.awaitDespiteCell(j.core.Now.Settled)
	}
	j.faults, j.background = j.core.Now.Faults, nil
	return err
}

// interrupted reports a fault that should end a wait at once. One that follows hard on a
// "try sim" line is that line's, and so is forgiven.
func (j *Job) interrupted() bool {
	if j.simulation.forgiven && j.core.Now.Time <= j.simulation.until {
		j.faults = j.core.Now.Faults
	}
	return j.faulted() && !j.at.Try
}

func (j *Job) wait(line script.Wait) error { return j.pass(seconds(line.Seconds)) }

// pass lets time go by.
func (j *Job) pass(duration time.Duration) error {
	_, err := j.awaitFor(duration, j.interrupted)
	return err
}

// windDown ends a script's jog with it. A program, and a dry run, also see out the moves
// that they left running; a request's own may go on without it.
func (j *Job) windDown() error {
	if err := j.closePath(); err != nil {
		return j.judge(err)
	}
	m := movementOf(j.core.Motion())
	jogging := m != nil && m.job == j && m.Kind.IsJog()
	if jogging {
		j.core.Release(&m.Motion)
	}
	outermost := j.in.DryRun && j.parent == nil
	if !jogging && !outermost && j.at.program == "" {
		return nil
	}
	if !j.at.Try || j.line.access != simulates {
		j.line = handlerOf(script.WaitRest{})
	}
	err := j.awaitRest(script.WaitRest{})
	if j.cursor.curtailed {
		j.notef(j.at, `the dry run went round "repeat forever" %d times`, dryRunPasses)
	}
	if other := j.in.active; outermost && other != nil && other != j {
		j.notef(j.at, "%s is left paused", other.title())
	}
	return j.judge(err)
}
