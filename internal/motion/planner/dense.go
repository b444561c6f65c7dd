package planner

import (
	"math"
	"slices"

	"armd/internal/kin"
	"armd/internal/motion"
)

// A dense path is a run of short moves that stand for one curve, as CAM writes them. Blended one by
// one they would bend anew at every point, and the rounding of their coordinates would be taken for
// shape. So one spline is fitted through them, with as few pieces as keep it close to every point.

const (
	longestSegment = 5e-3 // m
	shortestLever  = 0.01 // m of a chord for each unit of path length, at least
	sharpestTurn   = 0.6  // between the directions of two segments, or of a piece's ends; about radians
	// mostSegments bounds what is held back for one fit.
	mostSegments = 2048
	// leastSag is how far the curve may always stand off the middle of a chord, in metres.
	leastSag = 1e-4
	// tagEvery is the least time between two knots of a fitted curve that are there only to say
	// which move the arm is in, in seconds.
	tagEvery = 4e-3
)

// A segment is a short move.
type segment struct {
	knots        []motion.Knot // as it was traced
	end, halfway kin.Pose
	chord        float64 // metres
	blend, speed float64
	measure      Measure
}

// segmentOf also reports whether the move is short enough to be one.
func (p *Planner) segmentOf(knots []motion.Knot, m *Move) (segment, bool) {
	s := segment{knots: knots, blend: m.Blend, speed: m.Speed, measure: m.Measure}
	_, middle := p.locate(knots, lengthOf(knots)/2)
	s.end, s.halfway = p.chain.Forward(&last(knots).Q), p.chain.Forward(&middle.Q)
	s.chord = distance(new(p.chain.Forward(&knots[0].Q)), &s.end)
	// The joints may go a long way with the tool still, as an elbow does, or come full circle.
	s.chord = max(s.chord, shortestLever*lengthOf(knots))
	return s, m.Kind != Arc && s.chord <= longestSegment && p.tracer.Pieces(s.step()) <= 1
}

func (s *segment) step() *kin.Joints { return minus(&last(s.knots).Q, &s.knots[0].Q) }

// continues reports whether one curve can run through two segments.
func (p *Planner) continues(a, b *segment) bool {
	turn, other := a.step(), b.step()
	turn.Scale(1/p.tracer.Length(turn), p.n)
	turn.AddScaled(-1/p.tracer.Length(other), other, p.n)
	return a.speed == b.speed && a.measure == b.measure && a.knots[0].Cartesian == b.knots[0].Cartesian && p.tracer.Length(turn) <= sharpestTurn
}

// layDense turns the short moves in hand into strokes.
func (r *Route) layDense() {
	r.laySegments(r.dense)
	r.dense = nil
}

// laySegments lays as one curve as many segments as it can, and the others likewise.
func (r *Route) laySegments(segments []segment) {
	for len(segments) > 0 {
		curve, count := r.planner.fitSome(segments, r.pinned)
		r.pinned = nil
		r.layCurve(curve, count)
		segments = segments[count:]
	}
}

// layCurve lays a curve over so many segments, and returns its knots. The blends at its ends may not
// cut off a point that has a smaller one.
func (r *Route) layCurve(curve *fit, count int) []motion.Knot {
	knots, first, final := curve.knots(count), &curve.segments[0], &curve.segments[count-1]
	inner := math.Inf(1)
	for i := range count - 1 {
		inner = min(inner, curve.segments[i].blend)
	}
	r.radius = min(r.radius, max(inner, first.chord/2))
	r.join(knots, min(final.blend, max(inner, final.chord/2)))
	return knots
}

// layPartOfDense lays the first half or so of a run that has grown long, and keeps the rest to go on from there.
func (r *Route) layPartOfDense() {
	curve, count := r.planner.fitSome(r.dense, r.pinned)
	r.pinned = nil
	middle, _ := slices.BinarySearch(curve.marks, mostSegments/2)
	if middle+1 < len(curve.marks) {
		count = curve.marks[middle]
	}
	knots := r.layCurve(curve, count)
	if r.dense = slices.Clone(r.dense[count:]); count < len(curve.segments) {
		r.pinned = new(*last(knots))
		pin(r.dense[0].knots, r.pinned.Q, last(r.dense[0].knots).Q)
	}
}

// fitSome fits a curve through as many of the first segments as allow it, and says how many that is.
func (p *Planner) fitSome(segments []segment, start *motion.Knot) (*fit, int) {
	for {
		f := newFit(p, segments, start)
		count := f.refine()
		if count == len(segments) {
			return f, count
		}
		segments = segments[:count]
	}
}
