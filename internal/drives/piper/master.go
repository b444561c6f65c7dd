package piper

import (
	"time"

	"armd/internal/drives"
)

// stage is where the arm is:
//
//	absent → identifying → surveying → clearing → off → enabling → following → sinking → releasing → off
//
// A cut leads from enabling or following straight to releasing.
type stage uint8

const (
	absent      stage = iota
	identifying       // asking for its firmware
	surveying         // asking for its joints' limits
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

// Bits of [drives.Axis.Skipped], all but the first on the first joint alone.
const (
	narrowLimits = 1 << iota
	unknownFirmware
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
	case id == idLimits && f.Len == 8:
		m.compareLimits(decodeLimits(f))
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
	case surveying:
		m.survey(now, out)
	case clearing:
		m.clear(now, out)
	default:
		m.operate(now, out)
	}
	m.gripper.send(out, m.stage)
}
