package planner

import (
	"math"
	"slices"

	"armd/internal/kin"
	"armd/internal/motion"
)

func last(knots []motion.Knot) *motion.Knot { return &knots[len(knots)-1] }

func norm(q *kin.Joints) float64 { return math.Sqrt(q.Dot(q, kin.MaxJoints)) }

// minus is a − b.
func minus(a, b *kin.Joints) *kin.Joints {
	difference := *a
	difference.AddScaled(-1, b, kin.MaxJoints)
	return &difference
}

// distance is how far apart two poses are, in metres: by their points or by their turn, whichever is more.
func distance(a, b *kin.Pose) float64 {
	apart := kin.PoseError(a, b)
	return max(apart.Linear.Norm(), motion.TurningRadius*apart.Angular.Norm())
}

// lengthOf is the path length from the first of these knots to the last.
func lengthOf(knots []motion.Knot) float64 {
	var length float64
	for i := 1; i < len(knots); i++ {
		length += knots[i].Span
	}
	return length
}

// pin moves the ends of a run of knots to joints close by, and spreads the difference evenly between.
func pin(knots []motion.Knot, start, end kin.Joints) {
	length, shift := lengthOf(knots), minus(&start, &knots[0].Q)
	tilt := minus(minus(&end, &last(knots).Q), shift)
	for i := range knots {
		if i > 0 {
			shift.AddScaled(knots[i].Span/length, tilt, kin.MaxJoints)
		}
		knots[i].Q.AddScaled(1, shift, kin.MaxJoints)
		knots[i].DQ.AddScaled(1/length, tilt, kin.MaxJoints)
	}
	knots[0].Q, last(knots).Q = start, end
}

// veer moves the end of a run of knots to joints close by, and leaves its start as it is, bend and all.
func veer(knots []motion.Knot, end kin.Joints) {
	length, shift, along := lengthOf(knots), minus(&end, &last(knots).Q), 0.0
	for i := 1; i < len(knots); i++ {
		along += knots[i].Span
		u := along / length
		knots[i].Q.AddScaled(u*u*u, shift, kin.MaxJoints)
		knots[i].DQ.AddScaled(3*u*u/length, shift, kin.MaxJoints)
		knots[i].DDQ.AddScaled(6*u/(length*length), shift, kin.MaxJoints)
	}
	last(knots).Q = end
}

// locate cuts a run of knots at a path length. It returns the index of the next knot, and the cut.
func (p *Planner) locate(knots []motion.Knot, at float64) (int, motion.Knot) {
	next := 1
	for ; next+1 < len(knots) && at > knots[next].Span; next++ {
		at -= knots[next].Span
	}
	return next, p.tracer.Between(&knots[next-1], &knots[next], min(max(at/knots[next].Span, 0), 1))
}

// split divides a run of knots at a path length. The head ends with the knot that starts the tail.
// A knot that is within a sliver of the place is used instead, since rounding would swamp the
// derivatives of so short a piece.
func (p *Planner) split(knots []motion.Knot, at, sliver float64) (head, tail []motion.Knot) {
	next, cut := p.locate(knots, at)
	switch {
	case cut.Span < sliver:
		return knots[:next], knots[next-1:]
	case knots[next].Span-cut.Span < sliver:
		return knots[:next+1], knots[next:]
	}
	tail = slices.Concat([]motion.Knot{cut}, knots[next:])
	tail[1].Span -= cut.Span
	return append(knots[:next:next], cut), tail
}
