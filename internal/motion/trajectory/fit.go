package trajectory

import (
	"math"
	"slices"

	"armd/internal/kin"
)

// A fitter lays a spline near points. It trades the distance from them against jerk, piece by piece.
type fitter struct {
	points []Point
	joints int
	knots  []int // the points at which pieces meet
	// smoothing is, for each piece, the time over which it evens out a kink.
	smoothing []float64
	// pinned ends are at their points and at rest.
	pinned [2]bool
}

// newFitter makes no piece shorter than span, unless all the points are within that.
func newFitter(points []Point, span, smoothing float64) *fitter {
	f := &fitter{points: points, joints: len(points[0].Q), knots: []int{0}, pinned: [2]bool{true, true}}
	last := len(points) - 1
	for i := 1; i < last; i++ {
		if min(points[i].Time-points[f.knots[len(f.knots)-1]].Time, points[last].Time-points[i].Time) >= span {
			f.knots = append(f.knots, i)
		}
	}
	f.knots = append(f.knots, last)
	f.smoothing = slices.Repeat([]float64{smoothing}, len(f.knots)-1)
	return f
}

// each visits every point with its piece, its fraction of that, and the time that it stands for.
func (f *fitter) each(visit func(p *Point, index, piece int, u, gap float64)) {
	piece, last := 0, len(f.points)-1
	for i := range f.points {
		if i > f.knots[piece+1] {
			piece++
		}
		p, start, end := &f.points[i], f.points[f.knots[piece]].Time, f.points[f.knots[piece+1]].Time
		before, after := max(i-1, 0), min(i+1, last)
		visit(p, i, piece, (p.Time-start)/(end-start), (f.points[after].Time-f.points[before].Time)/float64(after-before))
	}
}

// A wrong speed or acceleration at a point counts like a miss of these times the gap, or its square.
// That is a tenth of how far it moves the spline between the points, which may yield more than they do.
const speedReach, accelerationReach = 0.02, 0.0017

func (f *fitter) fit() *spline {
	times := make([]float64, len(f.knots))
	for k, point := range f.knots {
		times[k] = f.points[point].Time
	}
	problem := newProblem(times, f.joints)
	for piece, smoothing := range f.smoothing {
		problem.smooth(piece, math.Pow(smoothing, 6))
	}
	f.each(func(p *Point, index, piece int, u, gap float64) {
		problem.observe(piece, u, 0, p.Q, gap)
		dwells := p.Velocity == nil && f.dwells(index)
		if reach := speedReach * gap; p.Velocity != nil || dwells {
			problem.observe(piece, u, 1, p.Velocity, gap*reach*reach)
		}
		if reach := accelerationReach * gap * gap; p.Acceleration != nil || dwells {
			problem.observe(piece, u, 2, p.Acceleration, gap*reach*reach)
		}
	})
	for end, knot := range [2]int{0, len(f.knots) - 1} {
		if problem.pin(knot, 0, f.points[f.knots[knot]].Q); f.pinned[end] {
			problem.pin(knot, 1, nil)
			problem.pin(knot, 2, nil)
		}
	}
	return problem.solve()
}

// dwells reports a point that a neighbour repeats. The arm is meant to stand there, and not to swing through and back.
func (f *fitter) dwells(index int) bool {
	q := f.points[index].Q
	return index > 0 && slices.Equal(q, f.points[index-1].Q) || index+1 < len(f.points) && slices.Equal(q, f.points[index+1].Q)
}

// misses gives, for each piece, the most by which a joint is off one of its points, or off the way that
// a point's velocity sets.
func (f *fitter) misses(s *spline) []float64 {
	misses := make([]float64, s.pieces())
	farthest := func(got kin.Joints, want []float64) (most float64) {
		for i := range want {
			most = max(most, math.Abs(got[i]-want[i]))
		}
		return most
	}
	f.each(func(p *Point, _, piece int, u, gap float64) {
		misses[piece] = max(misses[piece], farthest(s.at(piece, u, 0), p.Q))
		if p.Velocity != nil {
			misses[piece] = max(misses[piece], speedReach*gap*farthest(s.at(piece, u, 1), p.Velocity))
		}
	})
	return misses
}

// soften smooths these pieces more. Round by round, that spreads a peak of jerk over its neighbours.
func (f *fitter) soften(pieces []int) {
	const growth, first = 1.15, 0.004
	before := slices.Clone(f.smoothing)
	for _, piece := range pieces {
		f.smoothing[piece] = max(growth*before[piece], first)
		// They stay close behind, or each would have to start from nothing when the peak reaches it.
		for _, k := range [2]int{max(piece-1, 0), min(piece+1, len(before)-1)} {
			f.smoothing[k] = max(f.smoothing[k], before[piece]/growth)
		}
	}
}
