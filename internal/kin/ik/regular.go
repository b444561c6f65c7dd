package ik

import (
	"math"
	"slices"

	"armd/internal/kin"
)

// Away from its singularities, each step of a closed form made of quadratics is exact to
// rounding. Forward kinematics would then say nothing new, and takes longer than the closed
// form itself. So the solutions of such a pose are listed as they come, and their labels are
// read from the moves of three joints.

// regularAbove is the clearance from every double root at which a pose counts as regular.
const regularAbove = 1e-4

// sides is an arm's anatomy as waves of its first, third and fifth joints.
type sides struct {
	hand, forward kin.Vec3 // with the arm at zero; the shoulder's side is the one along the other
	elbow, wrist  wave
}

// newSides returns nil unless the shoulder and elbow are parallel and the hand lies on the last
// axis, as on nearly every industrial arm, and forward kinematics bears the shortcut out.
func (s *Solver) newSides(plan *plan) *sides {
	a, axes := &s.anatomy, s.geometry.axes
	if plan == nil || plan.deviation > 0 || plan.ordering != (ordering{}) || s.signature() != "6R" || a.shoulder == 0 {
		return nil
	}
	var at kin.Posture
	s.chain.Place(new(kin.Joints), &at)
	place := func(l landmark) kin.Vec3 { return s.geometry.local(l.in(&at)) }
	first, elbow, bend := &axes[0], &axes[2], &axes[4]
	found := &sides{hand: place(a.hand), forward: first.direction.Cross(axes[1].direction).Scale(a.shoulder)}
	if elbow.skewTo(&axes[1]) > precisely || axes[5].distanceTo(found.hand) > precisely {
		return nil
	}

	var path orbit
	up := math.Copysign(1, elbow.direction.Dot(first.direction.Scale(a.upwards).Cross(found.forward)))
	path.swing(elbow, forwards, place(a.forearm).Sub(elbow.point))
	found.elbow = path.along(elbow.direction.Cross(elbow.point.Sub(place(a.upperArm))).Scale(up))
	path.swing(bend, forwards, axes[5].direction)
	found.wrist = path.along(bend.direction.Cross(axes[3].direction).Scale(a.wrist))

	trial := *plan
	if trial.sides = found; !s.bearsOut(&trial) {
		return nil
	}
	return found
}

// bearsOut holds a plan's regular solutions to a hundredth of the tolerance, and its labels to the anatomy's.
func (s *Solver) bearsOut(plan *plan) bool {
	for _, q := range s.samples(8) {
		p := s.newProblem(Target{Pose: s.chain.Forward(&q)}, q)
		for _, candidate := range p.run(plan, merging, &q) {
			f := finding{q: candidate.q}
			if p.verify(&f); p.closed.conditioning < 1 || p.closed.needsNoProof() && (f.residual > Tolerance/100 || f.shape != candidate.shape) {
				return false
			}
		}
	}
	return true
}

func (c *closedForm) regular() bool { return c.clearance > regularAbove }

// needsNoProof reports solutions that are distinct, not singular, and plainly on one side of each part.
func (c *closedForm) needsNoProof() bool {
	return c.regular() && c.volume > 10*between || c.clearance > 10*grazing && c.volume > 2*singularBelow
}

// faceGoal prepares the shoulder's wave, which alone depends on the target.
func (c *closedForm) faceGoal() {
	if c.sides, c.volume = c.plan.sides, 1; c.sides == nil {
		c.sides = &noSides
		return
	}
	var path orbit
	path.swing(&c.axes[0], backwards, c.reach(c.sides.hand).Sub(c.axes[0].point))
	c.ahead = path.along(c.sides.forward)
}

var noSides sides

// shapeAt is the shape for these moves of the first, third and fifth joints.
func (c *closedForm) shapeAt(m1, m3, m5 move) shape {
	ahead, bend, wrist := c.ahead.at(m1), c.sides.elbow.at(m3), c.sides.wrist.at(m5)
	if volume := math.Abs(ahead * bend * wrist); volume < c.volume {
		c.volume = volume
	}
	negative := func(x float64) shape { return shape(math.Float64bits(x) >> 63) }
	return 9*negative(ahead) + 3*negative(ahead*bend) + negative(wrist)
}

// takeRegular lists the candidates of a regular pose without forward kinematics, and reports whether it could.
func (p *problem) takeRegular(candidates []candidate) bool {
	if c := &p.closed; !c.needsNoProof() || !isExactRotation(&p.target.Pose.R) {
		return false
	}
	found := slices.Grow(p.found, len(candidates))[:len(candidates)]
	for i := range found {
		f := &found[i]
		f.q, f.shape, f.residual, f.singular = candidates[i].q, candidates[i].shape, 0, false
		if f.standing = p.place(&f.q); f.grazesLimit() {
			return false
		}
	}
	p.found = found
	return true
}

// isExactRotation is for a target that may be no rotation at all, which a closed form would not notice.
func isExactRotation(r *kin.Mat3) bool {
	x, y, skew, z := r.X.Dot(r.X)-1, r.Y.Dot(r.Y)-1, r.X.Dot(r.Y), r.X.Cross(r.Y).Sub(r.Z)
	return x*x+y*y+skew*skew+z.Dot(z) < Tolerance*Tolerance/100
}
