package motion

import (
	"math"

	"armd/internal/kin"
)

// Start takes a new motion, at any moment. It replaces the one in hand: a jog in the same direction
// only changes speed, a new setpoint bends the way to the old one, and anything else lets the arm
// brake on its path first. Only FollowPath needs the arm to be at rest.
func (g *Generator) Start(r *Request) Refusal {
	if refusal := g.vet(r); refusal != Accepted {
		return refusal
	}
	g.report.Activity, g.report.Outcome, g.report.Moving = Running, Unfinished, true
	g.tracked = false
	switch {
	case g.continuesJog(r):
		g.next.Kind, g.gain = 0, norm(&r.Rates, kin.MaxJoints)/norm(&g.active.Rates, kin.MaxJoints)
	case g.bendsToward(r):
		g.next.Kind, g.active, g.source, g.report.Kind = 0, *r, tracking, r.Kind
		g.tracker.aim(r)
	case g.atRest():
		g.begin(r)
	default:
		g.next = *r
	}
	return Accepted
}

func (g *Generator) vet(r *Request) Refusal {
	switch {
	case !r.wellFormed(g.n):
		return Malformed
	case r.Kind == JogElbow && g.n <= 6:
		return NoElbow
	case r.Kind == FollowPath && !g.atRest():
		return Busy
	case r.Kind == JogCylinder:
		if _, ok := g.jogCourse(r); !ok {
			return OnCylinderAxis
		}
	}
	return Accepted
}

// continuesJog reports whether r is the held jog in hand, perhaps at another speed.
func (g *Generator) continuesJog(r *Request) bool {
	a := &g.active
	if g.source != lookedAhead || g.lookahead.manual != g.manual || !r.Kind.IsJog() || r.Kind != a.Kind ||
		r.Travel != 0 || a.Travel != 0 || (r.Kind == JogFrame && r.Frame != a.Frame) {
		return false
	}
	difference := r.Rates
	difference.Scale(1/norm(&r.Rates, kin.MaxJoints), kin.MaxJoints)
	difference.AddScaled(-1/norm(&a.Rates, kin.MaxJoints), &a.Rates, kin.MaxJoints)
	return norm(&difference, kin.MaxJoints) < 1e-9
}

// bendsToward reports whether the tracker has, or could take, the arm that is on its way to a setpoint.
func (g *Generator) bendsToward(r *Request) bool {
	switch {
	case r.Kind != Servo && r.Kind != Stream:
		return false
	case g.source == tracking:
		return g.tracker.manual == g.manual && g.tracker.cartesian == r.Setpoint.cartesian()
	case g.source != lookedAhead || g.active.Kind != Servo || g.follower.atRest():
		return false
	}
	var joints axes
	g.follower.jointStates(&joints)
	return g.tracker.begin(&joints, r.Setpoint.cartesian(), g.manual)
}

// begin starts a motion from rest.
func (g *Generator) begin(r *Request) {
	g.active = *r
	g.next.Kind, g.gain, g.attempts, g.missed = 0, 1, 0, math.Inf(1)
	g.lookahead.plain, g.lookahead.manual, g.lookahead.jog, g.strayed = false, g.manual, r.Kind.IsJog(), false
	g.report.Kind, g.report.Limit, g.report.Tag, g.report.Fed = g.active.Kind, Limit{}, 0, 0
	if g.active.KeepOrientation {
		g.active.Target.R = g.ik.Posture.Tool.R
	}
	g.launch()
}

// launch sets the active request going from where the arm stands.
func (g *Generator) launch() {
	r, tool := &g.active, &g.ik.Posture.Tool
	g.attempts++
	g.report.Cartesian = r.Kind != JogJoints && r.Kind != FollowPath && (r.Kind != Stream || r.Setpoint.cartesian())
	goal := r.Travel
	if goal == 0 {
		goal = math.Inf(1)
	}
	switch r.Kind {
	case FollowPath:
		g.source = fed
		g.follower.begin(g.arm, effort{r.Acceleration, r.Jerk})
		return
	case Stream:
		g.beginTracking()
		return
	case Servo:
		twist := kin.PoseError(&r.Target, tool)
		if g.size(twist) < leastSpan {
			g.source = lookedAhead
			g.follower.begin(g.arm, unlimited)
			g.follower.seal(Limit{})
			return
		}
		g.lookahead.beginCourse(&g.q, Line(tool, twist), 1, pathSpeedOf(twist, r.Speed), jogMargin)
	case JogJoints:
		g.lookahead.beginStraight(&g.q, &r.Rates, goal, 1, jogMargin)
	case JogElbow:
		g.lookahead.beginElbow(&g.q, tool, r.Rates[0], goal)
	case JogFrame, JogTool, JogCylinder:
		c, ok := g.jogCourse(r)
		if !ok { // the arm came onto the axis while it braked
			g.finish(Held, Limit{Limiter: Unreachable})
			return
		}
		g.lookahead.beginCourse(&g.q, c, goal, 1, jogMargin)
	}
	g.source = lookedAhead
	g.follower.begin(g.arm, unlimited)
}

// beginTracking sends the tracker after the active request's target, from rest.
func (g *Generator) beginTracking() {
	var joints axes
	for i := range g.n {
		joints[i].p = g.q[i]
	}
	g.source = tracking
	g.tracker.begin(&joints, g.active.Setpoint.cartesian(), g.manual) // the stop from rest is always safe
	g.tracker.aim(&g.active)
}

// jogCourse is the path of a Cartesian jog, with s in seconds.
func (g *Generator) jogCourse(r *Request) (Course, bool) {
	tool, rates, frame := &g.ik.Posture.Tool, &r.Rates, r.Frame
	if r.Kind == JogCylinder {
		return cylinder(tool, &g.chain.Robot.Mount, rates[0], rates[1], rates[2])
	}
	if r.Kind == JogTool {
		frame = tool.R
	}
	linear, angular := kin.Vec([3]float64(rates[0:3])), kin.Vec([3]float64(rates[3:6]))
	return Line(tool, kin.Twist{Linear: frame.Apply(linear), Angular: frame.Apply(angular)}), true
}
