package ik

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"armd/internal/kin"
)

const (
	// stride is the joint distance between the points of a traced continuum.
	stride = 0.1
	// flatBelow is the σ_min under which a solution may lie on a continuum.
	flatBelow = 1e-7
)

// settleContinua is for singular solutions that were found numerically. Where some lie on one
// continuum, it lists in their place the point of it that is within limits and nearest the seed.
func (p *problem) settleContinua() {
	for i := 0; i < len(p.found); i++ {
		f := &p.found[i]
		if !f.singular || !p.isSingular(&f.q, flatBelow) {
			continue
		}
		curve := p.trace(f.q, anywhere)
		if len(curve) == 1 {
			continue
		}
		kept := slices.DeleteFunc(p.found[i+1:], func(other finding) bool {
			onCurve := other.singular && slices.ContainsFunc(curve, func(q kin.Joints) bool { return p.apart(&q, &other.q) < stride })
			if onCurve {
				curve = append(curve, other.q)
			}
			return onCurve
		})
		p.found = p.found[:i+1+len(kept)]
		if best, ok := p.examine(p.bestOf(curve)); ok {
			*f = best
		}
	}
	// Two curves through one surface of solutions slide to the same place.
	for i := len(p.found) - 1; i > 0; i-- {
		for k := range i {
			if p.merge(&p.found[k], &p.found[i]) {
				p.found = slices.Delete(p.found, i, i+1)
				break
			}
		}
	}
}

// bestOf finds the point on or near a traced curve that makes the best answer.
func (p *problem) bestOf(curve []kin.Joints) *kin.Joints {
	best, standing := &curve[0], p.place(&curve[0])
	for i := range curve {
		if next := p.place(&curve[i]); next.betterThan(standing) {
			best, standing = &curve[i], next
		}
	}
	if standing.excess == 0 {
		p.slide(best)
		return best
	}
	// The curve may still dip within the limits between two of its points.
	for _, q := range curve {
		if p.place(&q).excess < 2*stride {
			if p.confine(&q); p.pursue(&q, withinLimits) {
				p.slide(&q)
				return &q
			}
		}
	}
	return best
}

// trace follows the solutions from q both ways, until they end or come round again, and returns
// them in order. An isolated solution gives itself alone.
func (p *problem) trace(q kin.Joints, limits bounds) []kin.Joints {
	for _, heading := range p.nullDirections(&q) {
		ahead, closed := p.walk(q, heading, limits)
		var behind []kin.Joints
		if !closed {
			heading.Scale(-1, p.chain.N)
			behind, _ = p.walk(q, heading, limits)
			slices.Reverse(behind)
		}
		// One stride may only have landed on a neighbouring root.
		if max(len(ahead), len(behind)) > 1 || (limits == withinLimits && len(ahead)+len(behind) > 0) {
			return slices.Concat(behind, []kin.Joints{q}, ahead)
		}
	}
	return []kin.Joints{q}
}

// nullDirections gives, for each joint that can, the way to move it that leaves the tool still.
// The joints that move most freely come first.
func (p *problem) nullDirections(q *kin.Joints) []kin.Joints {
	p.look(q)
	p.factorize(1e-4, 0)
	var directions []kin.Joints
	for i := range p.joints {
		var d kin.Joints
		d[i] = 1
		p.keepNull(&d)
		if d.Dot(&d, p.chain.N) > 0.01 {
			directions = append(directions, d)
		}
	}
	slices.SortStableFunc(directions, func(a, b kin.Joints) int {
		return int(1e6 * (b.Dot(&b, p.chain.N) - a.Dot(&a, p.chain.N)))
	})
	return directions
}

// walk takes strides from start, each in the direction of the one before and then back onto the solutions.
func (p *problem) walk(start, heading kin.Joints, limits bounds) (path []kin.Joints, closed bool) {
	n, q := p.chain.N, start
	for length := stride; len(path) < 400 && length > stride/10; {
		heading.Scale(1/math.Sqrt(heading.Dot(&heading, n)), n)
		next := q
		next.AddScaled(length, &heading, n)
		p.correct(&next, 1e-7, 30)
		moved, _ := p.difference(&q, &next)
		f := finding{q: next}
		if !p.verify(&f) || moved.Dot(&heading, n) < length/3 || (limits == withinLimits && f.excess > 0) {
			// The first strides must be full ones: short ones might stay within a multiple root's valley.
			if len(path) < 2 && limits == anywhere {
				break
			}
			length /= 2
			continue
		}
		path, q, heading, length = append(path, next), next, moved, stride
		if len(path) > 10 && p.apart(&q, &start) < stride*0.6 {
			return path, true
		}
	}
	return path, false
}

// SelfMotion lists count configurations within the limits that hold the tool at the target, evenly
// spaced along the continuum through a solution. The solution itself comes first. If the arm cannot
// move from there without moving the tool, that is all.
func (s *Solver) SelfMotion(target Target, from Solution, count int) []Solution {
	p := s.newProblem(target, from.Q)
	solutions := []Solution{from}
	curve := p.trace(from.Q, withinLimits)
	if len(curve) == 1 {
		return solutions
	}
	// Spread the configurations over the curve as if its ends were joined, starting from the solution.
	strides := float64(len(curve) - 1)
	origin := float64(slices.Index(curve, from.Q))
	for k := 1; k < count; k++ {
		whole, part := math.Modf(math.Mod(origin+strides*float64(k)/float64(count), strides))
		q := curve[int(whole)]
		onward, _ := s.difference(&q, &curve[int(whole)+1])
		q.AddScaled(part, &onward, s.chain.N)
		p.confine(&q)
		p.pursue(&q, withinLimits)
		if f, ok := p.examine(&q); ok {
			label := from.Label + "-" + strconv.Itoa(len(solutions)+1)
			solutions = append(solutions, Solution{f.q, label, f.excess == 0, f.singular})
		}
	}
	slices.SortStableFunc(solutions, func(a, b Solution) int { return cmp.Compare(p.place(&a.Q).distance, p.place(&b.Q).distance) })
	return solutions
}
