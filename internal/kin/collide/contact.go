package collide

import "armd/internal/kin"

// Contact is a pair that is close, for whatever pushes it apart.
type Contact struct {
	Index     int        // in Pairs
	Clearance float64    // m
	Slope     kin.Joints // of the clearance, by each joint
}

// Contacts visits the pairs whose clearance at q is below a distance. Near the rest pose a pair counts as that
// much further apart as keeps it from being close there. It needs no Begin.
func (g *Guard) Contacts(q *kin.Joints, distance float64, visit func(Contact)) {
	const nudge = 1e-6 // rad or m
	for i := range g.pairs {
		p, w := &g.pairs[i], &g.watches[i]
		if w.remembered(p, q) >= distance || !g.present(p) {
			continue
		}
		g.measure(p, w, q)
		contact := Contact{Index: i, Clearance: w.known}
		if p.atRest < distance {
			contact.Clearance += g.folded(p.folding, q) * (distance - p.atRest)
		}
		if contact.Clearance >= distance {
			continue
		}
		for j := p.first; j < p.last; j++ {
			nudged := *q
			nudged[j] += nudge
			contact.Slope[j] = (g.clearance(p, &nudged, far) - w.known) / nudge
		}
		visit(contact)
	}
}
