package cia402

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// homingStage is how far a drive has come through mode 6 and back:
//
//	leavingMode → enteringHoming → searching → halting → seeding → restoringMode → resuming
//
// Breaking off at any point still goes through the last three, so the drive always ends in its usual mode.
type homingStage uint8

const (
	notHoming      homingStage = iota
	leavingMode                // bit 4 goes low, so that it can rise
	enteringHoming             // mode 6 is requested and confirmed
	searching
	halting       // waiting for rest
	seeding       // the new target goes out before the mode that will use it
	restoringMode // requested and confirmed
	resuming      // waiting for the drive to confirm that it follows
)

type homing struct {
	stage     homingStage
	since     time.Duration
	samples   int   // the node's count when the stage began
	position  int32 // and its position then
	found     bool
	requested bool // the mode request is answered; its display is being read
}

const (
	settleSamples = 5 // before the statusword is believed to answer a new controlword
	searchToStart = 500 * time.Millisecond
	haltTimeout   = 5 * time.Second
)

func (h *homing) usesTargets() bool { return h.stage == notHoming || h.stage == resuming }

func (n *node) enterHoming(s homingStage, now time.Duration) {
	n.homing = homing{stage: s, since: now, samples: n.samples, position: n.position, found: n.homing.found && s > searching}
	n.sdo = canopen.Transfer{}
}

func (n *node) advanceHoming(now time.Duration) {
	h := &n.homing
	settled, elapsed := n.samples-h.samples >= settleSamples, now-h.since
	switch {
	case h.stage == notHoming:
	case n.axis.Failed(): // the reset will restore the mode
		n.enterHoming(notHoming, now)
	case h.stage < searching && n.axis.Request != drives.Home: // nothing has moved yet
		n.axis.EndSearch(false)
		n.enterHoming(seeding, now)
	case h.stage == searching && n.axis.Request != drives.Home:
		n.enterHoming(halting, now)
	case h.stage == enteringHoming:
		n.changeMode(ModeHoming, searching, now)
	case h.stage == restoringMode:
		n.changeMode(n.mode, resuming, now)
	case !settled:
	case h.stage == leavingMode || h.stage == seeding:
		n.enterHoming(h.stage+1, now)
	case h.stage == searching:
		n.judgeSearch(now, elapsed)
	case h.stage == halting && (h.found || n.hasHalted()):
		n.axis.EndSearch(h.found)
		n.enterHoming(seeding, now)
	case h.stage == resuming && (n.follows() || n.power != Operating):
		n.axis.EndHoming()
		n.enterHoming(notHoming, now)
	case elapsed > haltTimeout:
		n.failHoming()
	}
}

// hasHalted reports whether an interrupted search has come to rest, and if not starts to watch afresh. A drive
// may say so while it still ramps down, so the position must agree.
func (n *node) hasHalted() bool {
	const dither = 4 // counts
	h, d := &n.homing, &n.axis.Drive
	moved := math.Abs(n.axis.Distance(float64(h.position), float64(n.position)))
	h.samples, h.position = n.samples, n.position
	crawl := d.Homing.CreepSpeed * d.CountsPerUnit * n.cfg.Period.Seconds() // a fifth of the creep speed
	return n.power != Operating || n.status&bitStill != 0 && moved <= max(crawl, dither)
}

func (n *node) judgeSearch(now, elapsed time.Duration) {
	switch bits := n.status & (bitStill | bitFollowing | bitLagging); {
	case bits == bitStill|bitFollowing:
		n.homing.found = true
		n.enterHoming(halting, now)
	case bits&bitLagging != 0, bits == bitStill && elapsed > searchToStart, elapsed > n.axis.Drive.Homing.Timeout:
		n.failHoming()
	}
}

func (n *node) failHoming() {
	n.axis.Fail(drives.Problem{Code: drives.HomingFailed, Detail: uint32(n.status)})
}

// changeMode requests a mode, reads the display until it shows it, and then goes on to the next stage.
func (n *node) changeMode(mode uint8, next homingStage, now time.Duration) {
	h := &n.homing
	object := ModeRequest
	if h.requested {
		object = ModeDisplay
	}
	switch value, abort, done := n.sdo.Result(); {
	case !done && !n.sdo.Busy():
		n.sdo.Write(n.id, ModeRequest, 1, uint32(mode))
	case !done:
	case abort != 0:
		n.axis.Fail(drives.Problem{Code: drives.SetupRefused, Index: object.Index, Detail: uint32(abort)})
	case h.requested && uint8(value) == mode:
		n.enterHoming(next, now)
	case h.requested && now-h.since > modeTimeout:
		n.axis.Fail(drives.Problem{Code: drives.Unsupported, Index: object.Index, Detail: value})
	default:
		h.requested = true
		n.sdo.Read(n.id, ModeDisplay)
	}
}
