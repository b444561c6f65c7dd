package ik

// solveWrist is the closed form for a positioner followed by up to three axes through one point:
// a spherical wrist, or the one- or two-axis wrist of a desktop arm or SCARA. The wrist cannot move
// that point, so the positioner places it, and the wrist makes up the orientation.
func (c *closedForm) solveWrist() {
	first, middle, third := &c.axes[0], &c.axes[1], &c.axes[2]
	roll, bend, last := &c.axes[3], &c.axes[4], &c.axes[5]
	centre := c.plan.tool
	if last.motion != absent {
		centre = last.point
	}
	var arms positions
	c.solvePositioner(centre, c.goal.Apply(centre), &arms)

	mark := perpendicular(last.direction)
	pointing, marking := c.goal.R.Apply(last.direction), c.goal.R.Apply(mark)
	for i := range arms.count {
		m1, m2, m3 := arms.right[i], arms.middle[i], arms.left[i]
		c.set(first, m1)
		c.set(middle, m2)
		c.set(third, m3)
		z := third.unrotate(m3, middle.unrotate(m2, first.unrotate(m1, pointing)))
		x := third.unrotate(m3, middle.unrotate(m2, first.unrotate(m1, marking)))

		// The roll must leave the last axis at its fixed angle to the bend.
		var cone orbit
		cone.swing(roll, backwards, z)
		one, other, count := c.roots(roll, cone.along(bend.direction).minus(bend.direction.Dot(last.direction)))
		if roll.motion != absent && c.free.has(roll.joint) {
			c.tied |= 1 << last.joint
		}
		for k, m4 := range []move{one, other}[:count] {
			m5 := c.align(bend, last.direction, cone.at(m4))
			c.set(roll, m4)
			c.set(bend, m5)
			c.set(last, c.align(last, mark, bend.unrotate(m5, roll.unrotate(m4, x))))
			c.emit(2*i + k)
		}
	}
}
