package motion

import (
	"math"

	"armd/internal/kin"
)

// source is what moves the targets.
type source uint8

const (
	nothing     source = iota
	lookedAhead        // the follower, on a track that the lookahead grows
	fed                // the follower, on a track that Feed grows
	tracking           // the tracker
)

// An arm with fewer than six joints has reached a setpoint that it misses by no more than a pose
// loses in print, in metres and radians.
const printedDistance, printedAngle = 1e-4, 5e-3

// Generator yields the joint targets, one step a cycle. It runs in the core.
type Generator struct {
	*arm
	q        kin.Joints
	ik       kin.CLIK // linearised at q
	manual   bool
	override float64

	source   source
	active   Request
	next     Request // starts once the arm is at rest; its Kind is 0 if there is none
	gain     float64 // the speed of the latest jog, as a multiple of the active one's
	attempts int     // of the active request
	missed   float64 // radians by which the last attempt at a setpoint missed its orientation
	tracked  bool    // the tracker has had its turn at this setpoint
	strayed  bool    // the jog has turned the tool otherwise than asked, for lack of joints
	report   Report

	follower  follower
	lookahead lookahead
	tracker   tracker
	lastFed   Knot
	cornered  bool // lastFed turns a corner
}

// NewGenerator makes a generator at rest at zero, in manual mode. It keeps its own copy of the chain.
func NewGenerator(chain *kin.Chain, settings Settings) *Generator {
	a := newArm(chain, settings)
	g := &Generator{arm: a, ik: kin.NewCLIK(a.chain), manual: true, override: 1}
	ahead := g.ik
	g.lookahead.bounds, g.tracker.bounds = newBounds(a, &ahead), newBounds(a, &ahead)
	g.ik.Linearise(&g.q)
	return g
}

// Target is the joint targets of the latest step.
func (g *Generator) Target() *kin.Joints { return &g.q }

// Posture is the arm at Target.
func (g *Generator) Posture() *kin.Posture { return &g.ik.Posture }

// SigmaMin is σ_min at Target.
func (g *Generator) SigmaMin() float64 { return g.ik.SigmaMin() }

// Chain is the generator's chain, with the tool in use. It must not be changed.
func (g *Generator) Chain() *kin.Chain { return g.chain }

// Report says what the generator is doing.
func (g *Generator) Report() Report {
	r := g.report
	if g.source == fed && !g.follower.sealed {
		r.Room = uint16(g.follower.room())
	}
	return r
}

// Reset drops all motion at once, and puts the targets at q.
func (g *Generator) Reset(q *kin.Joints) {
	g.next.Kind = 0
	if g.source != nothing {
		g.finish(Stopped, Limit{})
	}
	g.report.Limit, g.report.Moving = Limit{}, false
	if *q != g.q {
		g.q = *q
		g.ik.Linearise(q)
	}
}

// SetManual puts manual mode's caps on or off, from the next motion that starts at rest.
func (g *Generator) SetManual(manual bool) { g.manual = manual }

// SetOverride scales every speed by a share from 0.01 to 1, in mid-motion too.
func (g *Generator) SetOverride(share float64) {
	if within(share, 0.01, 1) {
		g.override = share
	}
}

// Fit says which tool's links are on the flange, as kin.Chain.Fitted does, while no motion is in hand.
func (g *Generator) Fit(tool uint8) { g.chain.Fitted = tool }

// SetTool moves the tool point, while no motion is in hand.
func (g *Generator) SetTool(flangeFromTool kin.Pose) Refusal {
	switch {
	case !flangeFromTool.Valid() || flangeFromTool.P.Norm() > mostValue:
		return Malformed
	case g.source != nothing:
		return Busy
	}
	g.chain.SetTool(flangeFromTool)
	g.ik.Linearise(&g.q)
	return Accepted
}

// Stop brakes on the path, and drops the motion.
func (g *Generator) Stop() {
	g.next.Kind = 0
	if g.source != nothing {
		g.report.Activity = Stopping
	}
}

// Pause brakes on the path, and keeps the motion for Resume.
func (g *Generator) Pause() {
	if g.report.Activity == Running {
		g.report.Activity = Paused
	}
}

// Resume goes on with a paused motion.
func (g *Generator) Resume() {
	if g.report.Activity == Paused {
		g.report.Activity = Running
	}
}

// Step advances the targets by one period, and factorizes the Jacobian there.
func (g *Generator) Step() {
	if g.next.Kind != 0 && g.report.Activity == Running && g.atRest() {
		g.begin(&g.next)
	}
	before := g.q
	switch g.source {
	case lookedAhead, fed:
		g.follow()
	case tracking:
		g.pursue()
	case nothing:
	}
	changed := g.q != before
	if changed {
		g.ik.Linearise(&g.q)
	}
	if g.atRest() {
		g.conclude()
	}
	g.report.Moving = changed || g.report.Activity == Running
}

func (g *Generator) atRest() bool {
	if g.source == tracking {
		return g.tracker.atRest()
	}
	return g.source == nothing || g.follower.atRest()
}

// throttle is the override, or zero while the arm is to come to rest.
func (g *Generator) throttle() float64 {
	if g.report.Activity != Running || g.next.Kind != 0 {
		return 0
	}
	return g.override
}

func (g *Generator) follow() {
	f := &g.follower
	if g.source == lookedAhead && !f.sealed && f.room() > 0 && f.length < f.horizon(g.curved) {
		var seen survey
		if p := f.at(f.count); g.lookahead.advance(p, &seen) {
			g.limitSpeed(p, f.most, &seen, g.lookahead.manual)
			f.push()
		}
		if g.lookahead.done {
			f.seal(g.lookahead.limit)
		}
	}
	if f.count == 0 {
		return
	}
	if th := (throttle{g.gain, g.throttle()}); !f.leap(th) {
		f.step(th)
	}
	f.position(&g.q)
	g.report.Limit, g.report.Cartesian, g.report.Tag = f.limit, f.at(0).cartesian, f.at(0).tag
	g.strayed = g.strayed || f.at(0).limiter == Orientation
	if g.throttle() == 0 || (g.source == lookedAhead && f.limit.Limiter == Starved) {
		g.report.Limit = Limit{}
	}
}

func (g *Generator) pursue() {
	if g.active.Kind == Servo && g.next.Kind == 0 && g.report.Activity == Running && g.tracker.settled() {
		// A line covers the last of the way exactly, or finds just what is in the way.
		g.next, g.tracked = g.active, true
		g.next.Target = g.tracker.setpoint
	}
	g.tracker.step(&g.ik, g.throttle())
	g.tracker.position(&g.q)
	g.report.Limit, g.report.Cartesian = g.tracker.limit, g.tracker.cartesian
}

// conclude ends the motion if it is over, now that the arm is at rest.
func (g *Generator) conclude() {
	f := &g.follower
	switch {
	case g.source == nothing || g.next.Kind != 0:
	case g.report.Activity == Stopping:
		g.finish(Stopped, Limit{})
	case g.source == tracking || !f.sealed || !f.atEnd():
	case g.source == lookedAhead && g.n > 6 && f.count == 0 && f.end.Limiter != Nothing && !g.lookahead.plain:
		// Steering away from one limit may be all that pushes the arm into another.
		g.lookahead.plain = true
		g.launch()
	case g.active.Kind == Servo && g.n < 6 && (f.end.Limiter == Nothing || g.onSetpoint(splineError)):
		g.refineOrientation()
	case g.active.Kind == Servo && g.n < 6 && f.end.Limiter == Unreachable && !g.tracked:
		// The tool of a planar or pan-tilt arm cannot follow every line, but can still get nearer.
		g.beginTracking()
	case g.active.Kind == Servo && g.n < 6 && f.end.Limiter == Unreachable && g.onSetpoint(printedDistance):
		g.finish(Arrived, Limit{})
	case f.end.Limiter != Nothing:
		g.finish(Held, f.end)
	default:
		g.finish(Arrived, Limit{})
	}
}

func (g *Generator) onSetpoint(within float64) bool {
	return g.active.Target.P.Sub(g.ik.Posture.Tool.P).Norm() < within
}

// refineOrientation ends a servo of an arm with fewer than six joints. On the way it has given
// position priority, so it turns the rest now, for as long as that helps.
func (g *Generator) refineOrientation() {
	const mostAttempts = 6
	missed := kin.PoseError(&g.active.Target, &g.ik.Posture.Tool).Angular.Norm()
	switch {
	case missed < splineError || g.active.KeepOrientation:
		g.finish(Arrived, Limit{})
	case missed <= g.missed/2 && g.attempts != mostAttempts:
		g.missed = missed
		g.launch()
	case missed < printedAngle:
		g.finish(Arrived, Limit{})
	default:
		g.finish(Arrived, Limit{Limiter: Orientation})
	}
}

func (g *Generator) finish(outcome Outcome, why Limit) {
	if g.strayed && why.Limiter == Nothing {
		why.Limiter = Orientation
	}
	g.source, g.missed = nothing, math.Inf(1)
	g.report.Activity, g.report.Outcome, g.report.Limit = Idle, outcome, why
}
