package collide

import (
	"math"

	"armd/internal/kin"
)

// Curve is a way through joint space: each joint is a polynomial in t from 0 to 1, lowest power first.
type Curve [kin.MaxJoints][6]float64

// path is the curve that a guard is checking, with bounds on its first two derivatives.
type path struct {
	curve              Curve
	start, speed, bend kin.Joints
}

// Line finds a pair that would go under its floor anywhere on a straight line in joint space.
func (g *Guard) Line(from, to *kin.Joints) (Pair, bool) {
	if g.Empty() {
		return Pair{}, false
	}
	for j := range g.chain.N {
		step := to[j] - from[j]
		g.path.curve[j] = [6]float64{from[j], step}
		g.path.start[j], g.path.speed[j], g.path.bend[j] = from[j], math.Abs(step), 0
	}
	blocking, free := g.sweep(0)
	return blocking, free < 1
}

// Blocks is Line for a curve.
func (g *Guard) Blocks(curve *Curve) (Pair, bool) {
	g.take(curve)
	blocking, free := g.sweep(0)
	return blocking, free < 1
}

// Reach finds the t up to which a curve keeps every pair above its floor, and if that is less than 1, the pair in the way.
func (g *Guard) Reach(curve *Curve) (Pair, float64) {
	const halvings = 14 // of a step between samples, which leaves some micrometres
	g.take(curve)
	return g.sweep(halvings)
}

func (g *Guard) take(curve *Curve) {
	for j := range g.chain.N {
		c := &curve[j]
		c2, c3, c4, c5 := math.Abs(c[2]), math.Abs(c[3]), math.Abs(c[4]), math.Abs(c[5])
		g.path.curve[j], g.path.start[j] = *c, c[0]
		g.path.speed[j], g.path.bend[j] = math.Abs(c[1])+2*c2+3*c3+4*c4+5*c5, 2*c2+6*c3+12*c4+20*c5
	}
}

func (g *Guard) sweep(halvings int) (blocking Pair, free float64) {
	free = 1
	for i := range g.pairs {
		p, w := &g.pairs[i], &g.watches[i]
		var speed, drift float64
		for j := p.first; j < p.last; j++ {
			speed += p.lever[j] * g.path.speed[j]
			drift += p.lever[j] * math.Abs(g.path.start[j]-w.anchor[j])
		}
		if w.known-drift-speed >= w.floor || speed == 0 || !g.present(p) {
			continue
		}
		if t := g.walk(p, w, speed, free, halvings); t < free {
			if blocking, free = p.Pair, t; halvings == 0 {
				break
			}
		}
	}
	return blocking, free
}

// walk samples one pair along the path up to end, and returns how far it gets. No point of the pair moves
// faster than speed, so a sample with clearance to spare vouches for a long step. Near the floor the
// step is the one within which the clearance cannot sag by more than is allowed.
func (g *Guard) walk(p *pair, w *watch, speed, end float64, halvings int) float64 {
	if !kin.Finite(speed) {
		return 0
	}
	least, t := g.leastStep(p, w, speed), 0.0
	clearance := g.atLeast(p, w, &g.path.start, w.floor)
	for {
		sure := (clearance - w.floor) / speed
		if t+sure >= end {
			return end
		}
		next := min(t+max(sure, least), end)
		if clearance = g.sample(p, w, next); !(clearance >= w.floor-w.noise()) {
			for range halvings {
				if middle := (t + next) / 2; g.sample(p, w, middle) >= w.floor {
					t = middle
				} else {
					next = middle
				}
			}
			return t
		}
		if t = next; t == end {
			return end
		}
	}
}

// leastStep bounds the clearance's second derivative, which comes from points that accelerate on arcs,
// and from their passing a rounded surface. Over a step h, it lets the clearance sag by h²/8 times as much.
func (g *Guard) leastStep(p *pair, w *watch, speed float64) float64 {
	var turn, acceleration float64
	for i := range g.axes {
		if a := &g.axes[i]; !a.Prismatic && a.Joint >= p.first && a.Joint < p.last {
			turn += math.Abs(a.Multiplier) * g.path.speed[a.Joint]
		}
	}
	for j := p.first; j < p.last; j++ {
		acceleration += p.lever[j] * g.path.bend[j]
	}
	sag := min(mostSag, max(leastSag, (w.floor-g.margin/2)/2))
	radius := p.roundness + w.floor - sag
	if w.relieved {
		radius -= p.relief
	}
	passing := speed * speed / max(radius, 0)
	return max(2*sag/speed, math.Sqrt(8*sag/(acceleration+2*turn*speed+passing)))
}

func (g *Guard) sample(p *pair, w *watch, t float64) float64 {
	var q kin.Joints
	for j := p.first; j < p.last; j++ {
		c := &g.path.curve[j]
		q[j] = c[0] + t*(c[1]+t*(c[2]+t*(c[3]+t*(c[4]+t*c[5]))))
	}
	return g.measure(p, w, &q)
}
