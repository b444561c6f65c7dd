package odrive

import (
	"math"
	"time"

	"armd/internal/drives"
)

const (
	// prepareCycles alternate mode and setpoint before closed loop is asked for. Neither can be read back,
	// so each is sent three times.
	prepareCycles = 6
	// A stop ends when the joint has slowed to this share of its speed limit, or after longestStop.
	stoppedShare = 0.01
	longestStop  = 400 * time.Millisecond
)

// power is a running drive's way into closed loop and out of it.
type power struct {
	want   drives.Request
	since  time.Duration // when want changed
	cycles int           // since then, or since the last attempt to arm

	asked      bool // closed loop has been asked for
	askedAfter int  // that many heartbeats
	closedFor  int  // cycles since a heartbeat first showed it
	blindFor   int  // cycles left of taking over the position of a drive that was armed without it
	released   bool // the stop is over
	dropped    bool // it failed, and stays off until it is set up again
	lastTarget float64
	lastSentAt time.Duration
}

// judge compares a running drive's heartbeat with what it was told.
func (n *node) judge(h heartbeat) {
	a, p := n.axis, &n.power
	wanted := a.Request >= drives.Follow && !p.dropped
	switch {
	case h.errors != 0:
		n.drop(drives.Problem{Code: drives.DriveFault, Detail: h.errors})
	case wanted && p.asked && h.state == stateClosedLoop:
		if p.closedFor = max(p.closedFor, 1); p.blindFor == 0 {
			a.State = drives.Following
		}
		return
	case wanted && a.State == drives.Following, h.state != stateIdle && a.State == drives.Idle:
		n.drop(drives.Problem{Code: drives.LeftState, Detail: h.status()})
	case p.asked && n.heartbeats <= p.askedAfter+2:
		return // it may be older than the request
	}
	a.State = drives.Energised
	if h.state == stateIdle {
		if a.State = drives.Idle; p.asked {
			p.asked, p.cycles, p.closedFor = false, 0, 0 // if torque is still wanted, try again
		}
	}
}

func (n *node) drop(p drives.Problem) {
	n.power.dropped = true
	n.axis.Fail(p)
}

func (n *node) operate(now time.Duration) drives.Frame {
	a, p := n.axis, &n.power
	if a.Request != p.want {
		p.want, p.since, p.cycles, p.released = a.Request, now, 0, false
	}
	if p.cycles++; p.closedFor > 0 {
		p.closedFor = min(p.closedFor, settling) + 1
	}
	switch {
	case p.want >= drives.Follow && !p.dropped && !p.asked:
		return n.arm(now)
	case p.want >= drives.Follow && !p.dropped && p.blindFor > 0:
		return n.takeOver(now)
	case a.State == drives.Idle && !n.located:
		return setZeroVelocity(n.id)
	case p.want >= drives.Follow && !p.dropped, a.State == drives.Idle:
		return n.setpoint(now)
	case p.cycles%2 == 0:
		return setZeroVelocity(n.id)
	case p.want == drives.QuickStop && !p.dropped && !n.hasStopped(now):
		return setMode(n.id, controlVelocity) // which holds the joint without trusting its position
	}
	return setState(n.id, stateIdle)
}

// arm asks for closed loop only once at a time: asked again, a drive would leave it and enter it anew.
// A drive whose position is not known is armed at zero speed.
func (n *node) arm(now time.Duration) drives.Frame {
	p := &n.power
	if p.cycles == 1 {
		if p.blindFor = 0; !n.located {
			p.blindFor = 2 * prepareCycles
		}
	}
	switch {
	case p.cycles > prepareCycles:
		p.asked, p.askedAfter = true, n.heartbeats
		n.axis.State = drives.Energised // from here the target must not follow a sagging joint
		return setState(n.id, stateClosedLoop)
	case p.blindFor > 0 && p.cycles%2 == 1:
		return setMode(n.id, controlVelocity)
	case p.blindFor > 0:
		return setZeroVelocity(n.id)
	case p.cycles%2 == 1:
		return setMode(n.id, controlPosition)
	}
	return n.setpoint(now)
}

// takeOver waits for a drive that was armed at zero speed to show its position. It then gives it that as its
// setpoint several times, before the mode that uses it.
func (n *node) takeOver(now time.Duration) drives.Frame {
	p := &n.power
	if !n.located || p.closedFor == 0 {
		return setZeroVelocity(n.id)
	}
	if p.blindFor--; p.blindFor < prepareCycles && p.blindFor%2 == 1 {
		return setMode(n.id, controlPosition)
	}
	return n.setpoint(now)
}

func (n *node) hasStopped(now time.Duration) bool {
	d, p := &n.axis.Drive, &n.power
	slow := math.Abs(n.estimate.velocity) < stoppedShare*d.MaxSpeed*d.CountsPerUnit
	elapsed := now - p.since
	p.released = p.released || elapsed > d.Brake.Engage && p.cycles > 2 && (slow || elapsed > longestStop)
	return p.released
}

func (n *node) setpoint(now time.Duration) drives.Frame {
	p, target := &n.power, n.axis.Target()
	var velocity float64
	if n.axis.State == drives.Following {
		velocity = (target - p.lastTarget) / max(now-p.lastSentAt, n.cfg.Period).Seconds()
	}
	p.lastTarget, p.lastSentAt = target, now
	return setPosition(n.id, target, velocity)
}

// freezeWatch finds a position that stands still while the drive's own velocity says that the joint moves.
// A blocked joint shows neither, and is left to the following-error check.
type freezeWatch struct {
	position float64
	travel   float64 // by the velocities reported since position last changed, in turns
	samples  int     // of those, the ones that were not zero
	stuck    bool    // lasts through resets, until position changes
}

const (
	freezeSamples = 8
	freezeTravel  = 0.001 // turns
)

func (w *freezeWatch) watch(a *drives.Axis, e estimate, period time.Duration) {
	if e.position != w.position {
		*w = freezeWatch{position: e.position}
		return
	}
	if e.velocity == 0 { // so one estimate that came twice, just before the joint was blocked, proves nothing
		return
	}
	w.samples++
	w.travel += e.velocity * period.Seconds()
	if !w.stuck && w.samples >= freezeSamples && math.Abs(w.travel) > freezeTravel && a.State == drives.Following {
		w.stuck = true
		w.remind(a)
	}
}

// remind fails the drive if its position is known to be stuck.
func (w *freezeWatch) remind(a *drives.Axis) {
	if w.stuck {
		a.Fail(drives.Problem{Code: drives.FeedbackFrozen, Value: w.travel * a.Drive.Sign / a.Drive.CountsPerUnit})
	}
}
