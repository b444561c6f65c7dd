package drives

import (
	"math/bits"
	"time"
)

// judge moves the rack between its phases, given whether every drive's feedback is trusted.
func (r *Rack) judge(ready bool) {
	if r.phase == Failed {
		r.refine()
		return
	}
	busProblem, driveProblem := r.firstProblems()
	if r.phase != Ready && busProblem.Code != SecondMaster {
		// A bus whose drives have no power yet shows every kind of trouble. That is only a reason to wait.
		r.waitFor(busProblem)
		busProblem = Problem{}
	}
	switch {
	case busProblem.Code != OK:
		r.phase, r.problem = Failed, busProblem
	case driveProblem.Code != OK:
		r.phase, r.problem = Failed, r.blame(driveProblem)
	case ready:
		r.phase, r.problem = Ready, Problem{}
	case r.phase == Recovering && r.now > r.recoverBy && r.Missing() != 0:
		r.giveUp()
	}
}

func (r *Rack) firstProblems() (ofBus, ofDrive Problem) {
	for b := range r.lines {
		if p := &r.lines[b].Problem; p.Code != OK && ofBus.Code == OK {
			ofBus = *p
		}
	}
	for j := range r.axes {
		if p := &r.axes[j].problem; p.Code != OK && ofDrive.Code == OK {
			ofDrive = *p
		}
	}
	return ofBus, ofDrive
}

// blame names a full queue rather than the silence that it causes, and notes a silence of the whole bus.
func (r *Rack) blame(p Problem) Problem {
	if l := &r.lines[p.Bus]; p.Code == FeedbackLost && l.refused > 0 {
		l.fail(Problem{Code: QueueFull})
		return l.Problem
	} else if a := &r.axes[p.Joint]; p.Code == FeedbackLost && l.silentTogether(a) {
		a.problem.Together = true
		return a.problem
	}
	return p
}

// goingDown is the longest that Linux may swallow an interface's frames before it says that the interface is down.
const goingDown = time.Second

// refine picks up what has been learnt about the problem since, such as a drive's error code.
func (r *Rack) refine() {
	latest := &r.lines[r.problem.Bus].Problem
	wentDown := r.problem.Code == FeedbackLost && latest.Code == InterfaceDown && r.now-r.axes[r.problem.Joint].sampledAt < goingDown
	if !r.problem.Code.OfBus() && !wentDown {
		latest = &r.axes[r.problem.Joint].problem
	}
	if latest.Code != OK {
		r.problem = *latest
	}
}

// waitFor forgets the buses' problems, and while Starting notes what holds the rack up.
func (r *Rack) waitFor(busProblem Problem) {
	for b := range r.lines {
		r.lines[b].Problem = Problem{}
	}
	if r.phase != Starting {
		return
	}
	r.problem = busProblem
	if busProblem.Code == OK {
		r.problem = r.firstMissing()
	}
	for j := range r.axes {
		if a := &r.axes[j]; a.Calibrating && r.problem.Code == OK {
			r.problem = Problem{Code: Missing, Calibrating: true, Joint: uint8(j), Bus: uint8(a.Drive.Bus)}
		}
	}
}

func (r *Rack) firstMissing() Problem {
	missing := r.Missing()
	if missing == 0 {
		return Problem{}
	}
	j := bits.TrailingZeros16(missing)
	return Problem{Code: Missing, Joint: uint8(j), Bus: uint8(r.axes[j].Drive.Bus)}
}

// giveUp ends a recovery in which a drive never answered. The old problem stands if it explains that.
func (r *Rack) giveUp() {
	missing := r.firstMissing()
	sameBus := r.problem.Code.OfBus() && r.problem.Code != SecondMaster && r.problem.Bus == missing.Bus
	sameDrive := r.problem.Code == FeedbackLost && r.axes[r.problem.Joint].State == Absent
	if !sameBus && !sameDrive {
		r.problem = missing
	}
	r.phase = Failed
}

// Reset starts recovery if the rack has Failed and is Off; otherwise it does nothing. Each drive that has a
// problem, or is on a bus that has one, is set up from the beginning and cleared of its fault. Nothing is enabled.
// Call it between Read and Write, so that the masters hear of it before they hear the old faults again.
func (r *Rack) Reset() {
	if r.phase != Failed || !r.Off() {
		return
	}
	for b := range r.lines {
		l := &r.lines[b]
		for _, a := range l.axes {
			if l.Problem.Code != OK || a.Failed() || a.State < Idle {
				a.away = a.tracking && !a.steady
				a.problem, a.restart, a.State, a.steady, a.fresh = Problem{}, true, Absent, false, false
				a.dropDoubts()
			}
		}
		l.Problem, l.refused = Problem{}, 0
	}
	r.phase, r.recoverBy = Recovering, r.now+RecoveryTimeout
}
