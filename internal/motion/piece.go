package motion

import "armd/internal/kin"

// leastSpan is the shortest piece, in path length. Below it rounding would swamp the derivatives.
const leastSpan = 1e-8

// piece is the stretch of track between two knots.
type piece struct {
	n         int
	joints    [kin.MaxJoints]quintic
	span      float64
	pathSpeed [2]float64 // asked for at either end
	tag       uint32
	cartesian bool

	limiter Limiter // why pathSpeed is less than was asked

	// Set when it joins a track:
	corner  bool // the path has a kink at its start, where the arm must stop
	loads   [kin.MaxJoints]load
	crawl   effort  // what the joints allow along it at a speed near zero
	speed   float64 // the most at which it may be run
	limit   Limit   // what sets that speed
	ceiling float64 // that speed, or less to keep a planned move from entering too fast
	caution float64 // 1, or less while it leads toward a singularity
}

func (k *Knot) joint(i int) state { return state{k.Q[i], k.DQ[i], k.DDQ[i]} }

func (k *Knot) wellFormed() bool {
	return k.Q.Finite() && k.DQ.Finite() && k.DDQ.Finite() && within(k.PathSpeed, leastRate*leastRate, mostValue*mostValue)
}

// join makes p the piece between two knots of n joints.
func (p *piece) join(from, to *Knot, n int) {
	p.n, p.span, p.pathSpeed, p.tag, p.cartesian, p.limiter = n, to.Span, [2]float64{from.PathSpeed, to.PathSpeed}, to.Tag, to.Cartesian, to.Limiter
	for i := range n {
		p.joints[i] = hermite(from.joint(i), to.joint(i), to.Span)
	}
}

// position gives the joints at the fraction t of the piece.
func (p *piece) position(t float64, q *kin.Joints) {
	for i := range p.n {
		q[i] = p.joints[i].value(t)
	}
}

// pathSpeedAt interpolates the time per length, which stays nearly linear where the path speed itself soars.
func (p *piece) pathSpeedAt(t float64) float64 { return 1 / ((1-t)/p.pathSpeed[0] + t/p.pathSpeed[1]) }

// knot cuts the piece: from its start to the knot returned, the track is the same.
func (p *piece) knot(t float64) Knot {
	k := Knot{Span: t * p.span, PathSpeed: p.pathSpeedAt(t), Tag: p.tag, Cartesian: p.cartesian, Limiter: p.limiter}
	for i := range p.n {
		at := p.joints[i].at(t, p.span)
		k.Q[i], k.DQ[i], k.DDQ[i] = at.p, at.v, at.a
	}
	return k
}
