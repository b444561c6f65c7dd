package mit

import (
	"time"

	"armd/internal/drives"
)

const (
	listenTime    = 20 * time.Millisecond // the bus must be free of other masters this long before a motor is touched
	probeInterval = 2 * time.Millisecond  // between two calls for motors that have not answered
)

// master runs one bus.
type master struct {
	codec  Codec
	flags  uint8 // of every frame but a probe
	motors []motor
	byNode [256]*motor
	reply  Reply

	listen  time.Duration
	started bool
	probeAt time.Duration
	probed  int // the motor that was last called for
}

// NewMaster returns the master of one bus.
func NewMaster(codec Codec, cfg *drives.Config, bus *drives.Bus, axes []*drives.Axis) drives.Master {
	m := &master{codec: codec, flags: bus.FrameFlags(), motors: make([]motor, len(axes)), listen: listenTime + 2*cfg.Period}
	for i, a := range axes {
		m.motors[i] = motor{axis: a, codec: codec, node: a.Drive.Node, settings: codec.Settings(cfg.Watchdog), ranges: a.Drive.Motor.Ranges}
		m.byNode[a.Drive.Node] = &m.motors[i]
	}
	return m
}

// Receive implements [drives.Master].
func (m *master) Receive(now time.Duration, f *drives.Frame) drives.Verdict {
	motor := m.byNode[m.codec.Addressee(f)]
	if motor == nil {
		return drives.Foreign
	}
	verdict := m.codec.Decode(f, &motor.axis.Drive, &motor.ranges, &m.reply)
	switch {
	case verdict == drives.Rival:
		m.probeAt = now + m.listen
	case verdict != drives.Accepted:
	case f.Flags&drives.FD != m.flags&drives.FD:
		motor.axis.Fail(drives.Problem{Code: drives.SetupMismatch, Sub: wrongFrames, Detail: uint32(f.Flags & drives.FD)})
	default:
		motor.receive(now, &m.reply)
	}
	return verdict
}

// Send implements [drives.Master].
func (m *master) Send(now time.Duration, out *drives.Outbox, _ *drives.Spare) {
	if !m.started {
		m.started, m.probeAt = true, now+m.listen
	}
	for i := range m.motors {
		motor := &m.motors[i]
		if motor.axis.TakeRestart() {
			motor.restart()
			m.probeAt = max(m.probeAt, now+m.listen)
		}
		if f, due := motor.next(now); due {
			f.Flags = m.flags
			out.Add(f)
		}
	}
	if now >= m.probeAt {
		m.probe(now, out)
	}
}

// probe calls for one absent motor. It does so in a classic frame, which a motor hears whether or not it is
// set to CAN FD, so that the answer shows which it is.
func (m *master) probe(now time.Duration, out *drives.Outbox) {
	for range m.motors {
		m.probed = (m.probed + 1) % len(m.motors)
		if motor := &m.motors[m.probed]; motor.stage == absent && !motor.axis.Failed() {
			out.Add(m.codec.Order(motor.node, AskState))
			m.probeAt = now + probeInterval
			return
		}
	}
}
