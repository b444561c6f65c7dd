package trajectory

import (
	"math"
	"slices"

	"armd/internal/kin"
	"armd/internal/motion"
)

// Lengths are along the path, and count about like radians.
const (
	// flatOut is a path speed that leaves it to the limits.
	flatOut = 1e3
	// The timed spline is sampled at steps between these lengths.
	finestStep, coarsestStep = 1e-4, 4e-3
	// Pieces start at this length, and are halved until they are this near to the samples.
	firstSpan, nearEnough = 0.04, 4e-5
	// They are then cut to about this length, since the limits are judged by a piece's worst.
	partSpan = 0.01
	// The path has a corner where it turns by the first angle at a standstill, or anywhere by the second.
	restingTurn, sharpTurn = 0.2, 1.5
)

// layRetimed lays the timed spline's path again, by its length. Nothing of the old timing is then
// left in it, and the follower finds the fastest by itself.
func (j *job) layRetimed() (knots []motion.Knot, err error) {
	// A trajectory that is densely sampled shows by itself how it sets off and ends, be that at speed.
	const dense = 0.05 // seconds
	f, last := newFitter(j.points, j.shortestGap(), leastSmoothing/10), len(j.points)-1
	if last >= 3 {
		f.pinned = [2]bool{j.points[1].Time-j.points[0].Time <= dense, j.points[last].Time-j.points[last-1].Time <= dense}
		f.pinned = [2]bool{!f.pinned[0] && !moves(j.points[0].Velocity), !f.pinned[1] && !moves(j.points[last].Velocity)}
	}
	timed := f.fit()
	if timed == nil {
		return nil, errUnevenly
	}
	runs, err := j.sample(timed)
	for i := 0; err == nil && i < len(runs); i++ {
		knots, err = j.layRun(knots, runs[i])
	}
	return knots, err
}

func moves(velocity []float64) bool {
	return slices.ContainsFunc(velocity, func(v float64) bool { return v != 0 })
}

// shortestGap is the shortest piece of the timed spline. A trajectory that is far too fast may bend sharply within shortestPiece.
func (j *job) shortestGap() float64 {
	fastest := 1.0
	for k := 1; k < len(j.points); k++ {
		for i, q := range j.points[k].Q {
			fastest = max(fastest, math.Abs(q-j.points[k-1].Q[i])/(j.points[k].Time-j.points[k-1].Time)/j.robot.Joints[i].Velocity)
		}
	}
	return shortestPiece / fastest
}

// sample walks along a spline, and gives the runs between its corners. A sample's Time is its
// path length, and its Row the index of the nearest point.
func (j *job) sample(s *spline) (runs [][]Point, err error) {
	n, count := len(j.robot.Joints), 0
	here := s.at(0, 0, 0)
	run := []Point{{Q: j.points[0].Q}}
	var heading kin.Joints
	var rested bool
	for piece := range s.pieces() {
		var fastest float64
		for _, u := range [...]float64{0, 0.25, 0.5, 0.75, 1} {
			fastest = max(fastest, j.surveyor.Length(new(s.at(piece, u, 1))))
		}
		steps := math.Ceil(max(fastest*s.span(piece)/coarsestStep, min(s.span(piece)/shortestPiece*4, 256)))
		if !(steps < 4*mostKnots) || count > 4*mostKnots {
			return nil, errTooLong
		}
		for k := 1.0; k <= steps; k++ {
			next := s.at(piece, k/steps, 0)
			step := next
			step.AddScaled(-1, &here, n)
			length := j.surveyor.Length(&step)
			if length < finestStep {
				rested = true
				continue
			}
			step.Scale(1/math.Sqrt(step.Dot(&step, n)), n)
			// A standstill's corner may fall between two samples, and so be in this step or the next.
			if cosine := step.Dot(&heading, n); len(run) > 1 && (cosine < math.Cos(sharpTurn) || rested && cosine < math.Cos(restingTurn)) {
				corner := run[len(run)-1]
				corner.Time = 0
				runs, run = append(runs, run), []Point{corner}
			}
			run = append(run, Point{Row: j.nearest(s.times[piece] + k/steps*s.span(piece)), Time: run[len(run)-1].Time + length, Q: slices.Clone(next[:n])})
			here, heading, rested, count = next, step, false, count+1
		}
	}
	// The last sample is within a step of the end, and gives way to it.
	if len(run) == 1 {
		return runs, nil
	}
	end, before := &run[len(run)-1], run[len(run)-2]
	step := kin.JointsOf(j.points[len(j.points)-1].Q)
	step.AddScaled(-1, new(kin.JointsOf(before.Q)), n)
	end.Q, end.Time = j.points[len(j.points)-1].Q, before.Time+max(j.surveyor.Length(&step), finestStep/100)
	return append(runs, run), nil
}

// layRun appends the knots of one run.
func (j *job) layRun(knots []motion.Knot, run []Point) ([]motion.Knot, error) {
	if len(run) == 2 {
		line := j.straight(run[0].Q, run[1].Q)
		for i := range line {
			line[i].Tag = uint32(run[1].Row)
		}
		return append(knots, line...), nil
	}
	f := newFitter(run, firstSpan, 0)
	f.pinned = [2]bool{}
	s, err := j.refine(f)
	if err != nil {
		return nil, err
	}
	from := s.knot(0)
	from.PathSpeed, from.Tag = flatOut, uint32(run[0].Row)
	knots = append(knots, from)
	for piece := range s.pieces() {
		to := s.knot(piece + 1)
		to.PathSpeed, to.Tag = flatOut, uint32(run[f.knots[piece+1]].Row)
		if knots, from = j.surveyor.Cut(knots, &from, &to, int(to.Span/partSpan)), to; len(knots) > mostKnots {
			return nil, errTooLong
		}
	}
	return knots, nil
}

// refine halves the pieces that are too far from their samples.
func (j *job) refine(f *fitter) (*spline, error) {
	for !j.GivenUp() {
		f.smoothing = f.smoothing[:0]
		for k := 1; k < len(f.knots); k++ {
			f.smoothing = append(f.smoothing, (f.points[f.knots[k]].Time-f.points[f.knots[k-1]].Time)/4)
		}
		s := f.fit()
		if s == nil {
			return nil, errUnevenly
		}
		knots := []int{0}
		for piece, miss := range f.misses(s) {
			start, end := f.knots[piece], f.knots[piece+1]
			if miss > nearEnough && end-start > 1 {
				knots = append(knots, (start+end)/2)
			}
			knots = append(knots, end)
		}
		if len(knots) == len(f.knots) {
			return s, nil
		}
		f.knots = knots
	}
	return nil, errGivenUp
}
