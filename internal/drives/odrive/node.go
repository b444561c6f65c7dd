package odrive

import (
	"math"
	"time"

	"armd/internal/drives"
)

// stage is where a drive is in its set-up:
//
//	absent → heard → disarming → clearing → proving → clearingAgain → running
//
// Each step after heard is taken on a heartbeat. One that shows the drive's own start-up leads from anywhere to
// calibrating, and from there to heard.
type stage uint8

const (
	absent        stage = iota
	calibrating         // only its watchdog is fed: a request for idle would break the calibration off
	heard               // waiting until the bus is known to have no other master
	disarming           // a dead master may have left it in closed loop
	clearing            // of old errors
	proving             // silence, in which its watchdog must expire
	clearingAgain       // of the watchdog's error
	running
)

const (
	setupTimeout  = 2 * time.Second        // for a drive to go idle and lose its errors
	lateHeartbeat = 35 * time.Millisecond  // slower ones earn a warning
	lostHeartbeat = 350 * time.Millisecond // three at the factory's rate
)

// settling is the cycles after which what a drive sends is younger than a command to it.
const settling = 3

// node is one drive.
type node struct {
	axis     *drives.Axis
	cfg      *drives.Config
	id       uint8
	firmware *firmware

	stage  stage
	since  time.Duration // when the stage began
	cycles int           // commands sent in the stage

	overdueAt time.Duration // when the watchdog's error was first missed

	latest        heartbeat
	unheard       time.Duration // since the last heartbeat, not counting stalls of the host
	promptlyHeard bool          // some heartbeat has followed the last one promptly
	heartbeats    int
	estimate      estimate
	sampled       bool
	located       bool // its estimates are known to be real

	power  power
	freeze freezeWatch
}

func (n *node) restart() {
	*n = node{axis: n.axis, cfg: n.cfg, id: n.id, firmware: n.firmware, freeze: n.freeze}
	n.axis.Skipped, n.axis.Calibrating = 0, false
}

func (n *node) enter(s stage, now time.Duration) { n.stage, n.since, n.cycles = s, now, 0 }

// talks reports whether the drive gets frames in this cycle. One that has failed and is not heard gets none once it
// has been told to stop, so that its watchdog acts if it has not obeyed.
func (n *node) talks() bool {
	if n.stage == running {
		return !n.axis.Failed() || n.axis.Request != drives.SwitchOff || n.unheard <= n.longestSilence() || n.power.cycles < prepareCycles
	}
	return n.stage == calibrating || n.stage >= disarming && n.stage != proving
}

func (n *node) longestSilence() time.Duration { return lostHeartbeat + 2*n.cfg.Period }

// command is this cycle's one command to the drive.
func (n *node) command(now time.Duration) drives.Frame {
	n.cycles++
	if n.unheard += n.cfg.Period; n.unheard > n.longestSilence() {
		n.loseHeartbeat()
	}
	switch {
	case n.stage == running:
		return n.operate(now)
	case n.stage == calibrating || n.stage == absent:
		return setZeroTorque(n.id) // a velocity would disturb its homing
	case n.stage == disarming:
		return setState(n.id, stateIdle)
	case n.cycles%2 == 0:
		return clearErrors(n.id, n.firmware)
	}
	return setZeroVelocity(n.id) // firmware 0.6 feeds its watchdog on setpoints alone
}

func (n *node) loseHeartbeat() {
	if n.stage == running {
		n.axis.Fail(drives.Problem{Code: drives.FeedbackLost})
		return
	}
	n.restart()
	n.axis.State = drives.Absent
}

func (n *node) receiveHeartbeat(now time.Duration, f *drives.Frame) drives.Verdict {
	h, ok := decodeHeartbeat(f, n.firmware)
	if !ok {
		return drives.Malformed
	}
	if n.stage == running {
		n.promptlyHeard = n.promptlyHeard || n.unheard <= lateHeartbeat+n.cfg.Period
		n.axis.Skipped &^= slowHeartbeat
		if !n.promptlyHeard {
			n.axis.Skipped |= slowHeartbeat
		}
	}
	n.latest, n.unheard, n.axis.Status = h, 0, h.status()
	n.heartbeats++
	n.axis.Calibrating = isStarting(h.state) || h.errors&n.firmware.startingError != 0
	switch {
	case n.axis.Calibrating:
		n.awaitStartUp(now)
	case n.stage == running:
		n.judge(h)
	case n.stage == calibrating:
		n.enter(heard, now)
	case !n.axis.Failed():
		n.setUp(h, now)
	}
	return drives.Accepted
}

// awaitStartUp leaves a drive to its own start-up, after which nothing that it has said still holds.
func (n *node) awaitStartUp(now time.Duration) {
	if n.stage == running {
		n.axis.Fail(drives.Problem{Code: drives.Rebooted})
	}
	n.enter(calibrating, now)
	n.axis.State, n.sampled, n.located = drives.Configuring, false, false
}

// setUp takes the next step, if the heartbeat shows that the last one is done.
func (n *node) setUp(h heartbeat, now time.Duration) {
	switch {
	case n.stage == absent:
		n.axis.State = drives.Configuring
		n.enter(heard, now)
	case n.stage == proving:
		n.judgeWatchdog(h, now)
	case n.stage == heard || n.cycles < settling:
	case h.state == stateIdle && n.stage == disarming:
		n.enter(clearing, now)
	case h.state == stateIdle && h.ofAxis == 0 && n.stage == clearing && n.axis.Drive.NoIdleWatchdog:
		n.axis.Skipped |= unprovedWatchdog
		n.enter(clearingAgain, now)
	case h.state == stateIdle && h.ofAxis == 0 && n.stage == clearing:
		n.enter(proving, now)
	case h.state == stateIdle && h.errors == 0 && n.sampled:
		n.enter(running, now)
		n.axis.State = drives.Idle
		n.freeze.remind(n.axis)
	case now-n.since < setupTimeout:
	case h.errors != 0:
		n.axis.Fail(drives.Problem{Code: drives.DriveFault, Detail: h.errors})
	case h.state != stateIdle:
		n.axis.Fail(drives.Problem{Code: drives.LeftState, Detail: h.status()})
	default:
		n.axis.Fail(drives.Problem{Code: drives.FeedbackLost})
	}
}

// judgeWatchdog waits for the watchdog's error. Which bit that is also tells the firmware.
func (n *node) judgeWatchdog(h heartbeat, now time.Duration) {
	silence := now - n.since
	switch {
	case h.errors&n.firmware.watchdogError != 0:
		n.enter(clearingAgain, now)
	case h.ofAxis == n.firmware.other().watchdogError:
		n.axis.Fail(drives.Problem{Code: drives.SetupMismatch, Detail: h.ofAxis})
	case silence <= n.cfg.Watchdog+n.cfg.Watchdog/10+2*n.cfg.Period:
	case n.overdueAt == 0 || n.overdueAt == now:
		n.overdueAt = now // these may have lain in the socket while the host was stalled; a later one decides
	case n.axis.Drive.AcceptNoWatchdog:
		n.axis.Skipped |= lacksWatchdog
		n.enter(clearingAgain, now)
	default:
		n.axis.Fail(drives.Problem{Code: drives.NoWatchdog, Detail: uint32(silence.Milliseconds())})
	}
}

func (n *node) receiveEstimate(f *drives.Frame) drives.Verdict {
	if f.Len == 0 {
		return drives.Foreign // a tool's request
	}
	e, ok := decodeEstimate(f)
	if !ok {
		if f.Len == 8 && math.IsNaN(e.position) {
			n.axis.ExplainSilence(0, noEstimate)
		}
		return drives.Malformed
	}
	n.estimate, n.sampled = e, true
	// Firmware 0.5.6 reports zeros until its first closed loop, wherever the motor is.
	if n.located = n.located || !n.firmware.startsAtZero || e != (estimate{}) || n.power.closedFor > settling; !n.located {
		n.axis.SampleUnknown()
		return drives.Accepted
	}
	n.axis.Sample(e.position)
	n.axis.SampleSpeed(e.velocity)
	n.freeze.watch(n.axis, e, n.cfg.Period)
	return drives.Accepted
}
