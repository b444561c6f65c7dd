package ik

import "math"

// side is one joint's share of two equations, left.waves[i] = right.waves[i]. Placing a point with
// three joints comes down to such a pair, and so does an arm with three parallel axes.
type side struct {
	axis  *axis
	waves [2]wave
}

// strengths are, roughly, the two singular values of the side's 2×2 coefficients.
func (s *side) strengths() (major, minor float64) {
	a, b := s.waves[0], s.waves[1]
	major = math.Sqrt(a.u*a.u + a.v*a.v + b.u*b.u + b.v*b.v)
	if major < vanishing {
		return major, 0
	}
	return major, math.Abs(a.u*b.v-a.v*b.u) / major
}

// principal is the unit mix of the two equations that the joint affects most.
func (s *side) principal() (x, y float64) {
	a, b := s.waves[0], s.waves[1]
	x, y = a.u, b.u
	if a.v*a.v+b.v*b.v > x*x+y*y {
		x, y = a.v, b.v
	}
	length := math.Sqrt(x*x + y*y)
	if length == 0 {
		return 1, 0
	}
	return x / length, y / length
}

func (s *side) mix(x, y float64) wave { return mix(x, s.waves[0], y, s.waves[1]) }

// invert gives the two parts of this side's move as waves of the other side's.
func (s *side) invert(other *side) (u, v wave) {
	a, b := s.waves[0], s.waves[1]
	k := 1 / (a.u*b.v - a.v*b.u)
	first, second := other.waves[0].minus(a.c), other.waves[1].minus(b.c)
	return mix(k*b.v, first, -k*a.v, second), mix(-k*b.u, first, k*a.u, second)
}

// pairs holds the solutions of a pair of equations.
type pairs struct {
	count       int
	left, right [4]move
}

func (p *pairs) add(left, right move) {
	if p.count < len(p.left) {
		p.left[p.count], p.right[p.count] = left, right
		p.count++
	}
}

// solvePair takes two quadratics where axes meet or are parallel, and a quartic where they do not.
func (c *closedForm) solvePair(left, right *side, out *pairs) {
	leftMajor, leftMinor := left.strengths()
	rightMajor, rightMinor := right.strengths()
	swapped := leftMinor > flat && (rightMinor <= flat || rightMinor > leftMinor)
	if swapped {
		left, right = right, left
		leftMajor, leftMinor, rightMajor, rightMinor = rightMajor, rightMinor, leftMajor, leftMinor
	}
	out.count = 0
	switch {
	case leftMinor > flat:
		c.conditioning = min(c.conditioning, leftMinor)
		c.solveCoupled(left, right, out)
	case leftMajor < vanishing && rightMinor > 1e-4*rightMajor:
		// Only one joint is in the equations, and together they fix its move.
		u, v := right.invert(left)
		if first, _, count := c.roots(left.axis, wave{}); count > 0 {
			out.add(first, right.axis.nearestMove(u.c, v.c))
		}
	case leftMajor < vanishing:
		x, y := right.principal()
		c.solveInTurn(left, right, y, -x, out)
	default:
		x, y := left.principal()
		c.solveInTurn(left, right, x, y, out)
	}
	if swapped {
		out.left, out.right = out.right, out.left
	}
}

// flat is the strength under which a side drops out of one mix of the equations.
const flat = 2e-11

// solveInTurn is for a left joint that appears only in the mix (x, y) of the equations.
func (c *closedForm) solveInTurn(left, right *side, x, y float64, out *pairs) {
	own, driving := left.mix(x, y), right.mix(x, y)
	first, second, count := c.roots(right.axis, right.mix(-y, x).minus(left.mix(-y, x).c))
	for _, r := range []move{first, second}[:count] {
		near, far, count := c.roots(left.axis, own.minus(driving.at(r)))
		for _, l := range []move{near, far}[:count] {
			out.add(l, r)
		}
	}
}

// nearestMove makes a true move of one that rounding has bent.
func (a *axis) nearestMove(u, v float64) move {
	if a.motion == prismatic {
		return a.moveOf(u)
	}
	length := math.Sqrt(u*u + v*v)
	if length == 0 {
		return still
	}
	return move{u / length, v / length}
}
