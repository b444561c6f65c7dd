package safety

import (
	"math"
	"time"

	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
)

const (
	// An arm whose targets rest may be a tenth of a margin beyond a bound for this long.
	lastingShare = 0.1
	lastingTime  = 1500 * time.Millisecond

	// A speed is too high once it has exceeded its cap by this factor in so many windows
	// in a row. A joint that jumps, or catches up on lost targets, shows in two at most.
	overspeed    = 1.2
	fastWindows  = 3
	speedWindow  = 20 * time.Millisecond
	windowCycles = 5 // the fewest in a window

	leastSigmaMargin = 0.005 // σ_min may fall to half of its floor, or by this much
)

// A MeasuredMonitor holds the arm, where its encoders say it is, to what the gate holds the targets to:
// joint limits, zones, its own links, speeds and σ_min. It does not need the targets to move, so it also guards an arm
// that a person moves.
//
// An arm may start on the wrong side of a bound. The bound then stands where the arm is, and follows it
// back in. Unlike the gate's, it stays through a disable, so that small losses cannot add up.
type MeasuredMonitor struct {
	gate   *Gate
	lag    time.Duration
	fade   float64 // what is left of a remembered speed after one cycle
	window time.Duration
	counts kin.Joints // each encoder's step, rad or m
	grain  float64    // m: the most that a point moves for one count of every joint

	q       kin.Joints
	placed  bool
	posture kin.Posture
	points  zone.Points

	forgiven   bool       // the bounds are to be taken from where the arm next is
	checked    kin.Joints // where it was last checked
	low, high  kin.Joints
	zoneFloors [zone.MaxZones][zone.PointCount]float64
	guard      *collide.Guard
	linkPace   float64       // as pace, of any link
	pace       float64       // m/s of the fastest planned point, fading because the servos lag
	beyond     time.Duration // for which the resting arm has been beyond a bound

	start        mark // of the speed window
	fast         int  // windows in a row with too high a speed
	sigma        sigmaFloor
	cartesianFor time.Duration
}

type mark struct {
	known  bool
	at     time.Duration
	q      kin.Joints
	points zone.Points
}

// NewMeasuredMonitor returns the monitor that shares a gate's limits, tool and mode.
func NewMeasuredMonitor(gate *Gate, counts *kin.Joints) *MeasuredMonitor {
	lag := gate.cfg.Lag(gate.period)
	m := &MeasuredMonitor{
		gate: gate, lag: lag, fade: math.Exp(-gate.dt / lag.Seconds()), window: max(speedWindow, windowCycles*gate.period),
		counts: *counts, forgiven: true, guard: gate.guard.NewGuard(),
	}
	for i := range gate.joints {
		m.grain += counts[i] * Reach(&gate.chain, i)
	}
	return m
}

// Observe takes in the encoders. Call it in every cycle, and before Check.
func (m *MeasuredMonitor) Observe(q *kin.Joints) {
	if !m.placed || *q != m.q {
		m.q, m.placed = *q, true
		m.gate.chain.Place(q, &m.posture)
		m.points = zone.PointsOf(&m.posture)
	}
}

// Tool is the tool point by the encoders.
func (m *MeasuredMonitor) Tool() kin.Vec3 { return m.points[zone.Tool] }

// Forgive accepts the arm where it is next checked. It is for when a fault has been
// raised, or the tool or a joint's zero has changed.
func (m *MeasuredMonitor) Forgive() { m.forgiven, m.placed, m.start.known = true, false, false }

// Skip stands for Check in a cycle in which the drives follow no targets. An arm that moves while it is
// off has fallen or been pushed, and is accepted where it comes to be.
func (m *MeasuredMonitor) Skip(off bool) {
	m.start.known, m.fast, m.cartesianFor = false, 0, 0
	for i := range m.gate.joints {
		if off && !m.forgiven && math.Abs(m.q[i]-m.checked[i]) > m.jointMargin(i, lastingShare*lastingShare) {
			m.forgiven = true
		}
	}
}

// Check returns a bound that the arm has crossed. Only Cartesian motion is held to σ_min.
func (m *MeasuredMonitor) Check(now time.Duration, cartesian bool) Cause {
	if m.pace *= m.fade; m.pace < 1e-9 {
		m.pace = 0 // before it fades into the slow subnormal numbers
	}
	m.pace = max(m.pace, m.gate.pace)
	m.paceLinks()
	if cause := m.checkPlace(); cause.Exists() {
		return cause
	}
	if cause := m.checkSpeed(now); cause.Exists() {
		return cause
	}
	cause := m.checkSigma(cartesian)
	m.checked = m.q
	return cause
}

func (m *MeasuredMonitor) jointMargin(joint int, share float64) float64 {
	return share*m.gate.cfg.MeasuredMargin.Of(m.gate.joints[joint].Joint) + 2*m.counts[joint]
}

func (m *MeasuredMonitor) zoneMargin(share float64) float64 {
	return share*m.gate.cfg.MeasuredZoneMargin + 2*m.grain + m.pace*m.lag.Seconds()
}

func (m *MeasuredMonitor) checkPlace() Cause {
	if m.forgiven {
		m.forgiven, m.beyond = false, 0
		m.openBounds()
	}
	lasting := m.findBreach(lastingShare)
	if !lasting.Exists() {
		m.beyond = 0
		return Cause{}
	}
	if m.gate.AtRest() {
		m.beyond += m.gate.period
	}
	if m.beyond > lastingTime {
		return lasting
	}
	return m.findBreach(1)
}

// openBounds lets findBreach draw the bounds in to where the arm is.
func (m *MeasuredMonitor) openBounds() {
	m.guard.Open(measuredRule)
	for i := range m.gate.joints {
		m.low[i], m.high[i] = math.Inf(-1), math.Inf(1)
	}
	for i := range m.gate.cfg.Zones {
		for p := range m.zoneFloors[i] {
			m.zoneFloors[i][p] = math.Inf(-1)
		}
	}
}

// findBreach returns a limit or zone that the arm is beyond by more than a share of its margin. On the way
// it keeps the ground that both the arm and its target have won back.
func (m *MeasuredMonitor) findBreach(share float64) Cause {
	g, breach := m.gate, m.findContact(share)
	for i := range g.joints {
		j, q, margin := &g.joints[i], m.q[i], m.jointMargin(i, share)
		if m.low[i] < j.Min || m.high[i] > j.Max {
			m.low[i], m.high[i] = max(m.low[i], min(j.Min, q, g.target[i])), min(m.high[i], max(j.Max, q, g.target[i]))
		}
		switch {
		case q < m.low[i]-margin:
			breach = JointCause(MeasuredPosition, i, q, j.Min)
		case q > m.high[i]+margin:
			breach = JointCause(MeasuredPosition, i, q, j.Max)
		}
	}
	margin := m.zoneMargin(share)
	for i := range g.cfg.Zones {
		z := &g.cfg.Zones[i]
		for p, point := range m.points {
			if z.Rule == zone.SlowInside || z.Ignores[p] {
				continue
			}
			clearance, floor := z.Clearance(point), &m.zoneFloors[i][p]
			if *floor < 0 {
				*floor = max(*floor, min(0, clearance, z.Clearance(g.points[p])))
			}
			if clearance < *floor-margin {
				breach = Cause{Reason: MeasuredZone, Point: zone.Point(p), Zone: uint8(i), Value: -clearance}
			}
		}
	}
	return breach
}

func (m *MeasuredMonitor) checkSpeed(now time.Duration) (cause Cause) {
	if m.start.known {
		if now-m.start.at < m.window {
			return Cause{}
		}
		cause = m.findOverspeed((now - m.start.at).Seconds())
	}
	m.start = mark{true, now, m.q, m.points}
	if m.fast++; !cause.Exists() {
		m.fast = 0
	}
	if m.fast < fastWindows {
		return Cause{}
	}
	return cause
}

// findOverspeed judges the way that the arm has come in a window of so many seconds.
func (m *MeasuredMonitor) findOverspeed(seconds float64) Cause {
	g := m.gate
	for i := range g.joints {
		j := &g.joints[i]
		top := j.Velocity
		if g.manual {
			top = min(top, j.maxManualStep/g.dt)
		}
		if way := math.Abs(m.q[i] - m.start.q[i]); way > overspeed*top*seconds+2*m.counts[i] {
			return JointCause(MeasuredJointSpeed, i, way/seconds, top)
		}
	}
	for p, point := range m.points {
		from := m.start.points[p]
		way := point.Sub(from).Norm()
		exceeds := func(top float64) bool { return way > overspeed*top*seconds+m.grain }
		if g.manual && exceeds(g.cfg.ManualSpeed) {
			return Cause{Reason: MeasuredManualSpeed, Point: zone.Point(p), Value: way / seconds, Bound: g.cfg.ManualSpeed}
		}
		for i := range g.cfg.Zones {
			z := &g.cfg.Zones[i]
			if z.Rule == zone.SlowInside && !z.Ignores[p] && exceeds(z.Speed) && max(z.Clearance(from), z.Clearance(point)) < -m.zoneMargin(lastingShare) {
				return Cause{Reason: MeasuredZoneSpeed, Point: zone.Point(p), Zone: uint8(i), Value: way / seconds, Bound: z.Speed}
			}
		}
	}
	return g.checkLinkSpeed(MeasuredZoneSpeed, &m.start.q, &m.q, seconds, overspeed, m.grain, m.zoneMargin(lastingShare)+m.linkPace*m.lag.Seconds())
}

func (m *MeasuredMonitor) checkSigma(cartesian bool) Cause {
	// The joints may still be on a joint move's path, which can pass through a singularity.
	if m.cartesianFor += m.gate.period; !cartesian {
		m.cartesianFor = 0
	}
	if m.cartesianFor <= m.lag {
		m.sigma.known = false
		return Cause{}
	}
	if m.sigma.known && m.q == m.checked {
		return Cause{}
	}
	chain, stop := &m.gate.chain, m.gate.cfg.SigmaStop
	chain.Evaluate(&m.q, &m.posture)
	if sigmaAbove(chain, &m.posture, stop) {
		m.sigma = sigmaFloor{true, stop}
		return Cause{}
	}
	if !m.sigma.known {
		m.sigma = sigmaFloor{true, chain.SigmaMin(&m.q)}
	}
	least := m.sigma.value - max(m.sigma.value/2, leastSigmaMargin)
	if least <= 0 || sigmaAbove(chain, &m.posture, least) {
		return Cause{}
	}
	return Cause{Reason: MeasuredSingularity, Value: chain.SigmaMin(&m.q), Bound: stop}
}
