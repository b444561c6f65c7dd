package motion

import (
	"math"
	"slices"

	"armd/internal/kin"
)

// blendPieces is the least number of pieces in a blend. Its bend peaks in the middle and its
// change of bend at the ends, so short pieces get higher speed limits than one long one.
const blendPieces = 12

// blend rounds the corner where one run of knots ends and the next begins. The curve is a quintic
// in joint space, so it joins any two kinds of move. It takes at most reach of path length from
// either, and keeps the tool point within radius of the corner.
//
// It returns the knots after the first of before, up to the end of the blend, and what is left of
// after, starting with that end.
func (p *Planner) blend(before, after []Knot, radius, reach float64) (final, rest []Knot, err error) {
	corner := p.chain.Forward(&after[0].Q).P
	near := func(q *kin.Joints) bool { return p.chain.Forward(q).P.Sub(corner).Norm() <= radius }
	length := lengthOf(before)
	reach = min(reach, length)
	ends := func(reach float64) bool {
		_, entry := p.locate(before, length-reach)
		_, exit := p.locate(after, reach)
		return near(&entry.Q) && near(&exit.Q)
	}
	for reach > leastSpan && !ends(reach) && !ends(reach/2) {
		reach /= 2
	}
	if !ends(reach) {
		reach = bisect(reach, 8, ends)
	}

	// A smaller blend keeps closer to the two paths, which are known to be good.
	limit := Limit{Limiter: Unreachable}
	for ; reach > blendPieces*leastSpan; reach /= 2 {
		head, _ := p.split(before, length-reach)
		_, tail := p.split(after, reach)
		var curve []Knot
		if curve, limit = p.round(&head[len(head)-1], &tail[0], 2*reach, near); limit.Limiter == Nothing {
			return slices.Concat(head[1:], curve), tail, nil
		}
	}
	return nil, nil, p.pathError(limit, 0, &after[0].Q, &after[0].Q)
}

// round lays and checks the curve from one knot to another.
func (p *Planner) round(entry, exit *Knot, span float64, near func(*kin.Joints) bool) ([]Knot, Limit) {
	end := *exit
	end.Span, end.Cartesian = span, entry.Cartesian && exit.Cartesian
	var whole, part piece
	whole.join(entry, &end, p.n)
	sweep := span * max(p.sweep(&entry.DQ), p.sweep(&exit.DQ))
	curve := make([]Knot, max(blendPieces, int(math.Ceil(sweep/sweepPerPiece))))

	from := *entry
	p.lookahead.bounds.begin(&from, 0, 1)
	for i := range curve {
		knot := &curve[i]
		if *knot = whole.knot(float64(i+1) / float64(len(curve))); i+1 == len(curve) {
			*knot = end
		}
		knot.Span = span / float64(len(curve))
		if 2*i < len(curve) {
			knot.Tag = entry.Tag
		}
		part.join(&from, knot, p.n)
		if !near(&knot.Q) || !p.carries(&part, p.curved) || !p.short(&part) {
			return nil, Limit{Limiter: Unreachable}
		}
		var seen survey
		if limit := p.lookahead.admit(&from, knot, &part, &seen); limit.Limiter != Nothing {
			return nil, limit
		}
		from = *knot
	}
	return curve, Limit{}
}

// locate cuts a run of knots at a path length. It returns the index of the next knot, and the cut.
func (p *Planner) locate(knots []Knot, at float64) (int, Knot) {
	next := 1
	for ; next+1 < len(knots) && at > knots[next].Span; next++ {
		at -= knots[next].Span
	}
	var within piece
	within.join(&knots[next-1], &knots[next], p.n)
	return next, within.knot(min(max(at/within.span, 0), 1))
}

// split divides a run of knots at a path length. The head ends with the knot that starts the tail.
// A knot so close by that it would leave a sliver is used instead.
func (p *Planner) split(knots []Knot, at float64) (head, tail []Knot) {
	next, cut := p.locate(knots, at)
	switch sliver := 2 * leastSpan; {
	case cut.Span < sliver:
		return knots[:next], knots[next-1:]
	case knots[next].Span-cut.Span < sliver && next+1 < len(knots):
		return knots[:next+1], knots[next:]
	}
	tail = slices.Concat([]Knot{cut}, knots[next:])
	tail[1].Span -= cut.Span
	return append(knots[:next:next], cut), tail
}
