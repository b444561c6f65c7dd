package planner

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"armd/internal/kin"
	"armd/internal/motion"
)

// A fit is a spline along a run of segments. Its knots stand at some of their points, and each is
// estimated from all the points around it.
type fit struct {
	*Planner
	segments []segment
	start    *motion.Knot // the first knot, if that is given
	length   []float64    // path length up to each point
	time     []float64    // seconds that the moves ask for up to each
	marks    []int        // the points that have a knot
	fitted   []motion.Knot
}

func newFit(p *Planner, segments []segment, start *motion.Knot) *fit {
	f := &fit{Planner: p, segments: segments, start: start, length: []float64{0}, time: []float64{0}, marks: []int{0, len(segments)}}
	for i, s := range segments {
		length := p.tracer.Length(s.step())
		f.length = append(f.length, f.length[i]+length)
		f.time = append(f.time, f.time[i]+length*(1/s.knots[0].PathSpeed+1/last(s.knots).PathSpeed)/2)
	}
	return f
}

func (f *fit) point(i int) *kin.Joints {
	if i == 0 {
		return &f.segments[0].knots[0].Q
	}
	return &last(f.segments[i-1].knots).Q
}

// refine halves pieces until each is close to its points, and returns the number of segments. If
// they are no one curve it returns a smaller number, to try instead.
func (f *fit) refine() int {
	count := len(f.segments)
	for count > 1 {
		f.fitted = f.fitted[:0]
		for i := range f.marks {
			f.fitted = append(f.fitted, f.estimate(i))
		}
		marks := []int{0}
		for i := 1; i < len(f.marks); i++ {
			from, to := f.marks[i-1], f.marks[i]
			switch {
			case f.close(i):
			case to-from == 1:
				return min(to, count-1)
			default:
				marks = append(marks, (from+to)/2)
			}
			marks = append(marks, to)
		}
		if len(marks) == len(f.marks) {
			break
		}
		f.marks = marks
	}
	return count
}

// close reports whether the piece that ends at the i-th knot may stand for its segments.
func (f *fit) close(i int) bool {
	from, to := f.marks[i-1], f.marks[i]
	a, b := &f.fitted[i-1], &f.fitted[i]
	if to-from > 1 && (b.Span*max(f.tracer.Pieces(&a.DQ), f.tracer.Pieces(&b.DQ)) > 1 || f.tracer.Length(minus(&a.DQ, &b.DQ)) > sharpestTurn) {
		return false
	}
	off := func(length float64, pose *kin.Pose) float64 {
		at := f.tracer.Between(a, b, (length-f.length[from])/b.Span)
		return distance(new(f.chain.Forward(&at.Q)), pose)
	}
	var chord float64
	for _, s := range f.segments[from:to] {
		chord += s.chord / float64(to-from)
	}
	for k := from; k < to; k++ {
		s := &f.segments[k]
		blend := s.blend
		if k+1 == len(f.segments) {
			blend = f.segments[k-1].blend // the curve ends exactly, whatever comes then
		}
		// Half of the blend is kept for a point that was skipped as a repeat. More than an eighth of
		// a chord is shape, and not rounding.
		most := min(blend/2, max(chord/8, leastSag/4))
		if off(f.length[k+1], &s.end) > most || off((f.length[k]+f.length[k+1])/2, &s.halfway) > max(most, leastSag) {
			return false
		}
	}
	return f.tracer.Passes(f.fitted[i-1 : i+1])
}

// estimate gives the i-th knot from the polynomial that fits the points within a piece of it, by least squares.
func (f *fit) estimate(i int) motion.Knot {
	const degree, leastPoints = 5, 7
	at, count := f.marks[i], len(f.segments)
	if i == 0 && f.start != nil {
		return *f.start
	}
	knot, reach := motion.Knot{PathSpeed: f.pathSpeed(at), Cartesian: f.segments[0].knots[0].Cartesian}, math.Inf(1)
	if i > 0 {
		knot.Span = f.length[at] - f.length[f.marks[i-1]]
		reach = knot.Span
	}
	if at < count {
		reach = min(reach, f.length[f.marks[i+1]]-f.length[at])
	}
	from, _ := slices.BinarySearch(f.length, f.length[at]-reach)
	to, _ := slices.BinarySearch(f.length, f.length[at]+reach)
	for to = min(to, count); to-from < min(leastPoints-1, count); {
		from, to = max(from-1, 0), min(to+1, count)
	}
	reach = max(f.length[to]-f.length[at], f.length[at]-f.length[from])

	// The curve goes through its two ends, so there the polynomial has no constant term.
	lowest, highest := 0, min(degree, max(to-from-1, 2))
	if at == 0 || at == count {
		lowest = 1
	}
	powers, offsets := mat.NewDense(to-from+1, highest+1-lowest, nil), mat.NewDense(to-from+1, f.n, nil)
	for k := from; k <= to; k++ {
		x, power := (f.length[k]-f.length[at])/reach, 1.0
		for d := range highest + 1 {
			if d >= lowest {
				powers.Set(k-from, d-lowest, power)
			}
			power *= x
		}
		offsets.SetRow(k-from, minus(f.point(k), f.point(at))[:f.n])
	}
	var normal, moments, terms mat.Dense
	normal.Mul(powers.T(), powers)
	moments.Mul(powers.T(), offsets)
	if knot.Q = *f.point(at); terms.Solve(&normal, &moments) != nil {
		return knot // which stands still, and is not close
	}
	for j := range f.n {
		if lowest == 0 {
			knot.Q[j] += terms.At(0, j)
		}
		knot.DQ[j], knot.DDQ[j] = terms.At(1-lowest, j)/reach, 2*terms.At(2-lowest, j)/(reach*reach)
	}
	return knot
}

// pathSpeed is what the moves around a point ask for.
func (f *fit) pathSpeed(at int) float64 {
	const around = 3
	from, to := max(at-around, 0), min(at+around, len(f.segments))
	return (f.length[to] - f.length[from]) / (f.time[to] - f.time[from])
}

// knots gives the curve up to a point that has a knot. Its pieces are cut at the points between, so
// that the arm can tell which move it is in.
func (f *fit) knots(upTo int) []motion.Knot {
	if len(f.segments) == 1 {
		return f.segments[0].knots
	}
	knots, cut := []motion.Knot{f.fitted[0]}, 0
	for i := 1; i < len(f.marks) && f.marks[i] <= upTo; i++ {
		from, to := f.marks[i-1], f.marks[i]
		a, b := &f.fitted[i-1], &f.fitted[i]
		least := tagEvery * min(a.PathSpeed, f.tracer.TopSpeed(&a.DQ))
		for k := from + 1; k <= to; k++ {
			knot := *b
			if k < to {
				if f.length[k]-f.length[cut] < least || f.length[to]-f.length[k] < least/2 {
					continue
				}
				knot = f.tracer.Between(a, b, (f.length[k]-f.length[from])/b.Span)
			}
			move := last(f.segments[cut].knots)
			knot.Span, knot.PathSpeed, knot.Tag, knot.Limiter = f.length[k]-f.length[cut], f.pathSpeed(k), move.Tag, move.Limiter
			knots, cut = append(knots, knot), k
		}
	}
	knots[0].Tag = knots[1].Tag
	return knots
}
