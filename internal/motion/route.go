package motion

import (
	"slices"

	"armd/internal/kin"
)

// Route is a run of moves that blend into one another, from rest to rest.
type Route struct {
	planner *Planner
	end     kin.Joints
	// rest is what a blend may still change of the latest move. It starts with the last knot
	// given out, and is empty until the first move.
	rest   []Knot
	length float64 // of the latest move
	radius float64 // of its blend
}

// Begin starts a route at q.
func (p *Planner) Begin(q *kin.Joints) *Route { return &Route{planner: p, end: *q} }

// End is where the latest move ends.
func (r *Route) End() kin.Joints { return r.end }

// Request starts the route in a Generator, once Add has returned knots.
func (r *Route) Request() Request {
	return Request{Kind: FollowPath, Acceleration: unlimited.acceleration, Jerk: unlimited.jerk}
}

// Add checks a move, and returns the knots that no later move can change. A move without a blend
// closes the route. A move that is refused leaves the route as it was.
func (r *Route) Add(m *Move) ([]Knot, error) {
	knots, err := r.planner.trace(&r.end, m)
	if err != nil {
		return nil, err
	}
	var final []Knot
	if len(knots) > 0 {
		end, length := knots[len(knots)-1].Q, lengthOf(knots)
		if len(r.rest) == 0 {
			final = []Knot{knots[0]}
		} else if final, knots, err = r.planner.blend(r.rest, knots, r.radius, min(r.length, length)/2); err != nil {
			return nil, err
		}
		r.rest, r.end, r.length, r.radius = knots, end, length, m.Blend
	}
	if m.Blend == 0 {
		final = append(final, r.Close()...)
	}
	return final, nil
}

// Close ends the route at the end of its latest move, and returns the knots that are left.
func (r *Route) Close() []Knot {
	if len(r.rest) == 0 {
		return nil
	}
	knots := slices.Clone(r.rest[1:])
	knots[len(knots)-1].Last = true
	r.rest = nil
	return knots
}

// lengthOf is the path length from the first of these knots to the last.
func lengthOf(knots []Knot) float64 {
	var length float64
	for i := 1; i < len(knots); i++ {
		length += knots[i].Span
	}
	return length
}
