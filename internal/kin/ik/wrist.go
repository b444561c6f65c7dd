package ik

import "math"

// solveWrist is the closed form for a positioner followed by up to three axes through one point:
// a spherical wrist, or the one- or two-axis wrist of a desktop arm or SCARA. The wrist cannot move
// that point, so the positioner places it, and the wrist makes up the orientation.
func (c *closedForm) solveWrist() {
	base, middle, third := &c.axes[0], &c.axes[1], &c.axes[2]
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
		c.set(base, m1)
		c.set(middle, m2)
		c.set(third, m3)
		z := third.unrotate(m3, middle.unrotate(m2, base.unrotate(m1, pointing)))
		x := third.unrotate(m3, middle.unrotate(m2, base.unrotate(m1, marking)))

		// The roll must leave the last axis at its fixed angle to the bend.
		var cone orbit
		cone.swing(roll, backwards, z)
		first, second, count := c.roots(roll, cone.along(bend.direction).minus(bend.direction.Dot(last.direction)))
		if roll.motion != absent && c.free.has(roll.joint) {
			c.tied |= 1 << last.joint
		}
		for k, m4 := range []move{first, second}[:count] {
			if k == 1 && c.plan.square && c.free == 0 {
				c.flipWrist()
				c.emit(2*i + k)
				break
			}
			m5 := c.align(bend, last.direction, cone.at(m4))
			c.set(roll, m4)
			c.set(bend, m5)
			c.set(last, c.align(last, mark, bend.unrotate(m5, roll.unrotate(m4, x))))
			c.emit(2*i + k)
		}
	}
}

// flipWrist turns one solution of a right-angled wrist into the other, at a fraction of the cost.
func (c *closedForm) flipWrist() {
	roll, bend, last := c.axes[3].joint, c.axes[4].joint, c.axes[5].joint
	c.q[roll], c.q[bend], c.q[last] = c.q[roll]+math.Pi, 2*c.plan.straight-c.q[bend], c.q[last]+math.Pi
}
