package ik

import (
	"math"

	"armd/internal/kin"
)

// Thresholds of the closed forms, in arm sizes or radians.
const (
	// vanishing is a lever so short that its joint counts as free.
	vanishing = 1e-10
	// touching is a gap so small that its two roots count as one double root.
	touching = 2e-12
	// grazing is a shortfall so small that its double root is worth verifying.
	grazing = 1e-8
)

// wave is the function u·m.u + v·m.v + c of one joint's move m.
type wave struct{ u, v, c float64 }

func (w wave) at(m move) float64        { return w.u*m.u + w.v*m.v + w.c }
func (w wave) minus(level float64) wave { return wave{w.u, w.v, w.c - level} }

// mix is a·w + b·x.
func mix(a float64, w wave, b float64, x wave) wave {
	return wave{a*w.u + b*x.u, a*w.v + b*x.v, a*w.c + b*x.c}
}

// orbit is the path centre + m.u·u + m.v·v of a point or direction that one joint moves.
type orbit struct {
	centre, u, v kin.Vec3
	straight     bool
}

// The senses in which a joint can act.
const (
	forwards  = 1.0
	backwards = -1.0
)

// trace sets o to the path of a point.
func (o *orbit) trace(a *axis, sense float64, point kin.Vec3) {
	if a.motion == prismatic {
		*o = orbit{centre: point, u: a.direction.Scale(sense), straight: true}
		return
	}
	o.swing(a, sense, point.Sub(a.point))
	o.centre = o.centre.Add(a.point)
}

// swing sets o to the path of a direction.
func (o *orbit) swing(a *axis, sense float64, direction kin.Vec3) {
	if a.motion != revolute {
		*o = orbit{centre: direction}
		return
	}
	radius := a.across(direction)
	o.centre, o.u, o.v, o.straight = direction.Sub(radius), radius, a.direction.Cross(radius).Scale(sense), false
}

func (o *orbit) at(m move) kin.Vec3 { return o.centre.AddScaled(m.u, o.u).AddScaled(m.v, o.v) }

// along is the orbit's component in a direction.
func (o *orbit) along(n kin.Vec3) wave { return wave{n.Dot(o.u), n.Dot(o.v), n.Dot(o.centre)} }

// spread is half the orbit's squared distance from a point.
func (o *orbit) spread(from kin.Vec3) wave {
	d := o.centre.Sub(from)
	if o.straight {
		return wave{d.Dot(o.u), 0.5, d.Dot(d) / 2}
	}
	return wave{d.Dot(o.u), d.Dot(o.v), (d.Dot(d) + o.u.Dot(o.u)) / 2}
}

// roots finds the moves of a at which w is zero: none, one or two.
func (c *closedForm) roots(a *axis, w wave) (first, second move, count int) {
	switch a.motion {
	case absent:
		return still, still, 1
	case prismatic:
		return c.slideRoots(a, w)
	}
	square := w.u*w.u + w.v*w.v
	lever := math.Sqrt(square)
	gap, count := c.meet(lever - math.Abs(w.c))
	if count == 0 {
		return still, still, 0
	}
	if lever < vanishing {
		return c.freeRoots(a)
	}
	// The roots lie either side of the direction (u, v), at an angle whose cosine is −c/lever.
	cos, sin := -w.c, math.Sqrt(gap*(lever+math.Abs(w.c)))
	if gap != lever-math.Abs(w.c) {
		square = lever * math.Sqrt(cos*cos+sin*sin)
	}
	cos, sin = cos/square, sin/square
	return move{w.u*cos - w.v*sin, w.v*cos + w.u*sin}, move{w.u*cos + w.v*sin, w.v*cos - w.u*sin}, count
}

func (c *closedForm) slideRoots(a *axis, w wave) (first, second move, count int) {
	if math.Abs(w.v) > vanishing {
		vertex := -w.u / (2 * w.v)
		gap, count := c.meet(-w.at(a.moveOf(vertex)) * math.Copysign(1, w.v))
		half := math.Sqrt(gap / math.Abs(w.v))
		return a.moveOf(vertex + half), a.moveOf(vertex - half), count
	}
	if math.Abs(w.u) > vanishing {
		c.clearance = min(c.clearance, math.Abs(w.u))
		return a.moveOf(-w.c / w.u), still, 1
	}
	if _, count := c.meet(-math.Abs(w.c)); count == 0 {
		return still, still, 0
	}
	return c.freeRoots(a)
}

// meet decides how many roots an equation has, given how far its wave reaches past zero, and
// returns the gap to compute them with.
func (c *closedForm) meet(gap float64) (float64, int) {
	if gap < -c.slack {
		c.shortfall = min(c.shortfall, -gap)
		return 0, 0
	}
	if math.Abs(gap) < c.clearance {
		c.clearance = math.Abs(gap)
	}
	switch {
	case c.mode == splitting:
		return max(math.Abs(gap), 1e-17), 2
	case gap > touching:
		return gap, 2
	case c.mode == sweeping:
		return 0, 2
	}
	return 0, 1
}

// freeRoots answers an equation that any move of a satisfies.
func (c *closedForm) freeRoots(a *axis) (first, second move, count int) {
	m := c.freeMove(a)
	if c.mode == sweeping {
		return m, m, 2
	}
	return m, m, 1
}

func (c *closedForm) freeMove(a *axis) move {
	c.free |= 1 << a.joint
	c.clearance = 0
	if a.motion == prismatic {
		return a.moveOf(c.wish[a.joint] / c.size)
	}
	return a.moveOf(c.wish[a.joint])
}

// align finds the move of a that brings one direction nearest another.
func (c *closedForm) align(a *axis, from, to kin.Vec3) move {
	if a.motion == absent {
		return still
	}
	from, to = a.across(from), a.across(to)
	cos, sin := from.Dot(to), a.direction.Dot(from.Cross(to))
	square := cos*cos + sin*sin
	if square < 1e-12 {
		short, long := min(from.Norm(), to.Norm()), max(from.Norm(), to.Norm())
		if long < vanishing {
			return c.freeMove(a)
		}
		c.clearance = min(c.clearance, short)
		if short < long/2 {
			c.shortfall = min(c.shortfall, long) // a double root was taken that is not quite one
		}
		if square < 1e-100 {
			return still
		}
	}
	k := 1 / math.Sqrt(square)
	return move{k * cos, k * sin}
}

// bring finds the move of a that brings one point nearest another.
func (c *closedForm) bring(a *axis, from, to kin.Vec3) move {
	if a.motion == prismatic {
		return a.moveOf(a.direction.Dot(to.Sub(from)))
	}
	return c.align(a, from.Sub(a.point), to.Sub(a.point))
}
