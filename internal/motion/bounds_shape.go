package motion

import (
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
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
// in the rest pose may fold the arm onto itself, and one that ends free may untangle it.
func (b *bounds) headFor(from, end *kin.Joints) {
	rule := guardRule(b.margins)
	rule.Rest, rule.Untangle = b.shape.AtRest(end), b.guard.Tangled(from) && b.shape.Free(end)
	if rule.Rest || rule.Untangle {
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

// limitLinks holds a piece to the slow zones that apply to the links. Unseen is the speed that its samples may miss.
func (a *arm) limitLinks(p *piece, unseen float64) {
	for i := range a.Zones {
		z := &a.Zones[i]
		if !z.SlowsLinks() {
			continue
		}
		var speeds [3]float64
		for k := range speeds {
			// A link that is inside anywhere between two samples counts at the faster of them.
			at := p.knot(float64(k) / 2)
			speeds[k] = a.shape.Fastest(z, &at.Q, &at.DQ, a.zoneMargin(), 0.6*p.span)
		}
		if speed := peak(speeds[0], speeds[1], speeds[2]); speed > 0 {
			p.lower(z.Speed/(speed+unseen), Limit{Limiter: SlowZone, Index: uint8(i), Point: zone.AnyLink})
		}
	}
}

// linkShare lowers a share of some joint rates to what the slow zones allow the links. It counts the zones that are
// within a distance, or that a link could reach in lead seconds.
func (a *arm) linkShare(q, rates *kin.Joints, distance, lead, share float64, why Limit) (float64, Limit) {
	for i := range a.Zones {
		if z := &a.Zones[i]; z.SlowsLinks() {
			if speed := a.shape.Fastest(z, q, rates, distance+a.zoneMargin(), lead); z.Speed < share*speed {
				share, why = z.Speed/speed, Limit{Limiter: SlowZone, Index: uint8(i), Point: zone.AnyLink}
			}
		}
	}
	return share, why
}
