package ik

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"armd/internal/kin"
)

// verdict says how well one elimination accounted for its roots.
type verdict uint8

const (
	doubtful verdict = iota // it degenerated, or some real root led to no solution of its own
	crowded                 // every root is accounted for, but some lie too close for their values to be exact
	certain
)

// solveGeneral finds every solution by elimination, and reports whether it is sure of that.
//
// One ordering nearly always settles it. But an ordering can degenerate, on special geometry or at
// a special pose, and then the others are tried. If none is certain, the arm and the target are bent
// slightly into a general problem. Each isolated solution of the true one has a neighbour there,
// from which it is polished.
func (p *problem) solveGeneral() bool {
	if p.chain.N < 6 {
		return p.solvePadded()
	}
	goal := p.geometry.displacement(&p.target.Pose)
	best := p.tryOrderings(p.geometry.axes, &goal, 0)
	if best < certain || p.anySingular() {
		for _, bend := range []float64{1e-6, 1e-4} {
			axes, bentGoal := bent(p.geometry.axes, goal, bend)
			best = max(best, p.tryOrderings(axes, &bentGoal, bend))
		}
		p.descendFromMany(16) // a continuum need not survive the bending
		p.searchAround()
	}
	if best == doubtful {
		p.searchAll()
	}
	p.settleContinua()
	return best > doubtful
}

func (p *problem) anySingular() bool {
	return slices.ContainsFunc(p.found, func(f finding) bool { return f.singular })
}

// tryOrderings goes on until an ordering is certain, or for a bent problem is not doubtful.
func (p *problem) tryOrderings(axes []axis, goal *kin.Pose, bend float64) (best verdict) {
	var e elimination
	for _, o := range p.orderings() {
		e.arrange(axes, goal, o, everySlot)
		if best = max(best, p.harvest(&e, bend)); best == certain || (best == crowded && bend > 0) {
			break
		}
	}
	return best
}

// harvest offers a solution for each real or nearly real root of the elimination.
func (p *problem) harvest(e *elimination, bend float64) verdict {
	if !e.reduce() || !e.findRoots() {
		return doubtful
	}
	// Rounding or bending can push a multiple root off the real line by a root of its size.
	nearlyReal := 0.02 + 2*math.Sqrt(math.Sqrt(bend))
	sure, clean := e.conditioning > 1e-10, true
	var claimed uint64 // the findings that real roots have led to
	for _, root := range e.roots(nearlyReal) {
		s := e.solutionAt(root)
		sure, clean = sure && s.simple, clean && s.isolated
		if imag(root) != 0 {
			if s.offReal() < 5*nearlyReal {
				for _, side := range []float64{1, -1} {
					q, _ := e.complete(&s, side, p.size)
					p.polishAndOffer(q)
				}
			}
			continue
		}
		q, miss := e.complete(&s, 0, p.size)
		if !(miss < 1e-2) && s.isolated {
			continue // the root's one null vector belongs to no solution
		}
		index := p.polishAndOffer(q)
		sure, clean = sure && miss < 1e-5, clean && miss < 1e-8
		if bend == 0 {
			sure = sure && index >= 0 && (claimed&(1<<index) == 0 || p.found[index].singular)
			claimed |= 1 << max(index, 0)
		}
	}
	switch {
	case !sure:
		return doubtful
	case !clean:
		return crowded
	}
	return certain
}

// searchAround looks for more solutions near those that are nearly singular, where they crowd together.
func (p *problem) searchAround() {
	random := rand.New(rand.NewPCG(17, 19))
	for i := 0; i < min(len(p.found), 24); i++ {
		centre := p.found[i].q
		if !p.isSingular(&centre, 1e-3) || p.isSingular(&centre, flatBelow) {
			continue
		}
		for radius := 0.2; radius > 1e-3; radius /= 2 {
			q := centre
			for k := range p.joints {
				q[k] += radius * random.NormFloat64()
			}
			p.polishAndOffer(q)
		}
	}
}

func (p *problem) polishAndOffer(q kin.Joints) int {
	if !q.Finite() {
		return -1
	}
	p.polish(&q, anywhere)
	return p.offer(&q)
}

// bent moves every axis and the goal by about this much, the same way every time.
func bent(axes []axis, goal kin.Pose, amount float64) ([]axis, kin.Pose) {
	random := rand.New(rand.NewPCG(7, math.Float64bits(amount)))
	nudge := func() kin.Vec3 { return anyDirection(random).Scale(amount) }
	axes = slices.Clone(axes)
	for i := range axes {
		axes[i].point, axes[i].direction = axes[i].point.Add(nudge()), axes[i].direction.Add(nudge()).Unit()
	}
	return axes, goal.Displaced(kin.Twist{Linear: nudge(), Angular: nudge()})
}

func anyDirection(random *rand.Rand) kin.Vec3 {
	return kin.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Unit()
}

// rankOrderings tries every ordering on a few poses, and puts first those that are well conditioned
// and account for their roots.
func (s *Solver) rankOrderings() []ordering {
	var usable []ordering
	merit := map[ordering]float64{}
	for _, o := range allOrderings(6) {
		hidden, _ := o.source(2, 6)
		last, _ := o.source(5, 6)
		if s.geometry.axes[hidden].motion != revolute || s.geometry.axes[last].motion != revolute {
			continue
		}
		usable = append(usable, o)
		for _, q := range s.samples(3) {
			var e elimination
			p := s.newProblem(Target{Pose: s.chain.Forward(&q)}, q)
			goal := s.geometry.displacement(&p.target.Pose)
			e.arrange(s.geometry.axes, &goal, o, everySlot)
			merit[o] += 5 * float64(p.harvest(&e, 0))
			merit[o] += math.Log10(e.conditioning + 1e-20)
		}
	}
	slices.SortStableFunc(usable, func(a, b ordering) int { return cmp.Compare(merit[b], merit[a]) })
	return usable
}
