package mit

import (
	"time"

	"armd/internal/drives"
)

// power is a running motor's way to torque:
//
//	read the timeout back → two answered commands → enable → two answers with torque → stiffness
//
// A motor that restarted while it was off has forgotten its timeout, and shows that in no other way. And one
// that is enabled takes up the last command that it heard, so that must be a fresh one. Stiffness comes last
// because a blocked bus may deliver the enable much later, when the joint is somewhere else.
type power struct {
	wanted    bool
	verified  bool
	askAt     time.Duration
	answered  int  // commands since verified
	asked     bool // enable has been sent
	confirmed int  // answers with torque since then
	dropped   bool // it lost its torque, and stays off until it is set up again
}

const freshCommands, confirmations = 2, 2

// operate is this cycle's frame for a motor that is set up.
func (m *motor) operate(now time.Duration) drives.Frame {
	a, p := m.axis, &m.power
	if wanted := a.Request >= drives.QuickStop && !p.dropped; wanted != p.wanted {
		*p = power{wanted: wanted, dropped: p.dropped, verified: a.Skipped&lacksTimeout != 0}
		m.cycles = 1
	}
	switch {
	case !p.wanted && m.cycles%2 == 1:
		return m.codec.Order(m.node, Disable)
	case !p.wanted: // so that no old command is left in it
		return m.codec.Command(m.node, &m.ranges, drives.Impedance{})
	case !p.verified && now >= p.askAt && m.cycles%2 == 1:
		p.askAt = now + answerTime
		return m.codec.Read(m.node, m.timeout().Index)
	case p.confirmed == 0 && a.Request == drives.Follow && p.answered >= freshCommands && m.cycles%2 == 1:
		p.asked, a.State = true, drives.Energised // from here the target must not follow a sagging joint
		return m.codec.Order(m.node, Enable)
	}
	command := a.Impedance()
	if p.confirmed < confirmations {
		command.Stiffness = 0
	}
	return m.codec.Command(m.node, &m.ranges, command)
}

func (m *motor) timeout() *Setting {
	for i := range m.settings {
		if m.settings[i].Role == Timeout {
			return &m.settings[i]
		}
	}
	panic("a codec has no timeout among its settings")
}

// judge compares a running motor's answer with what it was told.
func (m *motor) judge(r *Reply) {
	a, p := m.axis, &m.power
	switch {
	case r.Kind == StateReply:
		m.sample(r)
		m.judgeState(r)
	case r.Kind == FaultReply:
		a.Fail(drives.Problem{Code: drives.DriveFault, Detail: r.Fault})
	case r.Index != m.timeout().Index || !p.wanted || p.verified:
	case r.Value == m.timeout().Value:
		p.verified = true
	default:
		p.dropped = true
		a.Fail(drives.Problem{Code: drives.Rebooted})
	}
}

func (m *motor) judgeState(r *Reply) {
	a, p := m.axis, &m.power
	switch {
	case r.Fault != 0: // if it still has torque it goes on carrying the arm
		a.Fail(drives.Problem{Code: drives.DriveFault, Detail: r.Fault})
		p.dropped = p.dropped || !r.Enabled
	case p.confirmed > 0 && !r.Enabled:
		a.Fail(drives.Problem{Code: drives.LeftState, Detail: r.Status})
		p.dropped = true
	case p.verified:
		p.answered++
	}
	asked := p.asked && !p.dropped
	if asked && r.Enabled {
		p.confirmed = min(p.confirmed+1, confirmations)
	}
	switch {
	case asked && p.confirmed == confirmations:
		a.State = drives.Following
	case r.Enabled || asked:
		a.State = drives.Energised
	default:
		a.State = drives.Idle
	}
}

func (m *motor) sample(r *Reply) {
	a := m.axis
	a.Sample(r.Position)
	a.SampleSpeed(r.Speed)
	a.SampleTorque(r.Torque * a.Drive.CountsPerUnit)
	if r.Temperature != 0 {
		a.SampleTemperature(r.Temperature)
	}
}
