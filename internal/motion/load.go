package motion

import "math"

// With path speed v, acceleration a and jerk j, a joint's own acceleration and jerk are
//
//	slope·a + bend·v²   and   slope·j + 3·bend·v·a + twist·v³,
//
// where slope, bend and twist are its first three derivatives by path length.

const (
	// brakingShare is the part of the path acceleration and jerk that a bend leaves free even at its
	// top speed, so that a stop can begin there.
	brakingShare = 0.2
	// crossShare is the part of the jerk left by twist·v³ that the term 3·bend·v·a may take.
	crossShare = 0.6
	// roundingShare is by how much rounding may carry a joint over a limit.
	roundingShare = 1e-6
)

// load bounds one joint's derivatives over a piece, each divided by the limit that it uses up.
type load struct {
	forward, backward  float64 // the slope either way, by the acceleration limit
	bendUp, bendDown   float64 // the bend either way, by the same
	slope, cross, rate float64 // |slope|, 3·|bend| and |twist|, by the jerk limit
}

// weigh finds the joints' loads on a piece, and the effort that they allow at a crawl.
func (a *arm) weigh(p *piece, ceiling effort) {
	p.crawl = ceiling
	for i := range a.joints {
		first := p.joints[i].derivative()
		second := first.derivative()
		third := second.derivative()
		leastSlope, mostSlope := first.hull()
		leastBend, mostBend := second.hull()
		acceleration, jerk := a.joints[i].Acceleration*p.span, a.joints[i].Jerk*p.span
		l := &p.loads[i]
		*l = load{
			forward: max(mostSlope, 0) / acceleration, backward: max(-leastSlope, 0) / acceleration,
			bendUp: max(mostBend, 0) / (acceleration * p.span), bendDown: max(-leastBend, 0) / (acceleration * p.span),
			slope: max(mostSlope, -leastSlope) / jerk, cross: 3 * max(mostBend, -leastBend) / (jerk * p.span),
			rate: third.magnitude() / (jerk * p.span * p.span),
		}
		p.crawl = effort{min(p.crawl.acceleration, 1/max(l.forward, l.backward)), min(p.crawl.jerk, 1/l.slope)}
	}
}

// bendSpeed is the highest path speed at which a joint still leaves brakingShare of this effort.
func (l *load) bendSpeed(crawl effort, below float64) float64 {
	const leastSpare = 0.02 // for a joint that hardly moves along the path, and only bends
	spare := 1 - max(leastSpare, brakingShare*crawl.acceleration*max(l.forward, l.backward))
	speed := min(below, math.Sqrt(spare/max(l.bendUp, l.bendDown)))

	spare = 1 - max(5*leastSpare, brakingShare*crawl.jerk*l.slope)
	leaves := func(v float64) bool {
		// A stop from a low speed is over before its deceleration has built up.
		braking := brakingShare * min(crawl.acceleration, math.Sqrt(crawl.jerk*v))
		return l.cross*v*braking+l.rate*v*v*v <= spare
	}
	if leaves(speed) {
		return speed
	}
	// Either term alone sets a bound, and the answer is over half of the lower one.
	linear := spare / (l.cross * brakingShare)
	high := min(speed, math.Cbrt(spare/l.rate), max(linear/crawl.acceleration, math.Cbrt(linear*linear/crawl.jerk)))
	return bisect(high, 10, leaves)
}

// accelerationAt is the path acceleration, or deceleration, that the joints leave at any speed up to v.
func (p *piece) accelerationAt(v float64, braking bool) float64 {
	v = min(v, p.speed)
	square, inverse := v*v, 1/p.crawl.acceleration
	need := func(share, spare float64) {
		if share > inverse*spare {
			inverse = share / spare
		}
	}
	for i := range p.loads[:p.n] {
		l := &p.loads[i]
		up, down := l.forward, l.backward
		if braking {
			up, down = down, up
		}
		need(up, 1-l.bendUp*square)
		need(down, 1-l.bendDown*square)
		need(l.cross*v, crossShare*(1-l.rate*square*v))
	}
	return 1 / inverse
}

// jerkAt is the path jerk that the joints leave at any speed up to v and acceleration up to ±a.
// If they leave none it is a trace, so that there is still a ramp to be refused.
func (p *piece) jerkAt(v, a float64) float64 {
	v = min(v, p.speed)
	jerk := p.crawl.jerk
	for i := range p.loads[:p.n] {
		l := &p.loads[i]
		if spare := 1 - v*(l.cross*a+l.rate*v*v); spare < jerk*l.slope {
			jerk = spare / l.slope
		}
	}
	return max(jerk, 1e-3*p.crawl.jerk)
}

// strain bounds the motion along a path over some time.
type strain struct{ speed, acceleration, deceleration, jerk float64 }

// bears reports whether any motion within a strain keeps every limit on this piece, and if not, which it passes.
func (p *piece) bears(s *strain) (Limit, bool) {
	const whole = 1 + roundingShare
	if !(s.speed <= p.ceiling*(1+1e-9)) {
		if p.ceiling < p.speed {
			return Limit{}, false
		}
		return p.limit, false
	}
	square, either := s.speed*s.speed, max(s.acceleration, s.deceleration)
	for i := range p.loads[:p.n] {
		l := &p.loads[i]
		up, down := whole-l.bendUp*square, whole-l.bendDown*square
		if !(l.forward*s.acceleration <= up && l.backward*s.deceleration <= up &&
			l.backward*s.acceleration <= down && l.forward*s.deceleration <= down &&
			l.slope*s.jerk+s.speed*(l.cross*either+l.rate*square) <= whole) {
			return Limit{Limiter: JointAcceleration, Index: uint8(i)}, false
		}
	}
	return Limit{}, true
}
