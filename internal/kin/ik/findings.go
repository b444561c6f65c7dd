package ik

import (
	"cmp"
	"math"
	"slices"

	"armd/internal/kin"
)

const (
	// accepted leaves room within Tolerance for the rounding of whoever checks an answer.
	accepted = 0.95 * Tolerance
	// singularBelow is the σ_min, roughly, under which a solution is flagged.
	singularBelow = 1e-5
	// Two solutions are one double root if they are within twinsWithin of each other, and the
	// configuration between them is within foldWithin of the target, in metres or radians.
	twinsWithin = 1e-4
	foldWithin  = 2.5e-12
)

// finding is a verified solution on its way into the list.
type finding struct {
	q kin.Joints
	standing
	residual float64 // metres or radians, whichever is more
	shape    shape
	singular bool
}

// grazesLimit reports whether f is beyond a limit, but by no more than magnified rounding.
func (f *finding) grazesLimit() bool { return f.excess*(1e-4-f.excess) > 0 }

// residual is how far the posture last looked at is from the target, in metres or radians.
func (p *problem) residual() float64 {
	tool, want := &p.at.Tool, &p.target.Pose
	offset := tool.P.Sub(want.P)
	square := offset.Dot(offset)
	if !p.target.PositionOnly {
		x, y, z := tool.R.X.Sub(want.R.X), tool.R.Y.Sub(want.R.Y), tool.R.Z.Sub(want.R.Z)
		square = max(square, (x.Dot(x)+y.Dot(y)+z.Dot(z))/2)
	}
	return math.Sqrt(square)
}

// verify puts f on its best turns, and fills in what forward kinematics says of it.
func (p *problem) verify(f *finding) bool {
	f.standing = p.place(&f.q)
	p.chain.Place(&f.q, &p.at)
	f.residual = p.residual()
	f.shape = p.anatomy.shapeOf(&p.at)
	return f.residual <= accepted
}

// examine is verify for a configuration that may be singular, or just beyond a limit by rounding.
func (p *problem) examine(q *kin.Joints) (finding, bool) {
	f := finding{q: *q}
	if !p.verify(&f) {
		return f, false
	}
	if f.grazesLimit() {
		inside := finding{q: f.q}
		p.confine(&inside.q)
		p.polish(&inside.q, withinLimits)
		if p.verify(&inside) {
			f = inside
		}
	}
	f.singular = p.isSingular(&f.q, singularBelow)
	return f, true
}

func (p *problem) isSingular(q *kin.Joints, below float64) bool {
	p.chain.Evaluate(q, &p.at)
	return p.rank(&p.at.Jacobian, p.task.rows, below) < p.task.rank
}

// offer lists q if it is a solution that is not listed yet. It returns its index, or −1 if it is none.
func (p *problem) offer(q *kin.Joints) int {
	f, ok := p.examine(q)
	if !ok {
		return -1
	}
	for i := range p.found {
		if p.merge(&p.found[i], &f) {
			return i
		}
	}
	p.found = append(p.found, f)
	return len(p.found) - 1
}

// merge reports whether f is the known solution over again, and if so keeps the better of the two.
func (p *problem) merge(known, f *finding) bool {
	d, apart := p.difference(&known.q, &f.q)
	if apart > 0.05 {
		return false
	}
	if apart > 1e-8 {
		// Rounding smears a multiple root along a valley, and two roots have a ridge between them.
		middle := known.q
		middle.AddScaled(0.5, &d, p.chain.N)
		p.correct(&middle, 1e-3, 3)
		between, ok := p.examine(&middle)
		if !ok {
			return false
		}
		if apart < twinsWithin && between.singular && (between.excess == 0 || min(known.excess, f.excess) > 0) &&
			between.residual < max(known.residual, f.residual)+foldWithin {
			*known = between
			return true
		}
		if apart > 1e-6 && between.residual > 2*max(known.residual, f.residual)+4e-15*p.size {
			return false
		}
	}
	if p.prefers(f, known) {
		*known = *f
	}
	return true
}

// prefers chooses between two findings of one solution: by the limits, by accuracy, and then by the seed.
func (p *problem) prefers(f, other *finding) bool {
	switch rounding := 4e-15 * max(p.size, 1); {
	case (f.excess == 0) != (other.excess == 0):
		return f.excess == 0
	case max(f.residual, other.residual) > rounding:
		return f.residual < other.residual
	}
	return f.distance < other.distance
}

// list overwrites solutions with the findings and their labels, nearest the seed first.
func (p *problem) list(solutions []Solution) []Solution {
	var seen, repeated uint64 // sets of shapes
	for i := range p.found {
		f := &p.found[i]
		repeated |= seen & (1 << f.shape)
		seen |= 1 << f.shape
	}
	solutions = slices.Grow(solutions[:0], len(p.found))[:len(p.found)]
	for i := range p.found {
		f := &p.found[i]
		label := nearestLabel
		if p.task.plan != nil || !p.task.redundant {
			namesakes := 0
			if repeated&(1<<f.shape) != 0 {
				namesakes = p.namesakesBefore(i)
			}
			label = p.anatomy.label(f.shape, namesakes)
		}
		s := &solutions[p.countNearer(i)]
		s.Q, s.Label, s.WithinLimits, s.Singular = f.q, label, f.excess == 0, f.singular
	}
	return solutions
}

// countNearer is a finding's place in the list. Counting is quicker than sorting so few, since it
// needs no branch.
func (p *problem) countNearer(index int) (count int) {
	distance := p.found[index].distance
	for i := range p.found[:index] {
		count += one(p.found[i].distance <= distance)
	}
	for i := index + 1; i < len(p.found); i++ {
		count += one(p.found[i].distance < distance)
	}
	return count
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// namesakesBefore counts the findings of f's shape that come before it in an order that does not
// depend on the seed.
func (p *problem) namesakesBefore(index int) int {
	f, count := &p.found[index], 0
	for i := range p.found {
		if other := &p.found[i]; other.shape == f.shape && cmp.Or(p.compare(&other.q, &f.q), i-index) < 0 {
			count++
		}
	}
	return count
}

// compare orders configurations by their first joint that differs, on a grid that is coarser than rounding.
func (s *Solver) compare(a, b *kin.Joints) int {
	const cut = 1e-3 // keeps a joint at exactly ±π on one side
	for i := range s.joints {
		x, y := a[i], b[i]
		if s.joints[i].periodic {
			x, y = kin.WrapAngle(x-cut), kin.WrapAngle(y-cut)
		}
		if order := cmp.Compare(math.Round(1e6*x), math.Round(1e6*y)); order != 0 {
			return order
		}
	}
	return 0
}
