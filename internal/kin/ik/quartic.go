package ik

import "math"

// polynomial has degree four at most. The constant comes first.
type polynomial [5]float64

func (p *polynomial) at(x float64) float64 { return p[0] + x*(p[1]+x*(p[2]+x*(p[3]+x*p[4]))) }

// addProduct adds k times the product of two quadratics.
func (p *polynomial) addProduct(k float64, a, b [3]float64) {
	for i, x := range a {
		addScaled(p[i:], k*x, b[:])
	}
}

// farOut bounds the roots that matter: half-angle tangents, or slides in arm sizes.
const farOut = 1e4

// crossings lists where p changes sign, in order. Between two turning points there is one at most.
func (p *polynomial) crossings(degree int) (roots, turning [4]float64, count, turns int) {
	if degree > 1 {
		slope := polynomial{p[1], 2 * p[2], 3 * p[3], 4 * p[4]}
		turning, _, turns, _ = slope.crossings(degree - 1)
	}
	low := -farOut
	turning[turns] = farOut
	for _, high := range turning[:turns+1] {
		if (p.at(low) < 0) != (p.at(high) < 0) {
			roots[count] = p.bisect(low, high)
			count++
		}
		low = high
	}
	return roots, turning, count, turns
}

func (p *polynomial) bisect(low, high float64) float64 {
	rising := p.at(low) < 0
	for range 70 {
		if middle := (low + high) / 2; (p.at(middle) < 0) == rising {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// solveCoupled is for two joints that each appear in both equations. The left one's move is linear
// in the right one's, and has to lie on its circle or parabola: that is a quartic.
func (c *closedForm) solveCoupled(left, right *side, out *pairs) {
	u, v := left.invert(right)
	origin, size := quarticOrigin(left.axis, right.axis, u, v)
	add := func(m move) { out.add(left.axis.nearestMove(u.at(m), v.at(m)), m) }
	if size < vanishing {
		add(c.freeMove(right.axis))
		return
	}
	var quartic polynomial
	pu, pv, one := right.axis.quadratic(u, origin), right.axis.quadratic(v, origin), right.axis.quadratic(wave{c: 1}, origin)
	quartic.addProduct(1, pu, pu)
	if left.axis.motion == prismatic {
		quartic.addProduct(-1, pv, one)
	} else {
		quartic.addProduct(1, pv, pv)
		quartic.addProduct(-1, one, one)
	}
	moveAt := func(x float64) move {
		if right.axis.motion == prismatic {
			return right.axis.moveOf(x)
		}
		return right.axis.moveOf(origin + 2*math.Atan(x))
	}
	roots, turning, count, turns := quartic.crossings(4)
	for _, x := range roots[:count] {
		add(moveAt(x))
	}
	for _, x := range turning[:turns] {
		// A turning point near zero is a double root, or two roots that rounding may have lost.
		gap := math.Abs(quartic.at(x)) / (size * (1 + x*x) * (1 + x*x))
		c.clearance, c.shortfall = min(c.clearance, gap), min(c.shortfall, gap)
		if gap < c.slack {
			add(moveAt(x))
		}
	}
}

// quarticOrigin picks the angle to measure from so that no root is near the half turn, where its
// tangent would be infinite. It also returns the size of the equation.
func quarticOrigin(left, right *axis, u, v wave) (origin, size float64) {
	for k := range 7 {
		angle := turn * float64(k-3) / 7
		m := right.moveOf(angle)
		x, y := u.at(m), v.at(m)
		off := math.Abs(x*x + y*y - 1)
		if left.motion == prismatic {
			off = math.Abs(x*x - y)
		}
		if off > size {
			origin, size = angle+math.Pi, off
		}
	}
	return origin, size
}

// quadratic writes w in x: the slide itself, or tan((q − origin)/2) after multiplying by 1 + x².
func (a *axis) quadratic(w wave, origin float64) [3]float64 {
	if a.motion == prismatic {
		return [3]float64{w.c, w.u, w.v}
	}
	sin, cos := math.Sincos(origin)
	even, odd := w.u*cos+w.v*sin, w.v*cos-w.u*sin
	return [3]float64{w.c + even, 2 * odd, w.c - even}
}
