package supervisor

import (
	"fmt"
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/script"
)

// linesPerCycle keeps a loop of lines that take no time from spinning.
const linesPerCycle = 200

// runScript runs lines until one fails or none is left.
func (j *job) runScript() error {
	if j.lease != nil && j.lease.expired() {
		return j.s.refusalFor(safety.StaleCommand)
	}
	for {
		at, more := j.cursor.next()
		if !more {
			return j.windDown()
		}
		if err := j.judge(j.runLine(at)); err != nil {
			return err
		}
	}
}

func (j *job) runLine(at place) error {
	if j.at = at; j.path != nil && j.path.closed {
		j.path = nil
	}
	if j.lines++; j.lines > linesPerCycle {
		if err := j.pass(time.Nanosecond); err != nil {
			return err
		}
	}
	if err := j.gate(); err != nil {
		return err
	}
	defer func() { j.granted = false }()
	j.rehearsed = j.rehearsed && at.program != "" && predictable(at.Statement)
	if j.s.announce != nil {
		j.s.announce(&j.at.Line)
	}
	return j.perform(at.Statement)
}

// perform does what one line says.
func (j *job) perform(statement script.Statement) error {
	switch st := statement.(type) {
	case script.Verb:
		return j.verb(st)
	case script.Mode:
		return j.setMode(st)
	case script.Override:
		return j.adjust(&control.Command{Op: control.SetOverride, Value: st.Fraction})
	case script.Jog:
		return j.jog(st)
	case script.Servo:
		return j.servo(st)
	case script.Move:
		return j.move(st)
	case script.Wait:
		return j.pass(seconds(st.Seconds))
	case script.WaitRest:
		return j.awaitRest()
	case script.WaitInput:
		return j.awaitInput(st)
	case script.Output:
		return j.setOutput(st)
	case script.Expect:
		return j.expect(st)
	case script.Play:
		return j.play(st.Program)
	case script.Step:
		return j.step(st.Program)
	case script.Master:
		return j.master(st)
	case script.Probe:
		return j.probe(st)
	case script.SimSwitch, script.SimFault, script.SimStall:
		return j.simulate(st)
	case script.Malformed:
		return api.Errorf(api.CodeSyntax, "%v", st.Err)
	}
	return j.manage(statement)
}

func (j *job) verb(verb script.Verb) error {
	switch verb {
	case script.Enable:
		return j.enable()
	case script.Disable:
		return j.halt(control.Disable)
	case script.Stop:
		return j.halt(control.Stop)
	case script.Reset:
		return j.reset()
	case script.Pause:
		return j.pause()
	case script.Resume:
		return j.resume()
	case script.Home:
		return j.home()
	case script.Where:
		j.where()
		return nil
	}
	panic(fmt.Sprintf("cell: the verb %q has no meaning", verb))
}

// judge decides whether the script goes on after a line. A new fault fails the line unless
// it is under "try". That of a "sim" line is left to the next line, which may expect it.
func (j *job) judge(err error) error {
	if j.aborted != nil {
		return j.aborted
	}
	if j.faulted() && (j.at.Try || !isSim(j.at.Statement)) {
		err = j.takeFault()
	}
	if err == nil && j.background != nil {
		err, j.background = j.background, nil
	}
	if err == nil {
		return nil
	}
	blamed := j.arrivedAt().blame(err)
	if !j.at.Try && !j.cursor.unwind() {
		return blamed
	}
	j.dropPath()
	j.rehearsed = false
	j.say(Message{Line: blamed.ScriptLine, Text: "carrying on after: " + blamed.Error()})
	return j.aborted
}

// takeFault deals with a new fault: it waits for the stop, and words it.
func (j *job) takeFault() error {
	s := j.s
	err := j.arrivedAt().blame(api.Errorf(api.CodeFault, "%s", s.latestFault()))
	if !j.at.Background && !isSim(j.at.Statement) {
		_ = j.await(s.now.Settled) // an abort is seen by the caller
	}
	j.faults, j.background = s.now.Faults, nil
	return err
}

// latestFault words the fault that stands, or else the last one: a reset may come before a line ends.
func (s *Supervisor) latestFault() string {
	if !s.now.Cause.Reason.IsFault() {
		return s.clearedFault
	}
	return fmt.Sprintf("fault %s: %s", s.now.Cause.Reason, s.narrator.Reason(&s.now))
}

// interrupted reports a fault that should end a wait at once. One that follows hard on a
// "try sim" line is that line's, and so is forgiven.
func (j *job) interrupted() bool {
	if j.injectTry && j.s.now.Time <= j.injected {
		j.faults = j.s.now.Faults
	}
	return j.faulted() && !j.at.Try
}

// pass lets time go by.
func (j *job) pass(duration time.Duration) error {
	_, err := j.awaitFor(duration, j.interrupted)
	return err
}

// windDown ends a script's jog with it. A program, and a dry run, also see out the moves
// that they left running; a request's own may go on without it.
func (j *job) windDown() error {
	m := j.s.motion()
	jogging := m != nil && m.job == j && m.kind.IsJog()
	if jogging {
		j.s.release(m)
	}
	outermost := j.s.dryRun && j.parent == nil
	if !jogging && !outermost && j.at.program == "" {
		return nil
	}
	if !j.at.Try {
		j.at.Statement = script.WaitRest{}
	}
	err := j.awaitRest()
	if j.cursor.curtailed {
		j.notef(j.at, `the dry run went round "repeat forever" %d times`, dryRunPasses)
	}
	if outermost && j.s.driver != nil && j.s.driver != j {
		j.notef(j.at, "%s is left paused", j.s.driver.title())
	}
	return j.judge(err)
}
