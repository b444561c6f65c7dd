package safety

import (
	"math"
	"time"

	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
)

// The gate's margins. Motion keeps its limits to within 1%, so the gate only
// ever closes on a real mistake.
const (
	rateMargin     = 1.02 // on speed, acceleration and jerk
	positionMargin = 1e-5 // rad or m
	zoneMargin     = 1e-4 // m
)

// A Gate is the last check before the drives: no target reaches them except as
// Gate.Target. It takes nothing on trust from whatever made the target. Rates are
// differences of the targets that it has passed, and it does its own kinematics.
type Gate struct {
	cfg     *Config
	chain   kin.Chain
	period  time.Duration
	dt      float64 // s
	reach   float64 // m/rad: the joints' Reach, added up
	manual  bool
	joints  []gateJoint
	target  kin.Joints
	points  zone.Points
	pace    float64     // m/s of the fastest of them
	posture kin.Posture // scratch
	// An arm that starts on the wrong side of a zone may go no deeper than it is.
	zoneFloors [zone.MaxZones][zone.PointCount]float64
	guard      *collide.Guard // the same for the links
	sigma      sigmaFloor
	correction kin.Joints
	stop       stop // while the gate brakes
}

// gateJoint holds a joint's limits and history. Rates are per cycle.
type gateJoint struct {
	*kin.Joint
	maxStep, maxManualStep, maxAccel, maxJerk float64
	maxCorrection                             float64

	Rates             // of the target
	corrected Rates   // of its correction
	low, high float64 // the limits, widened to where the arm started if that is beyond them
}

// NewGate returns a gate for a chain, which it copies. Reset it before use.
func NewGate(chain *kin.Chain, cfg *Config, period time.Duration) *Gate {
	g := &Gate{cfg: cfg, chain: *chain, period: period, dt: period.Seconds(), manual: true}
	manual := Amount{cfg.ManualJointSpeed, cfg.ManualSpeed}
	for i := range chain.Robot.Joints {
		j := &chain.Robot.Joints[i]
		g.joints = append(g.joints, gateJoint{
			Joint: j, maxStep: j.Velocity * g.dt, maxManualStep: manual.Of(j) * g.dt,
			maxAccel: j.Acceleration * g.dt * g.dt, maxJerk: j.Jerk * g.dt * g.dt * g.dt,
			maxCorrection: cfg.Corrections[i].Bound.Of(j),
		})
	}
	g.guard = collide.NewModel(&g.chain, zone.Barriers(cfg.Zones)).NewGuard()
	g.SetTool(chain.Tool())
	return g
}

// Reset puts the gate at rest at q.
func (g *Gate) Reset(q *kin.Joints) {
	g.target, g.sigma, g.pace, g.stop.chosen = *q, sigmaFloor{}, 0, false
	for i := range g.joints {
		j := &g.joints[i]
		j.Rates, j.low, j.high = Rates{}, min(j.Min, q[i]), max(j.Max, q[i])
	}
	g.place()
}

// SetTool moves the tool point. Call it at rest.
func (g *Gate) SetTool(flangeFromTool kin.Pose) {
	g.chain.SetTool(flangeFromTool)
	g.reach = 0
	for i := range g.joints {
		g.reach += Reach(&g.chain, i)
	}
	g.place()
}

// SetManual turns manual mode's speed caps on or off. Call it at rest.
func (g *Gate) SetManual(manual bool) { g.manual = manual }

// Target is the last target that passed.
func (g *Gate) Target() *kin.Joints { return &g.target }

// Speed is a joint's commanded speed, as a magnitude.
func (g *Gate) Speed(joint int) float64 { return math.Abs(g.joints[joint].Step) / g.dt }

// Velocity is that speed with its sign.
func (g *Gate) Velocity(joint int) float64 { return g.joints[joint].Step / g.dt }

// AtRest reports whether the last target was the same as the one before.
func (g *Gate) AtRest() bool {
	for i := range g.joints {
		if g.joints[i].Step != 0 {
			return false
		}
	}
	return true
}

// Admit makes q the target, or returns why not and changes nothing; then Brake
// must supply this cycle's target. Only Cartesian motion is held to σ_min.
func (g *Gate) Admit(q *kin.Joints, cartesian bool) Cause {
	if cause := g.checkJoints(q); cause.Exists() {
		return cause
	}
	if *q == g.target {
		g.pace = 0
		g.advance(q)
		g.tighten()
		return Cause{}
	}
	if cartesian {
		g.chain.Evaluate(q, &g.posture)
		if cause := g.checkSigma(q); cause.Exists() {
			return cause
		}
	} else {
		g.chain.Place(q, &g.posture)
		g.sigma.known = false
	}
	points := zone.PointsOf(&g.posture)
	if cause := g.checkPoints(&points); cause.Exists() {
		return cause
	}
	if cause := g.checkLinks(&g.target, q); cause.Exists() {
		return cause
	}
	if cause := g.checkLinkSpeed(GateZoneSpeed, &g.target, q, g.dt, rateMargin, 0, zoneMargin); cause.Exists() {
		return cause
	}
	g.points = points
	g.advance(q)
	return Cause{}
}

// checkJoints holds each joint to its limits.
func (g *Gate) checkJoints(q *kin.Joints) Cause {
	for i := range g.joints {
		j := &g.joints[i]
		step := q[i] - g.target[i]
		accel := step - j.Step
		jerk := accel - j.Accel
		switch {
		case !kin.Finite(q[i]):
			return JointCause(GateNotFinite, i, 0, 0)
		case q[i] < j.low-positionMargin:
			return JointCause(GatePosition, i, q[i], j.Min)
		case q[i] > j.high+positionMargin:
			return JointCause(GatePosition, i, q[i], j.Max)
		case math.Abs(step) > rateMargin*j.maxStep:
			return JointCause(GateSpeed, i, math.Abs(step)/g.dt, j.Velocity)
		case g.manual && math.Abs(step) > rateMargin*j.maxManualStep:
			return JointCause(GateManualJointSpeed, i, math.Abs(step)/g.dt, j.maxManualStep/g.dt)
		case math.Abs(accel) > rateMargin*j.maxAccel:
			return JointCause(GateAcceleration, i, math.Abs(accel)/(g.dt*g.dt), j.Acceleration)
		case math.Abs(jerk) > rateMargin*j.maxJerk+roundingNoise(q[i]):
			return JointCause(GateJerk, i, math.Abs(jerk)/(g.dt*g.dt*g.dt), j.Joint.Jerk)
		}
	}
	return Cause{}
}

// roundingNoise is what differences of a large position carry, which matters beside a jerk.
func roundingNoise(position float64) float64 { return 0x1p-49 * math.Abs(position) }

// checkPoints holds the tool point, flange and elbow to the manual cap and the zones.
func (g *Gate) checkPoints(points *zone.Points) Cause {
	g.pace = 0
	for p := range zone.Point(zone.PointCount) {
		from, to := g.points[p], points[p]
		speed := to.Sub(from).Norm() / g.dt
		g.pace = max(g.pace, speed)
		if g.manual && speed > rateMargin*g.cfg.ManualSpeed {
			return Cause{Reason: GateManualSpeed, Point: p, Value: speed, Bound: g.cfg.ManualSpeed}
		}
		for i := range g.cfg.Zones {
			z := &g.cfg.Zones[i]
			if z.Rule == zone.SlowInside && !z.Ignores[p] && speed > rateMargin*z.Speed && z.Clearance(to) < -zoneMargin {
				return Cause{Reason: GateZoneSpeed, Point: p, Zone: uint8(i), Value: speed, Bound: z.Speed}
			}
		}
	}
	return g.checkBorders(&g.points, points)
}

// checkBorders returns a zone whose border a point crosses on a short way.
func (g *Gate) checkBorders(from, to *zone.Points) Cause {
	for i := range g.cfg.Zones {
		z := &g.cfg.Zones[i]
		for p := range zone.Point(zone.PointCount) {
			if z.Rule != zone.SlowInside && !z.Ignores[p] && !z.ClearAlong(from[p], to[p], g.zoneFloors[i][p]-zoneMargin) {
				return Cause{Reason: GateZone, Point: p, Zone: uint8(i)}
			}
		}
	}
	return Cause{}
}

func (g *Gate) advance(q *kin.Joints) {
	for i := range g.joints {
		j := &g.joints[i]
		step := q[i] - g.target[i]
		j.Rates, g.target[i] = j.after(step), q[i]
	}
}

// place finds the watched points at the target, and forgives the zones that they are in.
func (g *Gate) place() {
	g.guard.Begin(&g.target, collide.Gating)
	g.chain.Place(&g.target, &g.posture)
	g.points = zone.PointsOf(&g.posture)
	for i := range g.cfg.Zones {
		for p, point := range g.points {
			g.zoneFloors[i][p] = min(0, g.cfg.Zones[i].Clearance(point))
		}
	}
}

// tighten keeps, at rest, the ground that an arm beyond a limit has won back.
func (g *Gate) tighten() {
	g.guard.Ratchet(&g.target)
	g.sigma.known = false
	for i := range g.joints {
		j := &g.joints[i]
		j.low, j.high = min(j.Min, max(j.low, g.target[i])), max(j.Max, min(j.high, g.target[i]))
	}
	for i := range g.cfg.Zones {
		for p, point := range g.points {
			if floor := &g.zoneFloors[i][p]; *floor < 0 {
				*floor = min(0, max(*floor, g.cfg.Zones[i].Clearance(point)))
			}
		}
	}
}
