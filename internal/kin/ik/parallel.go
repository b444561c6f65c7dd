package ik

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
	mark := perpendicular(pitch.direction)
	target := base.uncarry(m1, c.goal.Apply(last.uncarry(m6, bend.uncarry(m5, pitch.point))))
	heading := base.unrotate(m1, c.goal.R.Apply(last.unrotate(m6, bend.unrotate(m5, mark))))

	var forearm orbit
	forearm.trace(elbow, forwards, pitch.point)
	reach := target.Sub(shoulder.point)
	first, second, count := c.roots(elbow, forearm.spread(shoulder.point).minus(reach.Dot(reach)/2))
	for k, m3 := range []move{first, second}[:count] {
		m2 := c.bring(shoulder, forearm.at(m3), target)
		c.set(shoulder, m2)
		c.set(elbow, m3)
		c.set(pitch, c.align(pitch, mark, elbow.unrotate(m3, shoulder.unrotate(m2, heading))))
		c.emit(branch + k)
	}
}
