package workspace

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"armd/internal/kin"
)

// spread gives configurations within the limits, the same ones every time.
func (w *Workspace) spread(count int) []kin.Joints {
	random := rand.New(rand.NewPCG(1, 2))
	samples := make([]kin.Joints, count)
	for k := range samples {
		for i := range w.chain.N {
			low, high := w.chain.Robot.Joints[i].Span()
			samples[k][i] = low + (high-low)*random.Float64()
		}
	}
	return samples
}

// extent is how far the tool point can go each way along a direction.
func (w *Workspace) extent(direction kin.Vec3) (low, high float64) { return w.bounds(direction.Dot) }

// bounds are the least and the most that a smooth measure of the tool point can be.
func (w *Workspace) bounds(measure func(kin.Vec3) float64) (least, most float64) {
	return -w.maximum(func(p kin.Vec3) float64 { return -measure(p) }), w.maximum(measure)
}

// maximum climbs from the best few samples.
func (w *Workspace) maximum(measure func(kin.Vec3) float64) float64 {
	type start struct {
		q      *kin.Joints
		height float64
	}
	height := func(q *kin.Joints) float64 { return measure(w.chain.Forward(q).P) }
	starts := make([]start, len(w.samples))
	for i := range starts {
		starts[i] = start{&w.samples[i], height(&w.samples[i])}
	}
	slices.SortFunc(starts, func(a, b start) int { return cmp.Compare(b.height, a.height) })
	best := starts[0].height
	for _, s := range starts[:12] {
		best = max(best, w.climb(*s.q, height))
	}
	return best
}

// climb is Hooke and Jeeves's pattern search, within the limits. It needs no derivative.
func (w *Workspace) climb(q kin.Joints, height func(*kin.Joints) float64) float64 {
	joints, best := w.chain.Robot.Joints, height(&q)
	try := func(next kin.Joints) bool {
		for i := range joints {
			next[i] = min(max(next[i], joints[i].Min), joints[i].Max)
		}
		h := height(&next)
		if h <= best+1e-15 {
			return false
		}
		q, best = next, h
		return true
	}
	for step, rounds := 0.2, 0; step > 1e-8 && rounds < 1000; rounds++ {
		before := q
		for i := range joints {
			up, down := q, q
			up[i], down[i] = q[i]+step, q[i]-step
			_ = try(up) || try(down)
		}
		if q == before {
			step /= 2
			continue
		}
		for again := true; again; { // carry on the same way, in strides that double
			onward := q
			onward.Scale(2, len(joints))
			onward.AddScaled(-1, &before, len(joints))
			again = try(onward)
		}
	}
	return best
}
