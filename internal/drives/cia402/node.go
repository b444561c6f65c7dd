package cia402

import (
	"encoding/binary"
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// stage is how far a drive has come:
//
//	booting → settingUp → starting → clearing → running
//
// A boot-up message leads back to settingUp, or from running to parked, as does any failure before running.
// Only a reset of the rack leads out of parked, to booting.
type stage uint8

const (
	parked    stage = iota // nothing is sent to it: its PDOs may mean anything
	booting                // resetting its communication
	settingUp              // working through the plan
	starting               // NMT start is sent; waiting for the first position
	clearing               // PDOs flow; getting it out of an old fault or out of operation
	running
)

const (
	firstBootRetry = 200 * time.Millisecond
	lastBootRetry  = time.Second
	startRetry     = 50 * time.Millisecond
	startTimeout   = time.Second
	modeTimeout    = 500 * time.Millisecond // for the mode display to follow a request
	faultTimeout   = 500 * time.Millisecond // for a fault to yield to resets
	readyTimeout   = 5 * time.Second        // for a drive to finish its self-test or its stop
)

// node is the master's side of one drive.
type node struct {
	axis *drives.Axis
	cfg  *drives.Config
	id   uint8
	mode uint8

	stage     stage
	since     time.Duration // when the stage, or the step of the set-up, began
	retryAt   time.Duration
	bootRetry time.Duration
	setup     setup
	sdo       canopen.Transfer
	reading   canopen.Object // what sdo is reading for a running drive's diagnosis

	nextGuard time.Duration
	guarded   bool // it has answered a guard request, so its life guarding runs

	status    uint16
	power     PowerState
	position  int32
	samples   int    // since the drive was started
	emergency uint16 // the standing error code
	askCode   bool   // it has a fault, but no emergency message said which

	operating  bool // it reached Operating at armd's request, and must stay there
	dropped    bool // it did not stay: it is never again told to operate before a reset
	unfollowed int  // samples in a row in which it did not confirm that it follows

	freeze freezeWatch
	homing homing
}

func newNode(cfg *drives.Config, a *drives.Axis) node {
	n := node{axis: a, cfg: cfg, id: a.Drive.Node, mode: modeOf(&a.Drive), setup: newSetup(cfg, &a.Drive)}
	n.restart()
	return n
}

// restart forgets all that is known of the drive, but for a stuck position.
func (n *node) restart() {
	*n = node{
		axis: n.axis, cfg: n.cfg, id: n.id, mode: n.mode, setup: n.setup,
		stage: booting, bootRetry: firstBootRetry, freeze: freezeWatch{stuck: n.freeze.stuck, position: n.freeze.position},
	}
	n.axis.State = drives.Absent
}

func (n *node) enter(s stage, now time.Duration) { n.stage, n.since, n.retryAt = s, now, now }

func (n *node) park(p drives.Problem) {
	n.stage, n.sdo = parked, canopen.Transfer{}
	n.axis.State = drives.Configuring
	n.axis.Fail(p)
}

func (n *node) receiveHeartbeat(now time.Duration, f *drives.Frame) drives.Verdict {
	// A heartbeat from before NMT start can lose arbitration to the first positions.
	const overtaken = 10
	state := f.Data[0]
	if n.axis.Drive.NodeGuarding && f.Len == 1 && state&^canopen.GuardToggle != canopen.BootUp {
		state &^= canopen.GuardToggle
		n.guarded = n.stage >= starting
	}
	switch {
	case f.Len != 1:
		return drives.Malformed
	case state == canopen.BootUp && n.stage == running:
		n.park(drives.Problem{Code: drives.Rebooted})
	case state == canopen.BootUp && n.stage != parked:
		n.restart()
		n.setup.rewind()
		n.enter(settingUp, now)
	case state == canopen.Stopped || state == canopen.PreOperational:
		if n.stage == running && n.samples > overtaken {
			n.drop(drives.Problem{Code: drives.LeftState, Detail: uint32(n.status), Index: n.emergency, Sub: state})
		}
	case state != canopen.Operational && state != canopen.BootUp:
		return drives.Malformed
	}
	return drives.Accepted
}

// receiveEmergency only notes the code. Drives also send warnings this way; the statusword says what is a fault.
func (n *node) receiveEmergency(f *drives.Frame) drives.Verdict {
	if f.Len != 8 {
		return drives.Malformed
	}
	n.emergency = binary.LittleEndian.Uint16(f.Data[:])
	return drives.Accepted
}

// hasChores reports whether the node may need to send anything but its target.
func (n *node) hasChores() bool {
	if n.stage != running {
		return n.stage != parked
	}
	return n.sdo.Busy() || n.askCode || n.freeze.suspect || n.homing.stage != notHoming
}

// doChores moves the node on, and sends what the spare bus time allows.
func (n *node) doChores(now time.Duration, busIsOurs bool, out *drives.Outbox, spare *drives.Spare) {
	switch n.stage {
	case booting:
		if busIsOurs && n.command(canopen.ResetCommunication, now, n.bootRetry, out, spare) {
			n.bootRetry = min(2*n.bootRetry, lastBootRetry)
		}
	case settingUp:
		n.setUp(now)
	case starting:
		n.start(now, out, spare)
	case clearing:
		n.clear(now)
	case running:
		n.advanceHoming(now)
		n.diagnose()
	case parked:
	}
	n.sdo.Send(now, out, spare)
}

// command sends an NMT command if it is due, and reports whether it did.
func (n *node) command(command uint8, now, retry time.Duration, out *drives.Outbox, spare *drives.Spare) bool {
	if now < n.retryAt || !spare.Take(out, drives.FrameBits(2)+drives.FrameBits(pdoBytes)) {
		return false
	}
	out.Add(canopen.NMT(command, n.id))
	n.retryAt = now + retry
	return true
}

func (n *node) setUp(now time.Duration) {
	if value, abort, done := n.sdo.Result(); done {
		if abort == canopen.AbortTimeout && n.axis.State == drives.Absent {
			n.restart()
			return
		}
		n.axis.State = drives.Configuring
		waiting := n.setup.plan[n.setup.next].action == confirmMode && now-n.since < modeTimeout
		switch p := n.setup.answer(value, abort); {
		case p.Code == drives.OK:
			n.since = now
		case !waiting:
			n.park(p)
			return
		}
	}
	if n.sdo.Busy() {
		return
	}
	switch st, writes, value := n.setup.pending(); {
	case st == nil:
		n.finishSetUp(now)
	case writes:
		n.sdo.Write(n.id, st.object, st.size, value)
	default:
		n.sdo.Read(n.id, st.object)
	}
}

func (n *node) finishSetUp(now time.Duration) {
	n.axis.Skipped = n.setup.skipped
	if n.axis.Drive.Wrap.Span == 0 {
		n.axis.Wrap = n.setup.positionRange()
	}
	n.enter(starting, now)
}

func (n *node) start(now time.Duration, out *drives.Outbox, spare *drives.Spare) {
	switch {
	case n.samples > 0 && n.freeze.stuck:
		n.recheckStuck()
	case n.samples > 0: // the rack now knows the position, so even the first target moves nothing
		n.enter(clearing, now)
	case now-n.since > startTimeout:
		n.park(drives.Problem{Code: drives.FeedbackLost})
	default:
		n.command(canopen.Start, now, startRetry, out, spare)
	}
}

// recheckStuck lets a drive start whose PDO was stuck, if that now agrees with its true position.
// The joint may be back at the very same count, as on an end stop, and then nothing else would show it.
func (n *node) recheckStuck() {
	value, abort, done := n.sdo.Result()
	switch moved := n.axis.Distance(float64(n.position), float64(int32(value))); {
	case !done && !n.sdo.Busy():
		n.sdo.Read(n.id, ActualPosition)
	case !done:
	case abort != 0:
		n.park(drives.Problem{Code: drives.FeedbackFrozen})
	case math.Abs(moved) > freezeAgreement:
		n.park(frozen(n.axis, moved))
	default:
		n.freeze.stuck = false
	}
}

func (n *node) clear(now time.Duration) {
	unguarded := n.axis.Drive.NodeGuarding && !n.guarded && !n.axis.Drive.AcceptNoWatchdog
	switch elapsed := now - n.since; {
	case unguarded && elapsed > startTimeout:
		n.park(drives.Problem{Code: drives.NoWatchdog})
	case unguarded:
	case n.power == SwitchOnDisabled || n.power == ReadyToSwitchOn:
		n.stage, n.emergency, n.axis.State = running, 0, drives.Idle
	case n.power == Faulted && elapsed > faultTimeout:
		n.stage = running // where its fault is reported and looked into
		n.axis.Fail(drives.Problem{Code: drives.DriveFault, Detail: uint32(n.emergency)})
		n.askCode = n.emergency == 0
	case elapsed > readyTimeout:
		n.park(drives.Problem{Code: drives.EnableFailed, Detail: uint32(n.status)})
	}
}

// diagnose reads what the PDO does not carry: a fault's code, or the true position when the PDO's seems stuck.
func (n *node) diagnose() {
	if n.homing.stage != notHoming { // it has the SDO channel
		return
	}
	switch value, abort, done := n.sdo.Result(); {
	case !done || abort != 0:
	case n.reading == ErrorCode && n.emergency == 0:
		n.emergency = uint16(value)
	case n.reading == ActualPosition:
		n.freeze.compare(n.axis, int32(value))
	}
	switch {
	case n.sdo.Busy():
		return
	case n.askCode:
		n.askCode, n.reading = false, ErrorCode
	case n.freeze.suspect:
		n.freeze.suspect, n.reading = false, ActualPosition
	default:
		return
	}
	n.sdo.Read(n.id, n.reading)
}
