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

	// Set when it joins a track:
	speed   float64 // the most vigour with which it may be run
	limit   Limit   // what sets that speed
	caution float64 // 1, or less while it leads toward a singularity
	braced  bool    // the follower has begun to slow down for it
}

func (k *Knot) joint(i int) state { return state{k.Q[i], k.DQ[i], k.DDQ[i]} }

func (k *Knot) wellFormed() bool {
	return k.Q.Finite() && k.DQ.Finite() && k.DDQ.Finite() && within(k.PathSpeed, leastRate*leastRate, mostValue*mostValue)
}

// join makes p the piece between two knots of n joints.
func (p *piece) join(from, to *Knot, n int) {
	p.n, p.span, p.pathSpeed, p.tag, p.cartesian, p.braced = n, to.Span, [2]float64{from.PathSpeed, to.PathSpeed}, to.Tag, to.Cartesian, false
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
	k := Knot{Span: t * p.span, PathSpeed: p.pathSpeedAt(t), Tag: p.tag, Cartesian: p.cartesian}
	for i := range p.n {
		at := p.joints[i].at(t, p.span)
		k.Q[i], k.DQ[i], k.DDQ[i] = at.p, at.v, at.a
	}
	return k
}

// steepness bounds the first three derivatives of one joint by path length.
func (p *piece) steepness(joint int) (slope, bend, twist float64) {
	first := p.joints[joint].derivative()
	second := first.derivative()
	third := second.derivative()
	return first.magnitude() / p.span, second.magnitude() / (p.span * p.span), third.magnitude() / (p.span * p.span * p.span)
}
