package piper

import (
	"math"
	"time"

	"armd/internal/drives"
)

const (
	// An arm has landed when no joint has moved by restSpan, in thousandths of a degree, for restTime.
	restSpan = 100
	restTime = 300 * time.Millisecond
	// sinkTime is the longest that it is given.
	sinkTime = 25 * time.Second
)

// operate takes the arm through its stages of power. It has one enable for all joints, so it follows for as
// long as any of them is asked to.
func (m *master) operate(now time.Duration, out *drives.Outbox) {
	request := drives.SwitchOff
	for i := range m.joints {
		request = max(request, m.joints[i].axis.Request)
	}
	m.changeStage(now, request)
	switch m.stage {
	case off:
		m.watchOff()
	case enabling:
		m.takeUpTorque(now, out)
	case following:
		m.follow(out)
	case sinking:
		m.setState(drives.Energised)
		m.watchRest()
		if m.status.state != stateStopped {
			out.Add(sink())
		}
	default:
		m.setState(drives.Energised)
		out.Add(release())
		out.Add(disable())
	}
}

func (m *master) changeStage(now time.Duration, request drives.Request) {
	powered := m.stage == enabling || m.stage == following
	switch {
	case m.stage == off && request == drives.Follow:
		m.enter(enabling, now)
		m.joints[0].axis.Skipped &^= leftHolding
	case m.stage == off, powered && request == drives.Follow:
	case m.stage == sinking && request == drives.SwitchOff && !m.heard():
		m.enter(off, now) // it may still be holding the arm in the air, and a release would drop that
	case m.stage != releasing && (request == drives.SwitchOff || m.restFor >= restTime):
		m.enter(releasing, now)
	case powered:
		m.enter(sinking, now)
	case m.stage == releasing && now-m.since > flagsAge && (m.enabledJoints() == 0 || !m.heard()):
		m.enter(off, now)
	}
}

func (m *master) heard() bool { return m.unheard <= flagsAge }

func (m *master) enabledJoints() (n int) {
	for i := range m.joints {
		if m.joints[i].flags&flagEnabled != 0 {
			n++
		}
	}
	return n
}

// watchOff leaves a silent arm in its last state, so that the rack knows if that had torque.
func (m *master) watchOff() {
	if !m.heard() {
		return
	}
	m.setState(drives.Idle)
	first := m.joints[0].axis
	if first.Skipped &^= leftHolding; m.enabledJoints() > 0 {
		first.Skipped |= leftHolding
	}
	if troubled, problem := m.trouble(); troubled != nil {
		troubled.Fail(problem)
	}
}

// takeUpTorque sends the mode and the present position before the first enable, since the arm keeps old targets.
func (m *master) takeUpTorque(now time.Duration, out *drives.Outbox) {
	const prepareCycles = 4
	m.setState(drives.Energised) // from here the targets must not follow a sagging joint
	inMode := m.status.control == controlCAN && m.status.move == moveJoint
	if m.cycles > prepareCycles && m.cycles%2 == 1 && inMode {
		out.Add(enable())
	} else {
		out.Add(followerMode())
	}
	m.sendTargets(out)
	if troubled, problem := m.trouble(); troubled != nil {
		troubled.Fail(problem)
	} else if inMode && m.enabledJoints() == numJoints && now-m.since > flagsAge {
		m.enter(following, now)
	}
}

func (m *master) follow(out *drives.Outbox) {
	m.setState(drives.Following)
	out.Add(followerMode())
	m.sendTargets(out)
	if troubled, problem := m.trouble(); troubled != nil {
		troubled.State = drives.Energised
		troubled.Fail(problem)
		return
	}
	for i := range m.joints {
		if j := &m.joints[i]; j.flags&flagEnabled == 0 || m.status.control != controlCAN {
			j.axis.State = drives.Energised // it has not been let go, but needs more than a reset to follow again
			j.axis.Fail(drives.Problem{Code: drives.LeftState, Detail: j.axis.Status})
		}
	}
}

// sendTargets holds a joint that is to stop where it reads, so that it does not push on.
func (m *master) sendTargets(out *drives.Outbox) {
	for i := range m.joints {
		j := &m.joints[i]
		switch stop := j.axis.Request == drives.QuickStop; {
		case j.axis.Request == drives.Follow:
			j.target, j.stopped = j.axis.Target(), false
		case stop && !j.stopped, m.stage == enabling && m.cycles == 0:
			j.target, j.stopped = j.position, true
		}
	}
	for pair := range numJoints / 2 {
		out.Add(targets(pair, m.joints[2*pair].target, m.joints[2*pair+1].target))
	}
}

func (m *master) watchRest() {
	m.restFor += m.period
	for i := range m.joints {
		if j := &m.joints[i]; math.Abs(j.position-j.restedAt) > restSpan || m.status.state == stateNormal || !m.heard() {
			j.restedAt, m.restFor = j.position, 0
		}
	}
}
