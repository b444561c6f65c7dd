package mit

import (
	"math"
	"time"

	"armd/internal/drives"
)

// stage is where a motor is in its set-up:
//
//	absent → clearing → configuring → running
type stage uint8

const (
	absent      stage = iota
	clearing          // of torque and old faults
	configuring       // each setting is read, and written and read again if it is wrong
	running
)

const (
	setupTimeout = 2 * time.Second // for each step
	// answerTime is left between two register frames. Old firmware loses an answer when frames crowd it.
	answerTime = 5 * time.Millisecond
	mostWrites = 3
)

// Values of [drives.Problem.Sub].
const (
	wrongFrames  = iota + 1 // Detail is the FD flag of the motor's answer
	foundEnabled            // another program left it with torque
)

// Bits of [drives.Axis.Skipped].
const (
	lacksTimeout = 1 << iota
	otherTorqueRange
)

// motor is one drive.
type motor struct {
	axis     *drives.Axis
	codec    Codec
	node     uint8
	settings []Setting
	ranges   drives.Ranges
	wasReset bool // an operator has asked for this set-up, so it may take torque away

	stage  stage
	since  time.Duration // when the stage, or the step in it, began
	cycles int           // since then
	latest Reply         // its last state

	setting  int // the one in hand
	writes   int // of that setting so far
	writeDue bool
	askAt    time.Duration

	power power
}

func (m *motor) restart() {
	*m = motor{axis: m.axis, codec: m.codec, node: m.node, settings: m.settings, ranges: m.ranges, wasReset: true}
	m.axis.Skipped = 0
}

func (m *motor) enter(s stage, now time.Duration) { m.stage, m.since, m.cycles = s, now, 0 }

// next is this cycle's frame for the motor, if it is due one.
func (m *motor) next(now time.Duration) (f drives.Frame, due bool) {
	m.cycles++
	switch {
	case m.stage == running:
		return m.operate(now), true
	case m.stage == absent || m.axis.Failed():
		return f, false
	case now-m.since > setupTimeout:
		m.giveUp()
		return f, false
	case m.stage == clearing && m.cycles%2 == 0:
		return m.codec.Order(m.node, ClearFault), true
	case m.stage == clearing:
		return m.codec.Order(m.node, Disable), true
	case now < m.askAt:
		return f, false
	}
	s := &m.settings[m.setting]
	if m.askAt = now + answerTime; m.writeDue {
		m.writeDue = false
		m.writes++
		return m.codec.Write(m.node, s.Index, s.Value), true
	}
	return m.codec.Read(m.node, s.Index), true
}

func (m *motor) giveUp() {
	switch {
	case m.stage == configuring:
		m.axis.Fail(drives.Problem{Code: drives.SetupRefused, Index: m.settings[m.setting].Index})
	case m.latest.Fault != 0:
		m.axis.Fail(drives.Problem{Code: drives.DriveFault, Detail: m.latest.Fault})
	case m.latest.Enabled:
		m.axis.Fail(drives.Problem{Code: drives.LeftState, Detail: m.latest.Status})
	default:
		m.axis.Fail(drives.Problem{Code: drives.FeedbackLost})
	}
}

func (m *motor) receive(now time.Duration, r *Reply) {
	if r.Kind == StateReply {
		m.latest, m.axis.Status = *r, r.Status
	}
	switch {
	case m.stage == running:
		m.judge(r)
	case m.axis.Failed():
	case m.stage == configuring && r.Kind == RegisterReply:
		m.configure(now, r)
	case r.Kind != StateReply:
	case m.stage == absent && r.Enabled && !m.wasReset:
		// It may be holding the arm in the air, and setting it up would let that fall.
		m.axis.State = drives.Configuring
		m.axis.Fail(drives.Problem{Code: drives.SetupRefused, Sub: foundEnabled})
	case m.stage == absent:
		m.axis.State = drives.Configuring
		m.enter(clearing, now)
	case m.stage == clearing && m.cycles >= 2 && !r.Enabled && r.Fault == 0:
		m.enter(configuring, now)
		m.askAt = now + answerTime
	}
}

// configure takes a register's value, and moves on to the next setting if it will do.
func (m *motor) configure(now time.Duration, r *Reply) {
	s := &m.settings[m.setting]
	switch {
	case r.Index != s.Index:
		return
	case s.Role > Timeout:
		if !m.takeRange(s.Role, float64(math.Float32frombits(r.Value))) {
			m.axis.Fail(drives.Problem{Code: drives.SetupMismatch, Index: s.Index, Detail: r.Value})
			return
		}
	case r.Value == s.Value:
	case m.writes < mostWrites:
		m.writeDue = true
		return
	case s.Role == Timeout && m.axis.Drive.AcceptNoWatchdog:
		m.axis.Skipped |= lacksTimeout
	case s.Role == Timeout:
		m.axis.Fail(drives.Problem{Code: drives.NoWatchdog, Index: s.Index, Detail: r.Value})
		return
	default:
		m.axis.Fail(drives.Problem{Code: drives.SetupMismatch, Index: s.Index, Detail: r.Value})
		return
	}
	m.since, m.writes, m.writeDue = now, 0, false
	if m.setting++; m.setting == len(m.settings) {
		m.enter(running, now) // it is Idle from its next state, which the new ranges decode
	}
}

// takeRange reports whether a range that the motor gives is one that a motor can have.
func (m *motor) takeRange(role Role, value float64) bool {
	const least, most = 0.1, 1000
	if !(value >= least && value <= most) {
		return false
	}
	switch role {
	case PositionRange:
		m.ranges.Position = value
	case SpeedRange:
		m.ranges.Speed = value
	default:
		if m.ranges.Torque = value; math.Abs(value/m.axis.Drive.Motor.Ranges.Torque-1) > 0.01 {
			m.axis.Skipped |= otherTorqueRange
		}
	}
	return true
}
