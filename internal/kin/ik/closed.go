package ik

import (
	"math"
	"slices"

	"armd/internal/kin"
)

// mode says what a closed form does where two roots meet.
type mode uint8

const (
	merging   mode = iota // gives one double root
	splitting             // gives a start on either side, for Newton's method
	sweeping              // always gives both branches, as near as they come, while a free joint is varied
)

// closedForm is one run of a plan, and what it learnt about the pose.
type closedForm struct {
	loop
	plan  *plan
	size  float64
	mode  mode
	slack float64    // how far short an equation may fall and still be given a root
	wish  kin.Joints // values for joints that turn out to be free

	plane  plane // for a plan that has none of its own
	sides  *sides
	ahead  wave    // the shoulder's side
	volume float64 // the least product of the three sides, which is the Jacobian's determinant

	q          kin.Joints // being put together
	candidates [8]candidate
	count      int

	free, tied   jointSet // joints that any value suits, and joints that only make up for those
	clearance    float64  // how near any equation with roots came to a double root
	shortfall    float64  // how near any without came to having one
	conditioning float64  // of the matrix inverted for a quartic
}

type candidate struct {
	q      kin.Joints
	branch int
	shape  shape // if the plan has sides
}

func (c *closedForm) set(a *axis, m move) {
	if a.motion != absent {
		c.q[a.joint] = a.valueOf(m, c.size)
	}
}

// emit adds a candidate with the joints that have been set, and returns those.
func (c *closedForm) emit(branch int, shape shape) *kin.Joints {
	next := &c.candidates[c.count]
	next.q, next.branch, next.shape = c.q, branch, shape
	c.count++
	return &next.q
}

// run evaluates a closed form for the problem's target.
func (p *problem) run(plan *plan, mode mode, wish *kin.Joints) []candidate {
	c := &p.closed
	c.plan, c.size, c.mode, c.wish, c.q = plan, p.size, mode, *wish, *wish
	c.count, c.free, c.tied = 0, 0, 0
	c.clearance, c.shortfall, c.conditioning = 1, 1, 1
	c.slack = grazing + 10*plan.deviation
	if mode == sweeping {
		c.slack = math.Inf(1)
	}
	goal := p.geometry.displacement(&p.target.Pose)
	c.arrange(plan.axes, &goal, plan.ordering, plan.slots)
	c.faceGoal()
	if plan.parallel {
		c.solveParallel()
	} else {
		c.solveWrist()
	}
	return c.candidates[:c.count]
}

// closeCall is a miss so small that a solution may be hiding behind it.
const closeCall = 1e-4

// solveClosed finds the solutions by the task's plan, and reports whether none is missing.
func (p *problem) solveClosed() bool {
	wish := p.seed
	for i := range p.joints {
		wish[i] = p.joints[i].clamp(wish[i])
	}
	plan := p.task.plan
	if plan.deviation == 0 && p.solveIdeal(&wish) && !p.needsSecondOpinion() {
		return true
	}
	if p.solveNearlyIdeal(&wish) && !p.needsSecondOpinion() {
		return true
	}
	if p.task.eliminate {
		return p.solveGeneral()
	}
	p.searchAll()
	return false
}

// needsSecondOpinion is for a pose that fewer than six joints did not reach. Their closed form uses only
// some of the equations, so a candidate that is just inexact looks the same as one that is wrong.
func (p *problem) needsSecondOpinion() bool {
	if len(p.found) > 0 || !p.task.eliminate || p.chain.N == 6 {
		return false
	}
	for i := range p.closed.count {
		if p.closed.clearance < grazing || p.look(&p.closed.candidates[i].q) < 0.02+100*p.task.plan.deviation {
			return true
		}
	}
	return false
}

// solveIdeal takes the closed form at its word. It reports false if rounding may have cost a solution.
func (p *problem) solveIdeal(wish *kin.Joints) bool {
	c := &p.closed
	candidates := p.run(p.task.plan, merging, wish)
	// An equation near its double root magnifies rounding, which could make the next one just miss.
	sure := c.clearance*c.shortfall > 1e-14 || c.shortfall > closeCall
	if c.free != 0 {
		return p.chooseFreeJoints(wish) && sure
	}
	if p.takeRegular(candidates) {
		return sure
	}
	p.found = slices.Grow(p.found, len(candidates))
	for i := range candidates {
		p.found = p.found[:len(p.found)+1]
		f := &p.found[len(p.found)-1]
		f.q, f.singular = candidates[i].q, false
		ok := p.verify(f)
		if ok && c.regular() && !f.grazesLimit() {
			continue
		}
		p.found = p.found[:len(p.found)-1]
		if ok && f.residual < foldWithin {
			p.offer(&candidates[i].q)
		} else if ok {
			p.polishAndOffer(candidates[i].q) // or its error would hide the ridge between it and a close neighbour
		} else if known := len(p.found); f.residual < closeCall {
			// Near a singularity rounding is magnified. That does no harm if each root is still its own.
			sure = p.polishAndOffer(candidates[i].q) == known && c.clearance > 1e3*touching && sure
		}
	}
	return sure
}

// solveNearlyIdeal polishes the ideal arm's solutions on the true one. It reports whether the pose
// is so far from the ideal arm's singularities that the true arm can have no others.
func (p *problem) solveNearlyIdeal(wish *kin.Joints) bool {
	c, plan := &p.closed, p.task.plan
	candidates := p.run(plan, splitting, wish)
	// Each of three equations in turn can magnify the deviation by one over the root of its gap.
	gap := min(c.clearance, c.shortfall)
	sure := gap*gap > 10*plan.deviation+1e-14
	for i := range candidates {
		q, known := candidates[i].q, len(p.found)
		p.polish(&q, anywhere)
		if p.offer(&q) != known && p.task.rank == 6 {
			sure = false // with six joints every candidate should be a solution of its own
		}
	}
	return sure
}
