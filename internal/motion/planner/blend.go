package planner

import (
	"math"
	"slices"

	"armd/internal/motion"
)

const (
	// blendPieces is the least number of pieces in a blend. Its bend peaks in the middle and its
	// change of bend at the ends, so short pieces get higher speed limits than one long one.
	blendPieces = 12
	// leastReach is the path length below which a blend could save no time.
	leastReach = 1e-6
	// leastSaving is the seconds that a blend must gain on a stop, since it is timed without all that comes after.
	leastSaving = 5e-3
	// mostContext bounds the knots on either side with which a corner is timed.
	mostContext = 64
)

// blend rounds the corner between the latest stroke and the next by a quintic in joint space, which
// joins any two kinds of move. It takes at most half of either stroke, and keeps the tool's pose
// within the radius of the corner's.
//
// It returns the knots after the first of r.rest up to the blend's exit, and what is left of the next
// stroke from there. They are nil if the arm had better stop at the corner.
func (r *Route) blend(next []motion.Knot) (laid, rest []motion.Knot) {
	p, length := r.planner, lengthOf(r.rest)
	corner := p.chain.Forward(&next[0].Q)
	off := func(k *motion.Knot) float64 { return distance(new(p.chain.Forward(&k.Q)), &corner) }
	fits := func(reach float64) bool {
		_, entry := p.locate(r.rest, length-reach)
		_, exit := p.locate(next, reach)
		return max(off(&entry), off(&exit)) <= 0.985*r.radius // split may add 1%
	}
	// A smaller blend keeps closer to the two paths, which are known to be good.
	for reach := largest(min(length, r.length/2, lengthOf(next)/2), fits); reach > leastReach; reach *= 0.7 {
		head, left := p.split(r.rest, length-reach, sliverOf(reach))
		taken, tail := p.split(next, reach, sliverOf(reach))
		curve := p.round(last(head), &tail[0], lengthOf(left)+lengthOf(taken))
		if slices.ContainsFunc(curve, func(k motion.Knot) bool { return off(&k) > r.radius }) || !p.tracer.Passes(curve) {
			continue
		}
		p.retag(curve, left, taken)
		if p.tracer.SlowsForBends(curve) && !r.savesTime(head, curve, left, taken, tail) {
			break
		}
		return slices.Concat(head[1:], curve[1:]), tail
	}
	return nil, nil
}

func sliverOf(reach float64) float64 { return min(5e-5, reach/100) }

// largest is about the largest x up to most that is good, given that small ones are.
func largest(most float64, good func(x float64) bool) float64 {
	low := most
	for ; low > leastReach && !good(low); low /= 2 {
		most = low
	}
	for i := 0; i < 8 && low < most; i++ {
		if middle := (low + most) / 2; good(middle) {
			low = middle
		} else {
			most = middle
		}
	}
	return low
}

// round lays the curve from one knot to another, starting with the first.
func (p *Planner) round(entry, exit *motion.Knot, span float64) []motion.Knot {
	end := *exit
	end.Span, end.Cartesian = span, entry.Cartesian && exit.Cartesian
	pieces := max(blendPieces, int(math.Ceil(span*max(p.tracer.Pieces(&entry.DQ), p.tracer.Pieces(&exit.DQ)))))
	pieces += pieces % 2 // so that the next move begins in the middle
	curve := append(make([]motion.Knot, 0, pieces+1), *entry)
	for i := 1; i <= pieces; i++ {
		knot := end
		if i < pieces {
			knot = p.tracer.Between(entry, &end, float64(i)/float64(pieces))
		}
		knot.Span = span / float64(pieces)
		curve = append(curve, knot)
	}
	return curve
}

// retag gives each piece of a blend the move and the limiter of the part of the strokes that it replaces.
func (p *Planner) retag(curve, before, after []motion.Knot) {
	half := len(curve) / 2
	for side, replaced := range [2][]motion.Knot{before, after} {
		length := lengthOf(replaced)
		for i := range half {
			_, source := p.locate(replaced, length*(float64(i)+1e-6)/float64(half))
			knot := &curve[1+side*half+i]
			knot.Tag, knot.Limiter = source.Tag, source.Limiter
		}
	}
}

// savesTime runs the follower up to a corner and on from it, once through a blend and once through
// the two halves that it replaces, with a stop between. A tight blend has to be taken so slowly that
// the stop is quicker.
func (r *Route) savesTime(head, curve, before, after, tail []motion.Knot) bool {
	p := r.planner
	in, out := p.runUp(slices.Concat(r.given, head[1:])), p.runOut(tail)
	stopping := p.cycles(slices.Concat(in, before[1:], turn(after), out[1:]), math.MaxInt)
	worthwhile := stopping - int(math.Ceil(leastSaving/p.settings.Period))
	return p.cycles(slices.Concat(in, curve[1:], out[1:]), worthwhile) < worthwhile
}

// reachOf is the path length within which the arm feels what happens at a knot.
func (p *Planner) reachOf(k *motion.Knot) float64 {
	return 2 * p.tracer.RunUp(min(k.PathSpeed, p.tracer.TopSpeed(&k.DQ)))
}

// runUp is as many of the last knots as bear on the arm's speed at their end.
func (p *Planner) runUp(knots []motion.Knot) []motion.Knot {
	first := len(knots) - 1
	for left := p.reachOf(last(knots)); first > 0 && left > 0 && knots[first].Span > 0 && len(knots)-first < mostContext; first-- {
		left -= knots[first].Span
	}
	return knots[first:]
}

// runOut is as many of the first knots as the arm's speed at their start bears on.
func (p *Planner) runOut(knots []motion.Knot) []motion.Knot {
	end := 1
	for left := p.reachOf(&knots[0]); end < len(knots) && left > 0 && end < mostContext; end++ {
		left -= knots[end].Span
	}
	return knots[:end]
}

// turn is a stroke that follows a stop at its first knot.
func turn(stroke []motion.Knot) []motion.Knot {
	turned := slices.Clone(stroke)
	turned[0].Span = 0
	return turned
}

// cycles counts how long the arm takes along knots of the caller's own, up to a bound.
func (p *Planner) cycles(knots []motion.Knot, most int) (count int) {
	const patience = 20 // seconds
	if p.stand == nil {
		p.stand = motion.NewGenerator(p.chain, p.settings)
		p.stand.SetManual(false)
	}
	g := p.stand
	last(knots).Last = true
	g.Reset(&knots[0].Q)
	g.Start(new(motion.Follow()))
	for most = min(most, int(patience/p.settings.Period)); count < most && g.Report().Activity != motion.Idle; count++ {
		for ; len(knots) > 0 && g.Report().Room > 0; knots = knots[1:] {
			g.Feed(&knots[0])
		}
		g.Step()
	}
	return count
}
