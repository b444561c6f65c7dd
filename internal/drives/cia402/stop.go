package cia402

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// A drive is stopped by its PDO. One that does not answer that may be pre-operational, where it ignores PDOs and
// keeps its torque. So it is told by SDO as well, until its statusword shows no torque. If that fails too, armd
// withholds its signs of life, and leaves the stop to the drive's watchdog.

const (
	sdoPatience = 100 * time.Millisecond // for a silent drive to answer by SDO
	statusPoll  = 10 * time.Millisecond
	// restMargin is how long a joint must be seen at rest, beyond its brake's time, before a quick stop is ended.
	restMargin = 50 * time.Millisecond
)

// stopWatch follows a drive from the moment that it is told to stop.
type stopWatch struct {
	torque  bool // it may have torque. This lasts through a restart, until the drive is heard again.
	active  bool // and should not
	since   time.Duration
	silent  int           // cycles without a PDO
	heardAt time.Duration // when it last gave its statusword, by PDO or SDO
	pollAt  time.Duration
	starved bool // it is left to its watchdog

	anchor    int32 // the position that it has kept since restingAt
	restingAt time.Duration
	release   bool // the ramp of a quick stop that holds is over
}

// watchStop runs once a cycle for a running drive.
func (n *node) watchStop(now time.Duration) {
	w, a := &n.stop, n.axis
	wanted := a.Request >= drives.Follow && !n.dropped
	if w.silent++; w.silent == 1 {
		w.heardAt = now
	}
	switch {
	case wanted || !w.torque:
		*w = stopWatch{torque: wanted, silent: w.silent, heardAt: w.heardAt}
		return
	case !w.active:
		w.active, w.since, w.restingAt = true, now, now
	}
	overdue := now-w.since > a.StopTimeout()+sdoPatience
	if overdue {
		a.Fail(drives.Problem{Code: drives.StillOn, Detail: uint32(n.status)})
	}
	w.starved = w.starved || overdue || now-max(w.heardAt, w.since) > max(sdoPatience, 5*n.cfg.Period)
	n.wasStarved = n.wasStarved || w.starved

	const dither, creep = 4, 1e-4 // counts; rad or m
	if math.Abs(a.Distance(float64(w.anchor), float64(n.position))) > max(dither, creep*a.Drive.CountsPerUnit) ||
		n.power != QuickStopping || n.freeze.stuck || n.isSilent() {
		w.anchor, w.restingAt = n.position, now
	}
	w.release = w.release || n.setup.holdsInQuickStop && now-w.restingAt > a.Drive.Brake.Engage+restMargin
}

func (n *node) isSilent() bool { return n.stop.silent > n.cfg.MissedMoving+1 }

func (n *node) needsStopBySDO() bool { return n.stop.active && n.isSilent() }

// stopBySDO sends the controlword and reads the statusword, turn about.
func (n *node) stopBySDO(now time.Duration) {
	switch {
	case n.asked == Controlword:
		n.read(Statusword)
	case now >= n.stop.pollAt:
		n.stop.pollAt = now + statusPoll
		n.write(Controlword, 2, uint32(n.controlword()))
	}
}

// A watchdogState is how far a drive's watchdog is from the way that the set-up left it. One heartbeat feeds
// all drives of a bus, so those that are off are excused while it is withheld, and go on giving their positions.
type watchdogState uint8

const (
	armed watchdogState = iota
	excused
	rearming // written, and not yet read back
)

// tendsWatchdog reports whether the drive's watchdog has yet to be excused, or to be armed again.
func (n *node) tendsWatchdog(withholding bool) bool {
	if n.stage != running || n.axis.Drive.NodeGuarding || n.setup.skipped&lacksWatchdog != 0 {
		return false
	}
	if withholding {
		return n.watchdog != excused && !n.stop.torque
	}
	return n.watchdog != armed
}

func (n *node) tendWatchdog(withholding bool) {
	switch {
	case withholding:
		n.write(canopen.HeartbeatConsumer, 4, 0)
	case n.watchdog == excused:
		n.write(canopen.HeartbeatConsumer, 4, consumerEntry(n.cfg, &n.axis.Drive))
	default:
		n.read(canopen.HeartbeatConsumer)
	}
}

// judgeWatchdog takes the outcome of a transfer that tendWatchdog began.
func (n *node) judgeWatchdog(value uint32, abort canopen.Abort) {
	switch {
	case n.wrote && n.written == 0: // if it refused, it trips with the one that is left to its watchdog
		n.watchdog = excused
	case n.wrote && abort == 0:
		n.watchdog = rearming
	case abort == 0 && value == consumerEntry(n.cfg, &n.axis.Drive):
		n.watchdog = armed
	default:
		o := canopen.HeartbeatConsumer
		n.park(drives.Problem{Code: drives.NoWatchdog, Index: o.Index, Sub: o.Sub, Detail: uint32(abort)})
	}
}

// needsWithholding reports whether a drive is left to a watchdog that armd's heartbeat feeds, and no other drive of
// the bus still has its own stop to make.
func (m *master) needsWithholding() bool {
	starved := false
	for i := range m.nodes {
		switch n := &m.nodes[i]; {
		case n.axis.Drive.NodeGuarding:
		case n.stop.starved:
			starved = true
		case n.stop.torque:
			return false
		}
	}
	return starved
}
