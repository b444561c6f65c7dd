package planner

import (
	"math"
	"slices"

	"armd/internal/kin"
	"armd/internal/motion"
)

const (
	// blendPieces is the least number of pieces in a blend. Its bend peaks in the middle and its
	// change of bend at the ends, so short pieces get higher speed limits than one long one.
	blendPieces = 12
	// leastReach is the path length below which a blend could save no time.
	leastReach = 1e-6
)

// A corner is where one stroke ends and the next begins.
type corner struct {
	before, after []motion.Knot
	radius        float64 // metres by which the tool's pose may differ from the corner's while it blends
}

// rounded is a corner with a blend.
type rounded struct {
	reach       float64       // the path length that it takes from either stroke
	curve, tail []motion.Knot // the blend from its entry, and what is left of the stroke after it from its exit
}

// blend rounds a corner by a quintic in joint space, which joins any two kinds of move. It takes at
// most half of either stroke. It reports false if the arm had better stop there.
//
// Of the stroke before, only rest is still open. The head is what is left of that, up to the entry.
func (p *Planner) blend(c *corner, rest []motion.Knot) (head []motion.Knot, r rounded, ok bool) {
	at := p.chain.Forward(&c.after[0].Q)
	within := func(q *kin.Joints, radius float64) bool { return distance(new(p.chain.Forward(q)), &at) <= radius }
	length := lengthOf(rest)
	fits := func(reach float64) bool {
		_, entry := p.locate(rest, length-reach)
		_, exit := p.locate(c.after, reach)
		return within(&entry.Q, 0.985*c.radius) && within(&exit.Q, 0.985*c.radius) // split may add 1%
	}
	// A smaller blend keeps closer to the two paths, which are known to be good.
	for r.reach = largest(min(length, lengthOf(c.before)/2, lengthOf(c.after)/2), fits); r.reach > leastReach; r.reach *= 0.7 {
		var left, taken []motion.Knot
		head, left = p.split(rest, length-r.reach, sliverOf(r.reach))
		taken, r.tail = p.split(c.after, r.reach, sliverOf(r.reach))
		r.curve = p.round(last(head), &r.tail[0], lengthOf(left)+lengthOf(taken))
		p.retag(r.curve, left, taken)
		if !slices.ContainsFunc(r.curve, func(k motion.Knot) bool { return !within(&k.Q, c.radius) }) && p.tracer.Passes(r.curve) {
			return head, r, !p.tracer.SlowsForBends(r.curve) || p.savesTime(c, &r)
		}
	}
	return nil, r, false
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

// savesTime runs the follower through a corner with its blend and with a stop, from rest to rest.
// A tight blend has to be taken so slowly that the stop is quicker.
func (p *Planner) savesTime(c *corner, r *rounded) bool {
	runUp := func(at *motion.Knot) float64 {
		return r.reach + 2*p.tracer.RunUp(min(at.PathSpeed, p.tracer.TopSpeed(&at.DQ)))
	}
	sliver := sliverOf(r.reach)
	_, in := p.split(c.before, lengthOf(c.before)-runUp(&r.curve[0]), sliver)
	out, _ := p.split(c.after, runUp(&r.tail[0]), sliver)
	head, _ := p.split(in, lengthOf(in)-r.reach, sliver)
	_, tail := p.split(out, r.reach, sliver)
	curve := p.round(last(head), &tail[0], 2*r.reach)
	stopping := p.cycles(slices.Concat(in, turn(out)), math.MaxInt)
	return p.cycles(slices.Concat(head, curve[1:], tail[1:]), stopping) < stopping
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
