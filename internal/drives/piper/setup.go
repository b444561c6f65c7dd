package piper

import (
	"time"

	"armd/internal/drives"
)

func (m *master) restart(now time.Duration) {
	m.enter(absent, now)
	m.wasReset, m.firmware, m.asks = true, 0, 0
	for i := range m.joints {
		m.joints[i].flagged, m.joints[i].axis.Skipped = false, 0
	}
	m.setState(drives.Absent)
}

func (m *master) setState(state drives.State) {
	for i := range m.joints {
		j := &m.joints[i]
		j.axis.State, j.axis.Status = state, m.status.word(j.flags)
	}
}

func (m *master) identify(now time.Duration, out *drives.Outbox) {
	first := m.joints[0].axis
	m.setState(drives.Configuring)
	switch due := now-m.since >= listenTime+time.Duration(m.asks)*askInterval; {
	case m.unheard > askInterval:
		m.enter(absent, now)
		m.setState(drives.Absent)
	case m.firmware == 0 && !due:
	case m.firmware == 0 && m.asks < mostAsks:
		m.asks++
		m.text.n = 0
		out.Add(askFirmware())
	case m.firmware == 0:
		first.Skipped |= unknownFirmware
		m.enter(surveying, now)
	case m.firmware < firstFollower:
		first.Fail(drives.Problem{Code: drives.Unsupported, Detail: uint32(m.firmware)})
	default:
		if m.firmware < firstTrueZeros {
			first.Skipped |= oldZeros
		}
		m.enter(surveying, now)
	}
}

// survey asks for each joint's limits twice. They only give a warning, so it does not insist on an answer.
func (m *master) survey(now time.Duration, out *drives.Outbox) {
	if out.Add(askLimits(uint8(1 + m.cycles%numJoints))); m.cycles == 2*numJoints {
		m.enter(clearing, now)
	}
}

func (m *master) compareLimits(node uint8, low, high float64) {
	const rounding = 200 // thousandths of a degree
	if node < 1 || node > numJoints {
		return
	}
	a := m.joints[node-1].axis
	middle, half := a.Drive.Counts(a.Drive.Centre), a.Drive.Travel*a.Drive.CountsPerUnit/2
	if middle-half < low-rounding || middle+half > high+rounding {
		a.Skipped |= narrowLimits
	}
}

// clear ends when the arm is sound. Only a release brings it out of a stop, a fault or teaching, and that drops
// the arm, so it waits for an operator's reset.
func (m *master) clear(now time.Duration, out *drives.Outbox) {
	troubled, problem := m.trouble()
	late := now-m.since > setupTimeout
	for i := range m.joints {
		if j := &m.joints[i]; !j.flagged || m.status.unlinked&(1<<i) != 0 {
			j.axis.State, m.since = drives.Absent, now
			return
		}
	}
	switch {
	case troubled == nil:
		m.enter(off, now)
	case !m.wasReset || late:
		troubled.Fail(problem)
	case m.cycles%2 == 0:
		out.Add(release())
	default:
		out.Add(clearErrors())
	}
}

// trouble finds a fault of a joint, or else of the arm, which goes to the first joint.
func (m *master) trouble() (*drives.Axis, drives.Problem) {
	for i := range m.joints {
		if j := &m.joints[i]; j.flags&jointFaults != 0 {
			return j.axis, drives.Problem{Code: drives.DriveFault, Detail: m.status.word(j.flags)}
		}
	}
	// The arm stops itself for a joint's fault, so there is time for the flags that say which joint it is.
	awaitsFlags := m.status.state == stateJointFault && m.inState <= flagsAge && m.stage == following
	if m.status.state != stateNormal && m.status.state != stateLink && !awaitsFlags || m.status.control == controlTeach {
		return m.joints[0].axis, drives.Problem{Code: drives.DriveFault, Detail: m.status.word(0)}
	}
	return nil, drives.Problem{}
}
