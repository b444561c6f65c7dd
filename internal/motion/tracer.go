package motion

import (
	"math"

	"armd/internal/kin"
)

// mostKnots bounds one trace: some thousand turns of a joint.
const mostKnots = 1 << 16

// A Tracer lays whole paths as knots, by the lookahead and the bounds that a jog has in the cycle.
// It allocates, and is for one goroutine at a time.
type Tracer struct{ lookahead }

// NewTracer makes a tracer with its own copy of the chain.
func NewTracer(chain *kin.Chain, settings Settings) *Tracer {
	a := newArm(chain, settings)
	return &Tracer{lookahead{bounds: newBounds(a, new(kin.NewCLIK(a.chain)))}}
}

// A Trace is as much of a path as can be followed.
type Trace struct {
	Knots    []Knot  // from its start; that alone if it goes nowhere
	Limit    Limit   // what ends it early, if anything does
	Fraction float64 // of the way that it covers
	TooLong  bool    // it was given up at hundreds of turns of a joint
}

// Straight traces a line in joint space, at a share of the speed that the joints allow.
func (t *Tracer) Straight(from, to *kin.Joints, share float64) Trace {
	step := *to
	if step.AddScaled(-1, from, t.n); t.length(&step) < leastSpan {
		return Trace{Knots: []Knot{{Q: *from}}}
	}
	t.beginStraight(from, &step, 1, share*t.TopSpeed(&step), 0)
	t.headFor(from, to)
	return t.walk()
}

// Along traces a course up to s = 1, at this rate of s. If plain, a redundant arm does not steer
// away from its limits.
func (t *Tracer) Along(from *kin.Joints, c *Course, rate float64, plain bool) Trace {
	if _, twist := c.At(0); t.size(twist)+t.length(&c.SelfMotion) < leastSpan {
		return Trace{Knots: []Knot{{Q: *from}}}
	}
	t.plain = plain
	t.beginCourse(from, *c, 1, min(rate, mostValue), 0)
	return t.walk()
}

func (t *Tracer) walk() Trace {
	knots := append(make([]Knot, 0, 4), t.here.Knot)
	var laid piece
	var seen survey
	for !t.done && len(knots) <= mostKnots {
		if t.advance(&laid, &seen) {
			knots = append(knots, t.here.Knot)
		}
	}
	return Trace{Knots: knots, Limit: t.limit, Fraction: math.Min(t.here.s.p/t.goal, 1), TooLong: !t.done}
}

// Passes reports whether the bounds admit every piece between these knots.
func (t *Tracer) Passes(knots []Knot) bool {
	t.bounds.begin(&knots[0], 0, 1)
	var p piece
	var seen survey
	for i := 1; i < len(knots); i++ {
		to := knots[i]
		if p.join(&knots[i-1], &to, t.n); !t.short(&p) || t.admit(&knots[i-1], &to, &p, &seen).Limiter != Nothing {
			return false
		}
	}
	return true
}

// SlowsForBends reports whether a bend between these knots holds the arm below the speed that it could have otherwise.
func (t *Tracer) SlowsForBends(knots []Knot) bool {
	var p piece
	for i := 1; i < len(knots); i++ {
		p.join(&knots[i-1], &knots[i], t.n)
		t.limitByJoints(&p, unlimited, false)
		if p.limit.Limiter == JointAcceleration && p.speed < max(p.pathSpeed[0], p.pathSpeed[1]) {
			return true
		}
	}
	return false
}

// Between is the knot at a fraction of the piece between two others.
func (t *Tracer) Between(from, to *Knot, fraction float64) Knot {
	var p piece
	p.join(from, to, t.n)
	return p.knot(fraction)
}

// Length is the path length of a straight step in joint space.
func (t *Tracer) Length(step *kin.Joints) float64 { return t.length(step) }

// Pieces is how many pieces a straight step needs, not rounded.
func (t *Tracer) Pieces(step *kin.Joints) float64 { return t.sweep(step) / sweepPerPiece }

// TopSpeed is the path speed at which a joint reaches its speed limit, with these slopes.
func (t *Tracer) TopSpeed(slope *kin.Joints) float64 {
	speed, _ := t.straight(slope)
	return speed
}

// RunUp is ample path length in which to reach a path speed from rest, or to stop from it.
func (t *Tracer) RunUp(speed float64) float64 { return t.curved.stopDistance(speed) }

// Follow is the request that starts a path of knots, with its effort left to the joints' limits.
func Follow() Request {
	return Request{Kind: FollowPath, Acceleration: unlimited.acceleration, Jerk: unlimited.jerk}
}
