package interp

import (
	"cmp"
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor/authority"
)

const (
	// maxWaitingStops is how many requests with the same stop may wait for the arm to rest.
	maxWaitingStops = 16
	// stopPatience is how long each waits.
	stopPatience = time.Minute
)

// heededStop is the stop that has cancelled what the job is doing, or nil. A line that only
// looks or waits is not cancelled, unless it is part of a program.
func (j *Job) heededStop() *authority.Stop {
	stop := j.ticket.Stop()
	if stop != nil && (j.line.access >= changes || j.at.program != "" && (stop.ByClient || !j.operates)) {
		return stop
	}
	return nil
}

// halted says why the job must not go on with its line. Every wait ends with it, and nothing
// is sent to the core without it.
func (j *Job) halted() error {
	if j.aborted != nil {
		return j.aborted
	}
	if stop := j.heededStop(); stop != nil {
		return stop.Cause
	}
	return nil
}

// givenUp reports that work towards a motion is of no more use. It needs no lock.
func (j *Job) givenUp() bool { return j.ctx.Err() != nil || j.ticket.Stop() != nil }

// givesLines reports that each line counts as a request of its own, given when the one before
// it has ended. That holds for a script, but a program is one request from start to end.
func (j *Job) givesLines() bool { return j.at.program == "" || j.operates }

// interlock is the switch that stands against any program now, if one does.
func (in *Interpreter) interlock() safety.Reason {
	switch {
	case in.Core.Now.Switches.EStop:
		return safety.EStop
	case in.Core.EnablingReleased():
		return safety.EnablingReleased
	}
	return safety.None
}

// doorWouldStart reports an open door, and drives that a "reset" or "enable" has to wait for. A program
// in such a line would go on to move the arm if the door closed meanwhile.
func (in *Interpreter) doorWouldStart() bool {
	now := &in.Core.Now
	return now.Mode == safety.Auto && now.Switches.DoorOpen && now.Phase != safety.Disabled
}

// watchActive ends the active job when its lease runs out. It also ends a program that has
// come to stand against a switch, by changing the mode, so that working the switch starts nothing.
func (in *Interpreter) watchActive() {
	switch j := in.active; {
	case j == nil:
	case !j.ticket.Paused() && j.request.Lease.Expired(in.Core.Now.Time):
		j.abort(in.Core.StoppedBy(safety.LeaseExpired))
	case j.detached && in.Core.Now.Mode != safety.Auto:
		j.ticket.Cancel(authority.Stop{Cause: in.Core.StoppedBy(safety.ModeChange)})
	case !j.givesLines() && j.line.powers && in.doorWouldStart():
		j.ticket.Cancel(authority.Stop{Cause: in.Core.StoppedBy(safety.DoorOpen)})
	case !j.givesLines() && !j.ticket.Waits() && in.interlock() != safety.None:
		j.ticket.Cancel(authority.Stop{Cause: in.Core.StoppedBy(in.interlock())})
	}
}

// watchMode cancels a request that needs automatic mode, once that has ended or a change is on its way to the core.
func (j *Job) watchMode() {
	if now := &j.core.Now; j.request.AutoOnly && (now.Mode != safety.Auto || now.Handled < j.in.modeChange) {
		j.ticket.Cancel(authority.Stop{Cause: j.core.StoppedBy(safety.ModeChange), ByClient: true})
	}
}

// stopAtOnce carries out a lone stop before its job starts, and reports whether the job is
// to wait for the arm. Beyond maxWaitingStops it ends here, so that stops cost no memory.
func (j *Job) stopAtOnce() bool {
	line := j.request.Script.lines[0]
	if send := handlerOf(line.Statement).send; send != nil {
		j.stopSent = send(j)
	}
	alike := 0
	for _, other := range j.in.jobs {
		if !other.done && other.request.Script.IsStop() && other.request.Script.lines[0].Statement == line.Statement {
			alike++
		}
	}
	if alike < maxWaitingStops {
		return true
	}
	j.notef(j.at, "the arm has been told to stop, but so many requests wait for it to rest that this one does not")
	j.end(nil)
	return false
}

// halt sends "stop" or "disable". It ends all that drives the arm but the script that gave it.
func (j *Job) halt(op control.Op) uint64 {
	if other := j.in.active; other != nil && other.parent == j {
		other.quiet = true
	}
	j.in.Ledger.Stop(authority.Stop{Cause: api.Errorf(api.CodeStopped, "stopped by %s", j.request.Client.Name), ByClient: true}, j.ticket)
	for _, m := range j.core.Motions() {
		owner := movementOf(m)
		m.Released, m.Expected = true, owner != nil && (owner.job == j || owner.job.parent == j)
	}
	return j.core.SendStop(op)
}

func (j *Job) sendStop() uint64    { return j.halt(control.Stop) }
func (j *Job) sendDisable() uint64 { return j.halt(control.Disable) }

// stop sends the line's stop, unless that was done as it arrived, and waits for the arm to rest.
func (j *Job) stop() error {
	if j.stopSent == 0 {
		j.stopSent = j.line.send(j)
	}
	id := j.stopSent
	j.stopSent = 0
	if err := j.answer(id); err != nil || j.at.Background {
		return err
	}
	rests, err := j.awaitFor(stopPatience, j.core.Now.Settled)
	if !rests && err == nil && j.core.Now.Support == control.Sinking {
		rests, err = j.awaitFor(control.LongestSinking, j.core.Now.Settled)
	}
	if rests || err != nil {
		return cmp.Or(err, j.confirmOff())
	}
	return api.Errorf(api.CodeTimeout, "the arm was stopped, but other commands have kept it from resting for %v", stopPatience)
}

// confirmOff fails a "disable" or "park" that a drive may not have obeyed.
func (j *Job) confirmOff() error {
	if live := j.core.Narrator.Unconfirmed(&j.core.Now); live != nil && (j.at.Statement == script.Disable || j.at.Statement == script.Park) {
		return api.Errorf(api.CodeFault, "%s", live[0])
	}
	return nil
}
