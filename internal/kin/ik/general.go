package ik

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"armd/internal/kin"
)

// solveGeneral finds every solution of six joints by elimination, and reports whether it is sure of that.
//
// One ordering nearly always settles it. But an ordering can degenerate, on special geometry or at
// a special pose, and then the next is tried. If all do, the arm and the target are bent slightly
// into a general problem. Each isolated solution of the true one has a neighbour there, from which
// it is polished.
func (p *problem) solveGeneral() bool {
	goal := p.geometry.displacement(&p.target.Pose)
	sure := p.tryOrderings(p.geometry.axes, &goal, 0)
	if !sure || p.anySingular() {
		for _, bend := range []float64{1e-6, 1e-4} {
			axes, bentGoal := bent(p.geometry.axes, goal, bend)
			sure = p.tryOrderings(axes, &bentGoal, bend) || sure
		}
		p.descendFromMany(16) // a continuum need not survive the bending
	}
	p.settleContinua()
	return sure
}

func (p *problem) anySingular() bool {
	return slices.ContainsFunc(p.found, func(f finding) bool { return f.singular })
}

// tryOrderings goes on until an ordering accounts for all its roots, and reports whether one did.
func (p *problem) tryOrderings(axes []axis, goal *kin.Pose, bend float64) bool {
	var e elimination
	for _, o := range p.orderings() {
		e.arrange(axes, goal, o, everySlot)
		if p.harvest(&e, bend) {
			return true
		}
	}
	return false
}

// harvest offers a solution for each real or nearly real root of the elimination. It reports
// whether every such root was accounted for, in which case the loop has no other solution.
func (p *problem) harvest(e *elimination, bend float64) bool {
	if !e.reduce() || !e.findRoots() {
		return false
	}
	// Rounding or bending can push a multiple root off the real line by a root of its size.
	nearlyReal := 0.02 + 2*math.Pow(bend, 0.25)
	sure := e.conditioning > 1e-10
	var claimed uint64 // the findings that real roots have led to
	for _, root := range e.roots(nearlyReal) {
		s := e.solutionAt(root)
		sure = sure && s.simple
		if imag(root) != 0 {
			for _, side := range []float64{1, -1} {
				if s.offReal() < 5*nearlyReal {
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
		sure = sure && miss < 1e-5
		if bend == 0 {
			sure = sure && index >= 0 && (claimed&(1<<index) == 0 || p.found[index].singular)
			claimed |= 1 << max(index, 0)
		}
	}
	return sure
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
	nudge := func() kin.Vec3 {
		return kin.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Unit().Scale(amount)
	}
	axes = slices.Clone(axes)
	for i := range axes {
		axes[i].point, axes[i].direction = axes[i].point.Add(nudge()), axes[i].direction.Add(nudge()).Unit()
	}
	return axes, goal.Displaced(kin.Twist{Linear: nudge(), Angular: nudge()})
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
			if p.harvest(&e, 0) {
				merit[o] += 10
			}
			merit[o] += math.Log10(e.conditioning + 1e-20)
		}
	}
	slices.SortStableFunc(usable, func(a, b ordering) int { return cmp.Compare(merit[b], merit[a]) })
	return usable
}
