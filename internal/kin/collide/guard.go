package collide

import (
	"math"

	"armd/internal/kin"
)

// The clearance that motion keeps, in metres, is the first of these unless a Shape asks for more.
const LeastMargin, MostMargin = 0.002, 0.02

const (
	// Between two samples a clearance may sag below its floor by no more than this, in metres: the
	// first where the floor is the margin, and the second where half of that or more is gone.
	mostSag, leastSag = LeastMargin / 4, 1e-4
	// A path that runs along a floor may cross it by this much, as its spline ripples.
	mostNoise, leastNoise = 1e-5, 1e-6
)

// Rule is how strict a Guard is. A guard that checks the work of another must be laxer in every way.
type Rule struct {
	Share    float64 // of the margin that is kept
	Give     float64 // how much further a pair that starts nearer than that may close in, in metres
	Rest     bool    // the arm may fold into its rest pose; without this it may only leave it
	Untangle bool    // an arm that starts tangled may pass through itself until it is clear
}

// The rules, from the strictest. Each leaves room for what can hide between the samples of the one before.
var (
	Planning  = Rule{Share: 1}
	Following = Rule{Share: 0.5, Give: 2.5 * leastSag, Rest: true, Untangle: true}
	Gating    = Rule{Give: 6 * leastSag, Rest: true, Untangle: true}
)

// Guard holds each pair of a Model above a floor. The floor is the rule's share of the margin. For a pair that starts
// nearer, it stands where the pair is and follows it out, so an arm in contact can leave, but not press on.
//
// It remembers each pair's last clearance, and measures again only once the joints have travelled
// far enough to use that up. So far from any contact it costs a few multiplications for each pair.
type Guard struct {
	*Model
	rule       Rule
	kept       float64 // the highest floor, in metres
	opened     bool    // there are no floors yet
	untangling bool    // there are none between the links
	watches    []watch
	path       path
}

// watch is what a guard knows of one pair.
type watch struct {
	floor    float64
	relieved bool       // the rest pose's relief counts toward the clearance
	known    float64    // at most the clearance at anchor, without relief
	anchor   kin.Joints // where it was last measured
}

// NewGuard returns a guard. Begin it before use, and again after a change of tool.
func (m *Model) NewGuard() *Guard {
	g := &Guard{Model: m, watches: make([]watch, len(m.pairs))}
	for i := range g.watches {
		g.watches[i].known = math.Inf(-1)
	}
	return g
}

// Begin puts the floors where an arm at q needs them.
func (g *Guard) Begin(q *kin.Joints, rule Rule) {
	g.Open(rule)
	for i := range g.pairs {
		if p, w := &g.pairs[i], &g.watches[i]; p.relief > 0 && !rule.Rest {
			w.relieved = g.atLeast(p, w, q, g.margin) < g.margin/2
		}
	}
	g.Ratchet(q)
}

// Open takes the floors away, for a ratchet to put them back.
func (g *Guard) Open(rule Rule) {
	g.rule, g.kept, g.opened = rule, rule.Share*g.margin, true
	for i := range g.pairs {
		g.watches[i].floor, g.watches[i].relieved = math.Inf(-1), rule.Rest && g.pairs[i].relief > 0
	}
}

// Ratchet raises each floor toward the margin, as far as an arm at q allows.
func (g *Guard) Ratchet(q *kin.Joints) { g.RatchetBoth(q, q) }

// RatchetBoth is Ratchet as far as both of two places allow.
func (g *Guard) RatchetBoth(q, other *kin.Joints) {
	if g.opened {
		g.opened, g.untangling = false, g.rule.Untangle && g.Tangled(q)
	}
	g.untangling = g.untangling && (g.nearer(q, g.margin) || g.nearer(other, g.margin))
	for i := range g.pairs {
		p, w := &g.pairs[i], &g.watches[i]
		if g.untangling && !p.Zone {
			continue
		}
		if w.relieved && !g.rule.Rest {
			w.relieved = false
			w.relieved = g.atLeast(p, w, q, g.margin) < g.margin
		}
		if w.floor < g.kept && g.present(p) {
			wanted := g.kept + g.rule.Give
			clearance := min(g.atLeast(p, w, other, wanted), g.atLeast(p, w, q, wanted))
			w.floor = max(w.floor, min(g.kept, clearance-g.rule.Give))
		}
	}
}

// Reached is Ratchet for a place on a path that the guard has passed. If that lies in a sag between two
// samples, the floor comes down to it, or every way on would seem to be blocked.
func (g *Guard) Reached(q *kin.Joints) {
	g.Ratchet(q)
	for i := range g.pairs {
		if p, w := &g.pairs[i], &g.watches[i]; g.present(p) {
			w.floor = min(w.floor, g.atLeast(p, w, q, w.floor)+w.noise())
		}
	}
}

func (w *watch) noise() float64 { return min(mostNoise, max(leastNoise, w.floor/2)) }

// remembered is a lower bound on a pair's clearance at q that takes no measuring.
func (w *watch) remembered(p *pair, q *kin.Joints) float64 {
	bound := w.known
	for j := p.first; j < p.last; j++ {
		bound -= p.lever[j] * math.Abs(q[j]-w.anchor[j])
	}
	return bound
}

// atLeast is a lower bound on a pair's clearance at q, and is exact if it is less than wanted.
func (g *Guard) atLeast(p *pair, w *watch, q *kin.Joints, wanted float64) float64 {
	if bound := w.remembered(p, q); bound >= wanted {
		return bound
	}
	return g.measure(p, w, q)
}

func (g *Guard) measure(p *pair, w *watch, q *kin.Joints) float64 {
	if !(w.known > math.Inf(-1) && w.remembered(p, q) == w.known) {
		w.known, w.anchor = g.clearance(p, q, far), *q
	}
	if w.relieved {
		return w.known + g.relief(p, q)
	}
	return w.known
}

// Below finds a pair that is under its floor at q, and says by how much, in metres.
func (g *Guard) Below(q *kin.Joints) (deepest Pair, depth float64) {
	for i := range g.pairs {
		if p, w := &g.pairs[i], &g.watches[i]; g.present(p) {
			if under := w.floor - g.atLeast(p, w, q, w.floor); under > depth {
				deepest, depth = p.Pair, under
			}
		}
	}
	return deepest, depth
}
