package ik

import (
	"math"

	"armd/internal/kin"
)

// solveWrist is the closed form for a positioner followed by up to three axes through one point:
// a spherical wrist, or the one- or two-axis wrist of a desktop arm or SCARA. The wrist cannot move
// that point, so the positioner places it, and the wrist makes up the orientation.
func (c *closedForm) solveWrist() {
	base, middle, third, last := &c.axes[0], &c.axes[1], &c.axes[2], &c.axes[5]
	centre := c.plan.tool
	if last.motion != absent {
		centre = last.point
	}
	var arms positions
	c.solvePositioner(centre, c.reach(centre), &arms)

	mark := perpendicular(last.direction)
	pointing, marking := c.point(last.direction), c.point(mark)
	var z1, x1 kin.Vec3
	for i := range arms.count {
		m1, m2, m3 := arms.right[i], arms.middle[i], arms.left[i]
		if i == 0 || m1 != arms.right[i-1] {
			c.set(base, m1)
			z1, x1 = base.unrotate(m1, pointing), base.unrotate(m1, marking)
		}
		c.set(middle, m2)
		c.set(third, m3)
		var z, x kin.Vec3
		if sense := c.plan.elbowSense; sense != 0 {
			both := move{m2.u*m3.u - sense*m2.v*m3.v, m2.v*m3.u + sense*m2.u*m3.v}
			z, x = middle.unrotate(both, z1), middle.unrotate(both, x1)
		} else {
			z, x = third.unrotate(m3, middle.unrotate(m2, z1)), third.unrotate(m3, middle.unrotate(m2, x1))
		}
		if !c.plan.square || !c.solveSquareWrist(m1, m3, z, x, mark, 2*i) {
			c.solveAnyWrist(m1, m3, z, x, mark, 2*i)
		}
	}
}

// solveAnyWrist turns the last axis to z, and a mark across that axis to x.
func (c *closedForm) solveAnyWrist(m1, m3 move, z, x, mark kin.Vec3, branch int) {
	roll, bend, last := &c.axes[3], &c.axes[4], &c.axes[5]
	// The roll must leave the last axis at its fixed angle to the bend.
	var cone orbit
	cone.swing(roll, backwards, z)
	first, second, count := c.roots(roll, cone.along(bend.direction).minus(bend.direction.Dot(last.direction)))
	if roll.motion != absent && c.free.has(roll.joint) {
		c.tied |= 1 << last.joint
	}
	for k, m4 := range []move{first, second}[:count] {
		m5 := c.align(bend, last.direction, cone.at(m4))
		c.set(roll, m4)
		c.set(bend, m5)
		c.set(last, c.align(last, mark, bend.unrotate(m5, roll.unrotate(m4, x))))
		c.emit(branch+k, c.shapeAt(m1, m3, m5))
	}
}

// solveSquareWrist is the same for a wrist of right angles, whose joints are Euler angles. It
// leaves one that is nearly straight to solveAnyWrist, and reports false.
func (c *closedForm) solveSquareWrist(m1, m3 move, z, x, mark kin.Vec3, branch int) bool {
	roll, bend, last := &c.axes[3], &c.axes[4], &c.axes[5]
	r, b := roll.direction, bend.direction
	u, v := z.Dot(b.Cross(r)), z.Dot(b) // the roll turns the way that the wrist bends from the one toward the other
	sin, cos := math.Sqrt(u*u+v*v), z.Dot(r)
	if sin < regularAbove {
		return false
	}
	c.clearance = min(c.clearance, sin)
	k, straight := 1/sin, c.plan.straight
	m5 := move{straight.u*cos - straight.v*sin, straight.v*cos + straight.u*sin}
	// The bend's axis now lies along r × z. The last joint is how far x has turned from the mark, as seen from that.
	across, along := k*x.Dot(r.Cross(z)), -k*x.Dot(r)
	markAcross, markAlong := mark.Dot(b), mark.Dot(b.Cross(last.direction))
	m6 := move{across*markAcross + along*markAlong, across*markAlong - along*markAcross}

	q4, q5, q6 := angleOf(move{k * u, k * v}), angleOf(m5), angleOf(m6)
	shape := c.shapeAt(m1, m3, m5)
	c.q[roll.joint], c.q[bend.joint], c.q[last.joint] = q4, q5, q6
	c.emit(branch, shape)
	flipped := c.emit(branch+1, shape/3*3+1-shape%3)
	flipped[roll.joint], flipped[bend.joint], flipped[last.joint] = q4+math.Pi, 2*c.plan.straightAngle-q5, q6+math.Pi
	return true
}
