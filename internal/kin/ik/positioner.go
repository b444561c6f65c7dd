package ik

import "armd/internal/kin"

// positions holds the ways in which three joints can place a point.
type positions struct {
	pairs  // left is the third joint's move, right the first's
	middle [4]move
}

// solvePositioner brings a point to a target with the loop's first three axes, any of which may
// be prismatic or absent. That is the whole of a planar 2R, a polar RRP, an elbow 3R or a SCARA,
// and the arm under any spherical wrist.
//
// The middle joint keeps two things about a point unchanged. Both must be the same for the point as
// the third joint moves it, and for the target as the first joint moves it back.
func (c *closedForm) solvePositioner(point, target kin.Vec3, out *positions) {
	first, middle, third := &c.axes[0], &c.axes[1], &c.axes[2]
	var outer, inner orbit
	outer.trace(third, forwards, point)
	inner.trace(first, backwards, target)
	left, right := side{axis: third}, side{axis: first}
	left.waves[0], left.waves[1] = middle.invariants(&outer)
	right.waves[0], right.waves[1] = middle.invariants(&inner)
	c.solvePair(&left, &right, &out.pairs)
	for i := range out.count {
		out.middle[i] = c.bring(middle, outer.at(out.left[i]), inner.at(out.right[i]))
	}
}

// invariants are the two things about a point on an orbit that a's motion does not change.
func (a *axis) invariants(o *orbit) (wave, wave) {
	if a.motion == prismatic {
		x := perpendicular(a.direction)
		return o.along(x), o.along(a.direction.Cross(x))
	}
	return o.along(a.direction), o.spread(a.point)
}
