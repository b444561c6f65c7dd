package planner

import (
	"slices"

	"armd/internal/kin"
	"armd/internal/motion"
)

// Route is a run of moves that blend into one another, from rest to rest. It is made of strokes,
// each of them one move or one curve through a run of short ones.
type Route struct {
	// Anchor is the posture that settles what a pose leaves open. It is where the route starts,
	// unless the caller knows better, and then wherever a move names its joints.
	Anchor kin.Joints
	// Draft makes it check its moves and no more: it stops at every corner.
	Draft bool
	// Vet, if set, may refuse a move by its knots.
	Vet func([]motion.Knot) error

	planner *Planner
	end     kin.Joints    // of the latest move
	skipped []motion.Knot // the way there from the end of what has been laid, if that is too short to count
	dense   []segment     // short moves that have not been fitted yet
	pinned  *motion.Knot  // the knot with which their curve must begin, if a part of it has been laid

	given  []motion.Knot // the last few knots that are final
	rest   []motion.Knot // what a blend may still change of the latest stroke, from the last of those
	length float64       // of that whole stroke
	radius float64       // of the blend at its end
	final  []motion.Knot // to be given out
}

// Begin starts a route at q.
func (p *Planner) Begin(q *kin.Joints) *Route { return &Route{Anchor: *q, planner: p, end: *q} }

// End is where the latest move ends.
func (r *Route) End() kin.Joints { return r.end }

// Orientation is what a move without angles keeps. An arm of few joints gives way on it from move to
// move, so for that it is the anchor's.
func (r *Route) Orientation() kin.Mat3 {
	if r.planner.n < 6 {
		return r.planner.chain.Forward(&r.Anchor).R
	}
	return r.planner.chain.Forward(&r.end).R
}

// oriented is a move with the orientation that it keeps, if it has none of its own.
func (r *Route) oriented(move *Move) Move {
	m := *move
	if m.KeepOrientation {
		m.Target.R, m.ViaTurns = r.Orientation(), false
	}
	return m
}

// Settle moves joints that reach a pose to those at which a line to it would end.
func (r *Route) Settle(q kin.Joints, pose *kin.Pose) kin.Joints {
	return r.planner.settle(q, pose, &r.Anchor)
}

// Add checks a move, and returns the knots that no later move can change. A move without a blend
// closes the route. A move that is refused leaves the route as it was.
func (r *Route) Add(move *Move) ([]motion.Knot, error) {
	if !move.wellFormed() {
		return nil, errMalformed
	}
	m, p, from := r.oriented(move), r.planner, r.end
	if r.skipped != nil && m.Kind != Arc {
		from = r.skipped[0].Q
	}
	knots, err := r.trace(&from, &m)
	if err == nil && r.Vet != nil {
		err = r.Vet(knots)
	}
	if err != nil {
		return nil, err
	}
	if m.Kind == Arc {
		r.laySkipped() // an arc would change its shape if it started elsewhere
	}
	r.end, r.skipped = last(knots).Q, nil
	if m.Taught || m.Kind == Joints && !m.Solved || p.n < 6 && !m.KeepOrientation {
		r.Anchor = r.end
	}
	if len(knots) > 1 {
		r.take(knots, &m)
	} else {
		r.narrow(m.Blend)
	}
	if m.Blend == 0 {
		return r.Close(), nil
	}
	return r.giveOut(), nil
}

// A drafted move is all that its knots depend on.
type drafted struct {
	from, anchor kin.Joints
	move         Move
}

// trace spares a draft the moves between taught points that it has met before.
func (r *Route) trace(from *kin.Joints, m *Move) ([]motion.Knot, error) {
	const mostKept = 1024
	p := r.planner
	if p.draft = r.Draft; !r.Draft || !m.Taught {
		return p.trace(from, &r.Anchor, m)
	}
	key := drafted{*from, r.Anchor, *m}
	if knots, known := p.drafts[key]; known {
		return knots, nil
	}
	knots, err := p.trace(from, &r.Anchor, m)
	if err == nil && len(p.drafts) < mostKept {
		p.drafts[key] = knots
	}
	return knots, err
}

// take adds the knots of a move.
func (r *Route) take(knots []motion.Knot, m *Move) {
	s, short := r.planner.segmentOf(knots, m)
	switch {
	case r.Draft:
		r.join(knots, 0)
	case short && s.chord <= r.negligible(m.Blend):
		// A repeated point. The next move starts from the one before it.
		r.skipped = knots
		r.narrow(m.Blend)
	case short:
		if len(r.dense) > 0 && !r.planner.continues(&r.dense[len(r.dense)-1], &s) {
			r.layDense()
		}
		if r.dense = append(r.dense, s); len(r.dense) >= mostSegments {
			r.layPartOfDense()
		}
	default:
		r.layDense()
		r.join(knots, m.Blend)
	}
}

// narrow holds the latest point to the blend of a move that only repeats it.
func (r *Route) narrow(blend float64) {
	radius := &r.radius
	if len(r.dense) > 0 {
		radius = &r.dense[len(r.dense)-1].blend
	}
	if blend > 0 {
		*radius = min(*radius, blend)
	}
}

// negligible is the distance within which a move with this blend only repeats the point before it.
func (r *Route) negligible(blend float64) float64 {
	const inDensePath, elsewhere = 1e-4, 5e-6 // m
	most, radius := elsewhere, r.radius
	if len(r.dense) > 0 {
		most, radius = inDensePath, r.dense[len(r.dense)-1].blend
	}
	if blend > 0 {
		radius = min(radius, blend)
	}
	return min(most, radius/2)
}

// laySkipped makes what has been laid end at the latest move's end after all.
func (r *Route) laySkipped() {
	if r.skipped == nil {
		return
	}
	if r.layDense(); lengthOf(r.rest) > 10*lengthOf(r.skipped) {
		veer(r.rest, r.end)
	} else {
		r.join(r.skipped, r.radius)
	}
	r.skipped = nil
}

// join adds a stroke that starts where the one before ends, and has a blend of this radius at its own end.
func (r *Route) join(stroke []motion.Knot, radius float64) {
	var laid, rest []motion.Knot
	switch {
	case len(r.rest) == 0:
		laid, rest = stroke[:1], stroke
	case stroke[0].DQ == last(r.rest).DQ && stroke[0].DDQ == last(r.rest).DDQ && stroke[0].PathSpeed == last(r.rest).PathSpeed:
		laid, rest = r.rest[1:], stroke
	case r.radius > 0 && len(r.rest) > 1:
		laid, rest = r.blend(stroke)
	}
	if rest == nil {
		laid, rest = slices.Concat(r.rest[1:], turn(stroke[:1])), stroke
	}
	r.final, r.rest, r.length, r.radius = append(r.final, laid...), rest, lengthOf(stroke), radius
	if !r.Draft {
		r.given = r.planner.runUp(slices.Concat(r.given, laid))
	}
}

// Close ends the route at the end of its latest move, and returns the knots that are left.
func (r *Route) Close() []motion.Knot {
	r.laySkipped()
	if r.layDense(); len(r.rest) == 0 {
		return nil
	}
	knots := slices.Concat(r.giveOut(), r.rest[1:])
	last(knots).Last = true
	r.given, r.rest, r.radius = nil, nil, 0
	return knots
}

func (r *Route) giveOut() []motion.Knot {
	knots := r.final
	r.final = nil
	return knots
}
