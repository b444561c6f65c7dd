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
	startRetry   = 50 * time.Millisecond
	startTimeout = time.Second
	modeTimeout  = 10 * time.Second       // for the mode display to follow a request
	faultTimeout = 500 * time.Millisecond // for a fault to yield to resets
	readyTimeout = 5 * time.Second        // for a drive to finish its self-test or its stop
)

// node is the master's side of one drive.
type node struct {
	axis *drives.Axis
	cfg  *drives.Config
	id   uint8
	mode uint8

	stage   stage
	since   time.Duration // when the stage began
	retryAt time.Duration
	boot    boot
	setup   setup
	sdo     canopen.Transfer
	asked   canopen.Object // of the latest transfer after the set-up
	wrote   bool
	written uint32

	nextGuard time.Duration
	guarded   bool // it has answered a guard request, so its life guarding runs

	nmt       uint8 // its state, by its latest heartbeat
	pdoLength uint8 // of its first TPDO, which may be padded
	status    uint16
	power     PowerState
	position  int32
	samples   int    // since the drive was started
	emergency uint16 // the standing error code
	askCode   bool   // it has a fault, but no emergency message said which

	operating  bool // it reached Operating at armd's request, and must stay there
	dropped    bool // it did not stay: it is never again told to operate before a reset
	unfollowed int  // samples in a row in which it did not confirm that it follows

	wasStarved bool // armd has left it to its watchdog, since it was set up
	watchdog   watchdogState
	stop       stopWatch
	freeze     freezeWatch
	homing     homing
}

func newNode(cfg *drives.Config, a *drives.Axis) node {
	n := node{axis: a, cfg: cfg, id: a.Drive.Node, mode: modeOf(&a.Drive), setup: newSetup(cfg, &a.Drive)}
	n.restart()
	return n
}

// restart forgets all that is known of the drive, but for a stuck position and a stop that it has not confirmed.
func (n *node) restart() {
	*n = node{
		axis: n.axis, cfg: n.cfg, id: n.id, mode: n.mode, setup: n.setup,
		stage: booting, freeze: freezeWatch{stuck: n.freeze.stuck, position: n.freeze.position},
		stop: stopWatch{torque: n.stop.torque, starved: n.stop.torque},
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
		n.stop = stopWatch{}
		n.park(drives.Problem{Code: drives.Rebooted})
	case state == canopen.BootUp && n.stage != parked:
		n.restart()
		n.stop = stopWatch{} // the set-up begins with a quick stop
		n.setup.rewind()
		n.enter(settingUp, now)
	case state == canopen.Stopped || state == canopen.PreOperational:
		if n.nmt = state; n.stage == running && n.samples > overtaken {
			n.explainSilence()
			n.drop(drives.Problem{Code: drives.LeftState, Detail: uint32(n.status), Index: n.emergency, Sub: state})
		}
	case state == canopen.Operational:
		n.nmt = state
	case state != canopen.BootUp:
		return drives.Malformed
	}
	return drives.Accepted
}

// explainSilence passes on why a drive that armd has not left to its watchdog sends no PDOs.
func (n *node) explainSilence() {
	if !n.wasStarved {
		n.axis.ExplainSilence(n.emergency, n.nmt)
	}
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
func (n *node) hasChores(withholding bool) bool {
	if n.stage != running {
		return n.stage != parked
	}
	return n.sdo.Busy() || n.askCode || n.freeze.suspect || n.homing.stage != notHoming ||
		n.needsStopBySDO() || n.tendsWatchdog(withholding)
}

// doChores moves the node on, and sends what the spare bus time allows.
func (n *node) doChores(now time.Duration, busIsOurs, withholding bool, out *drives.Outbox, spare *drives.Spare) {
	switch n.stage {
	case booting:
		if busIsOurs {
			n.awaitBoot(now, out, spare)
		}
	case settingUp:
		n.setUp(now)
	case starting:
		n.start(now, out, spare)
	case clearing:
		n.clear(now)
	case running:
		n.advanceHoming(now)
		n.converse(now, withholding)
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
		if p := n.setup.answer(value, abort); p.Code != drives.OK {
			n.park(p)
			return
		}
	}
	if n.sdo.Busy() {
		return
	}
	switch t, ok := n.setup.pending(); {
	case !ok:
		n.finishSetUp(now)
	case t.size != 0:
		n.sdo.Write(n.id, t.object, t.size, t.value)
	default:
		n.sdo.Read(n.id, t.object)
	}
}

func (n *node) finishSetUp(now time.Duration) {
	n.axis.Skipped, n.axis.CannotHome = n.setup.skipped, n.setup.skipped&PreventsHoming != 0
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
		n.sdo = canopen.Transfer{}
		n.enter(clearing, now)
	case now-n.since > startTimeout:
		n.explainNoStart()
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
	case !n.setup.modeShown && (n.power != Faulted || elapsed <= faultTimeout):
		n.awaitMode(now)
	case n.power == SwitchOnDisabled || n.power == ReadyToSwitchOn:
		n.stage, n.emergency, n.axis.State = running, 0, drives.Idle
	case n.power == Faulted && elapsed > faultTimeout:
		n.stage, n.sdo = running, canopen.Transfer{} // where its fault is reported and looked into
		n.axis.Fail(drives.Problem{Code: drives.DriveFault, Detail: uint32(n.emergency)})
		n.askCode = n.emergency == 0
	case elapsed > readyTimeout:
		n.park(drives.Problem{Code: drives.EnableFailed, Detail: uint32(n.status)})
	}
}

func (n *node) read(o canopen.Object) {
	n.asked, n.wrote = o, false
	n.sdo.Read(n.id, o)
}

func (n *node) write(o canopen.Object, size uint8, value uint32) {
	n.asked, n.wrote, n.written = o, true, value
	n.sdo.Write(n.id, o, size, value)
}

// converse does by SDO what a running drive's PDOs cannot: it stops a silent drive, tends the watchdog, and reads
// a fault's code, or the true position when the PDO's seems stuck.
func (n *node) converse(now time.Duration, withholding bool) {
	if n.homing.stage != notHoming { // it has the SDO channel
		return
	}
	switch value, abort, done := n.sdo.Result(); {
	case !done:
	case n.asked == canopen.HeartbeatConsumer:
		n.judgeWatchdog(value, abort)
	case abort != 0:
	case n.asked == Statusword && n.isSilent():
		n.stop.heardAt = now
		n.takeStatus(uint16(value))
	case n.asked == ErrorCode && n.emergency == 0:
		n.emergency = uint16(value)
	case n.asked == ActualPosition:
		n.freeze.compare(n.axis, int32(value))
	}
	switch {
	case n.sdo.Busy():
	case n.needsStopBySDO():
		n.stopBySDO(now)
	case n.askCode:
		n.askCode = false
		n.read(ErrorCode)
	case n.freeze.suspect:
		n.freeze.suspect, n.freeze.asked = false, true
		n.read(ActualPosition)
	case n.tendsWatchdog(withholding):
		n.tendWatchdog(withholding)
	}
}
