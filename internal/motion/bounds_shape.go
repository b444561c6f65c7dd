package motion

import (
	"armd/internal/kin"
	"armd/internal/kin/collide"
)

// The bounds on the arm's capsules. The guard picks its own samples, so it takes whole curves.

func newBounds(a *arm, ik *kin.CLIK) bounds { return bounds{arm: a, ik: ik, guard: a.shape.NewGuard()} }

// guardRule is the rule that goes with a share of the margins.
func guardRule(margins float64) collide.Rule {
	if margins < 1 {
		return collide.Following
	}
	return collide.Planning
}

// headFor tells bounds that have just begun at from where their planned path ends. One that ends
// in the rest pose may fold the arm onto itself.
func (b *bounds) headFor(from, end *kin.Joints) {
	if b.shape.AtRest(end) {
		rule := guardRule(b.margins)
		rule.Rest = true
		b.guard.Begin(from, rule)
	}
}

// cutAtContact shortens a piece to the part in which the links keep their clearance.
func (b *bounds) cutAtContact(from, to *Knot, p *piece) Limit {
	if b.guard.Empty() {
		return Limit{}
	}
	var curve collide.Curve
	for i := range b.n {
		curve[i] = p.joints[i]
	}
	pair, free := b.guard.Reach(&curve)
	switch {
	case free == 1:
		return Limit{}
	case free*p.span < leastSpan:
		p.span = 0
	default:
		*to = p.knot(free)
		p.join(from, to, b.n)
	}
	return Limit{Limiter: Collision, Pair: pair}
}

// checkContact finds a pair that would lose its clearance during a stop.
func (b *bounds) checkContact(s *stop) Limit {
	if b.guard.Empty() {
		return Limit{}
	}
	var levelling collide.Curve
	var levelled, end kin.Joints
	for i, from := range s.from[:b.n] {
		bend := from.a * s.level * s.level
		levelling[i] = [6]float64{from.p, from.v * s.level, bend / 2, -bend / 6}
		levelled[i], end[i] = s.levelled[i].p, s.levelled[i].p+s.along.end()*s.levelled[i].v
	}
	pair, blocked := b.guard.Blocks(&levelling)
	if !blocked {
		pair, blocked = b.guard.Line(&levelled, &end)
	}
	if blocked {
		return Limit{Limiter: Collision, Pair: pair}
	}
	return Limit{}
}
