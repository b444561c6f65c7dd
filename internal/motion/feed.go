package motion

import "armd/internal/kin"

// fedMargins is the share of its margins that the core asks of a planned path. The planner keeps
// them whole, so that the two never disagree over rounding.
const fedMargins = 0.5

// Feed adds the next knot to the path that FollowPath began. Nothing about it is trusted: it passes
// the same bounds as a jog, and gets its speed limit here. A path with a bad knot ends before it.
func (g *Generator) Feed(knot *Knot) Refusal {
	f := &g.follower
	if g.source != fed || f.sealed || g.report.Activity == Stopping {
		return NoPath
	}
	refusal := g.extend(*knot)
	switch {
	case refusal != Accepted:
		f.seal(Limit{Limiter: Starved})
	case knot.Last && !f.sealed:
		f.seal(Limit{})
	}
	return refusal
}

func (g *Generator) extend(knot Knot) Refusal {
	f, bounds := &g.follower, &g.lookahead.bounds
	switch {
	case !knot.wellFormed():
		return Malformed
	case f.room() == 0:
		return NoRoom
	case g.report.Fed == 0:
		if !g.coincide(&knot.Q, &g.q) {
			return WrongStart
		}
		bounds.begin(&knot, 0, fedMargins)
		g.cornered = false
	case knot.Span == 0:
		if !g.coincide(&knot.Q, &g.lastFed.Q) {
			return Malformed
		}
		bounds.look(&knot.Q, &knot.DQ, bounds.cartesian, &bounds.last)
		g.cornered = true
	default:
		p := f.at(f.count)
		p.join(&g.lastFed, &knot, g.n)
		if !within(knot.Span, leastSpan/2, mostValue) || !g.short(p) {
			return Malformed
		}
		var seen survey
		if limit := bounds.admit(&g.lastFed, &knot, p, &seen); limit.Limiter != Nothing {
			f.seal(limit)
		}
		if p.span > 0 {
			g.limitSpeed(p, f.most, &seen, g.lookahead.manual)
			p.ceiling = min(p.speed, pathSpeedSlack*max(p.pathSpeed[0], p.pathSpeed[1]))
			p.corner, g.cornered = g.cornered, false
			f.push()
		}
	}
	g.lastFed = knot
	g.report.Fed++
	return Accepted
}

func (a *arm) coincide(q, other *kin.Joints) bool {
	offset := *q
	offset.AddScaled(-1, other, a.n)
	return norm(&offset, a.n) <= closeEnough
}

// short reports whether the bounds' three samples can stand for the whole piece.
func (a *arm) short(p *piece) bool {
	var travel kin.Joints
	for i := range a.n {
		slope := p.joints[i].derivative()
		travel[i] = slope.magnitude()
	}
	return a.sweep(&travel) <= 2*sweepPerPiece
}
