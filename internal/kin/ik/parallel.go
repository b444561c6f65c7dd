package ik

import "math"

// solveParallel is the closed form for an arm whose second, third and fourth axes are parallel:
// a UR, or with the fifth absent a five-joint desktop arm.
//
// Those three joints move things in a plane, so they change no component along their direction.
// That gives two equations in the first and fifth joints, for the last axis's point and direction.
// The last joint follows from the orientation, and what remains is a planar 3R.
func (c *closedForm) solveParallel() {
	base, bend, last := &c.axes[0], &c.axes[4], &c.axes[5]
	normal := c.axes[1].direction
	var path orbit
	left, right := side{axis: bend}, side{axis: base}
	path.trace(bend, forwards, last.point)
	left.waves[0] = path.along(normal)
	path.swing(bend, forwards, last.direction)
	left.waves[1] = path.along(normal)
	path.trace(base, backwards, c.goal.Apply(last.point))
	right.waves[0] = path.along(normal)
	path.swing(base, backwards, c.goal.R.Apply(last.direction))
	right.waves[1] = path.along(normal)

	var ends pairs
	c.solvePair(&left, &right, &ends)
	for i := range ends.count {
		m1, m5 := ends.right[i], ends.left[i]
		m6 := c.align(last, c.goal.R.Unapply(base.rotate(m1, normal)), bend.unrotate(m5, normal))
		c.set(base, m1)
		c.set(bend, m5)
		c.set(last, m6)
		c.solvePlanar(m1, m5, m6, 2*i)
	}
}

// solvePlanar finds the three parallel joints, given the moves of the others.
func (c *closedForm) solvePlanar(m1, m5, m6 move, branch int) {
	base, shoulder, elbow, pitch, bend, last := &c.axes[0], &c.axes[1], &c.axes[2], &c.axes[3], &c.axes[4], &c.axes[5]
	target := base.uncarry(m1, c.goal.Apply(last.uncarry(m6, bend.uncarry(m5, pitch.point))))

	var forearm orbit
	forearm.trace(elbow, forwards, pitch.point)
	reach := target.Sub(shoulder.point)
	first, second, count := c.roots(elbow, forearm.spread(shoulder.point).minus(reach.Dot(reach)/2))
	if count == 0 {
		return
	}

	// The three angles add up to the heading in their plane, each in its own sense.
	mark := perpendicular(pitch.direction)
	heading := angleOf(c.align(pitch, mark, base.unrotate(m1, c.goal.R.Apply(last.unrotate(m6, bend.unrotate(m5, mark))))))
	shoulderSense, elbowSense := math.Copysign(1, shoulder.direction.Dot(pitch.direction)), math.Copysign(1, elbow.direction.Dot(pitch.direction))
	for k, m3 := range []move{first, second}[:count] {
		q2, q3 := angleOf(c.align(shoulder, forearm.at(m3).Sub(shoulder.point), reach)), angleOf(m3)
		c.q[shoulder.joint], c.q[elbow.joint], c.q[pitch.joint] = q2, q3, heading-shoulderSense*q2-elbowSense*q3
		c.emit(branch + k)
	}
}
