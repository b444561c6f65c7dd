package ik

import (
	"math"

	"armd/internal/kin"
)

// plane is what solveParallel needs of an arm, whatever the target.
type plane struct {
	mark                      kin.Vec3 // across the parallel axes
	normal, marking, pitch    orbit    // their direction, the mark and the third one's point, as the fifth joint moves them back
	forearm                   orbit    // that point from the shoulder, as the elbow moves it
	spread                    wave     // half its squared length
	shoulderSense, elbowSense float64
}

func planeOf(l *loop) (p plane) {
	shoulder, elbow, pitch, bend := &l.axes[1], &l.axes[2], &l.axes[3], &l.axes[4]
	p.mark = perpendicular(pitch.direction)
	p.normal.swing(bend, backwards, shoulder.direction)
	p.marking.swing(bend, backwards, p.mark)
	p.pitch.trace(bend, backwards, pitch.point)
	p.forearm.trace(elbow, forwards, pitch.point)
	p.spread, p.forearm.centre = p.forearm.spread(shoulder.point), p.forearm.centre.Sub(shoulder.point)
	p.shoulderSense, p.elbowSense = math.Copysign(1, shoulder.direction.Dot(pitch.direction)), math.Copysign(1, elbow.direction.Dot(pitch.direction))
	return p
}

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
	path.trace(base, backwards, c.reach(last.point))
	right.waves[0] = path.along(normal)
	path.swing(base, backwards, c.point(last.direction))
	right.waves[1] = path.along(normal)

	var ends pairs
	c.solvePair(&left, &right, &ends)
	plane := c.plan.plane
	if plane == nil {
		plane = &c.plane
		*plane = planeOf(&c.loop)
	}
	var goal kin.Pose    // as the first joint leaves it for the others
	var towards kin.Vec3 // the plane's normal, as that goal sees it
	for i := range ends.count {
		m1, m5 := ends.right[i], ends.left[i]
		if i == 0 || m1 != ends.right[i-1] {
			c.set(base, m1)
			goal.R.X, goal.R.Y = base.unrotate(m1, c.goal.R.X), base.unrotate(m1, c.goal.R.Y)
			goal.R.Z, goal.P = goal.R.X.Cross(goal.R.Y), base.uncarry(m1, c.goal.P)
			towards = kin.Vec3{X: goal.R.X.Dot(normal), Y: goal.R.Y.Dot(normal), Z: goal.R.Z.Dot(normal)}
		}
		m6 := c.align(last, towards, plane.normal.at(m5))
		c.set(bend, m5)
		c.set(last, m6)
		c.solvePlanar(plane, &goal, m1, m5, m6, 2*i)
	}
}

// solvePlanar finds the three parallel joints, given the moves of the others.
func (c *closedForm) solvePlanar(plane *plane, goal *kin.Pose, m1, m5, m6 move, branch int) {
	shoulder, elbow, pitch, last := &c.axes[1], &c.axes[2], &c.axes[3], &c.axes[5]
	reach := goal.P.Add(times(&goal.R, last.uncarry(m6, plane.pitch.at(m5)))).Sub(shoulder.point)
	first, second, count := c.roots(elbow, plane.spread.minus(reach.Dot(reach)/2))
	if count == 0 {
		return
	}
	// The three angles add up to the heading in their plane, each in its own sense.
	heading := angleOf(c.align(pitch, plane.mark, times(&goal.R, last.unrotate(m6, plane.marking.at(m5)))))
	for k, m3 := range []move{first, second}[:count] {
		q2, q3 := angleOf(c.align(shoulder, plane.forearm.at(m3), reach)), angleOf(m3)
		q := c.emit(branch+k, c.shapeAt(m1, m3, m5))
		q[shoulder.joint], q[elbow.joint], q[pitch.joint] = q2, q3, heading-plane.shoulderSense*q2-plane.elbowSense*q3
	}
}
