package piper

import (
	"time"

	"armd/internal/drives"
)

// stage is where the arm is:
//
//	absent → identifying → clearing → off → enabling → following → sinking → releasing → off
//
// A cut leads from enabling or following straight to releasing.
type stage uint8

const (
	absent      stage = iota
	identifying       // asking for its firmware
	clearing          // of old faults
	off               // armd sends nothing, so an arm that was left holding goes on holding
	enabling
	following
	sinking
	releasing
)

const (
	listenTime   = 50 * time.Millisecond // for another master
	askInterval  = 100 * time.Millisecond
	mostAsks     = 5
	setupTimeout = 2 * time.Second
	// flagsAge is how old the drivers' flags can be, and so the least time for which an order must be repeated.
	flagsAge = 60 * time.Millisecond
)

// Bits of [drives.Axis.Skipped], on the first joint.
const (
	unknownFirmware = 1 << iota
	oldZeros
	leftHolding
)

// joint is one of the arm's.
type joint struct {
	axis     *drives.Axis
	flags    uint8
	flagged  bool    // flags has come
	position float64 // thousandths of a degree
	target   float64
	stopped  bool    // target is where a quick stop found it
	restedAt float64 // the position from which rest is measured
}

// master runs one arm.
type master struct {
	period  time.Duration
	joints  [numJoints]joint
	gripper gripper

	stage    stage
	since    time.Duration
	cycles   int // in the stage
	wasReset bool

	status   status
	unheard  time.Duration // since the last status, not counting stalls of the host
	inState  time.Duration // since its state changed
	restFor  time.Duration
	text     firmwareText
	firmware version
	asks     int
}

func newMaster(cfg *drives.Config, _ *drives.Bus, axes []*drives.Axis) drives.Master {
	m := &master{period: cfg.Period}
	for _, a := range axes {
		if a.Drive.Auxiliary {
			m.gripper = gripper{axis: a, force: cfg.Gripper.Force}
		} else {
			m.joints[a.Drive.Node-1].axis = a
		}
	}
	return m
}

func (m *master) enter(s stage, now time.Duration) {
	m.stage, m.since, m.cycles, m.restFor = s, now, 0, 0
}

// Receive implements [drives.Master].
func (m *master) Receive(now time.Duration, f *drives.Frame) drives.Verdict {
	switch id := f.ID; {
	case f.Flags&drives.FD != 0:
		return drives.Foreign
	case id == idFirmware && m.stage == identifying:
		m.firmware = max(m.firmware, m.text.add(f))
	case isCommand(id) && f.Len == 8:
		if m.stage == identifying {
			m.since = now
		}
		return drives.Rival
	case !isFeedback(id):
		return drives.Foreign
	case f.Len != 8:
		return drives.Malformed
	case id == idStatus:
		m.takeStatus(now, decodeStatus(f))
	case id == idGripper:
		m.gripper.receive(f, m.stage >= off)
	case id >= idJoints:
		m.sample(2*int(id-idJoints), int32At(f, 0))
		m.sample(2*int(id-idJoints)+1, int32At(f, 4))
	case id >= idPose: // armd has its own kinematics
	case id >= idDriver:
		j := &m.joints[id-idDriver]
		flags, celsius := decodeDriver(f)
		j.flags, j.flagged = flags, true
		j.axis.SampleTemperature(celsius)
	case m.firmware >= firstTrueScale:
		speed, torque := decodeMotion(f, int(id-idMotion))
		m.joints[id-idMotion].axis.SampleSpeed(speed)
		m.joints[id-idMotion].axis.SampleTorque(torque)
	}
	return drives.Accepted
}

func (m *master) takeStatus(now time.Duration, s status) {
	if s.state != m.status.state {
		m.inState = 0
	}
	if m.status, m.unheard = s, 0; m.stage == absent {
		m.enter(identifying, now)
	}
}

func isCommand(id uint32) bool { return id >= idStop && id <= idLastMIT || id == idEnable }

func isFeedback(id uint32) bool {
	return id >= idStatus && id <= idGripper || id >= idDriver && id < idDriver+numJoints || id >= idMotion && id < idMotion+numJoints
}

// sample takes a joint's position, unless the arm only repeats the last that it heard.
func (m *master) sample(joint int, position float64) {
	if j := &m.joints[joint]; m.status.unlinked&(1<<joint) == 0 {
		j.position = position
		j.axis.Sample(position)
	}
}

// Send implements [drives.Master]. It sends at most five frames, for which the budget allows.
func (m *master) Send(now time.Duration, out *drives.Outbox, _ *drives.Spare) {
	m.cycles++
	m.unheard += m.period
	m.inState += m.period
	restart := false
	for i := range m.joints {
		restart = m.joints[i].axis.TakeRestart() || restart
	}
	if restart {
		m.restart(now)
	}
	switch m.stage {
	case absent:
	case identifying:
		m.identify(now, out)
	case clearing:
		m.clear(now, out)
	default:
		m.operate(now, out)
	}
	m.gripper.send(out, m.stage)
}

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
		m.enter(clearing, now)
	case m.firmware < firstFollower:
		first.Fail(drives.Problem{Code: drives.Unsupported, Detail: uint32(m.firmware)})
	default:
		if m.firmware < firstTrueZeros {
			first.Skipped |= oldZeros
		}
		m.enter(clearing, now)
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
