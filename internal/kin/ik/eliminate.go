package ik

import (
	"math"

	"armd/internal/kin"
)

// elimination is Raghavan and Roth's method on one ordering of the loop.
//
// The sixth joint leaves its own axis in place, so that line must be the same whether it is carried
// forwards by joints 5, 4 and 3, or from the goal backwards by joints 1 and 2. Fourteen quantities
// of the line are each linear in every joint's move. Eight of the equations go to remove joints 1
// and 2. The other six, and the same again times joint 4's variable, make a 12×12 matrix that is
// quadratic in joint 3's, and singular at every solution.
//
// No formula is expanded: a function that is linear in a move is known from three samples.
type elimination struct {
	loop
	base    quantities    // of the goal's line, with joints 1 and 2 at their first samples
	columns [8]quantities // their other samples less base, as Householder QR leaves them
	pivots  [8]float64    // the diagonal of that R

	// terms[a][b][c] are the six equations' coefficients of x₃ᵃ·x₄ᵇ·x₅ᶜ, where each x is the
	// tangent of half an angle, or a slide.
	terms        [3][3][3][6]float64
	conditioning float64 // the reciprocal condition number of what had to be inverted, roughly
	eigen        eigenproblem
}

type quantities [14]float64

// quantitiesOf takes a point of a line and its direction.
func quantitiesOf(p, l kin.Vec3) quantities {
	pp, pl, moment := p.Dot(p), p.Dot(l), p.Cross(l)
	mirrored := l.Scale(pp).AddScaled(-2*pl, p)
	return quantities{p.X, p.Y, p.Z, l.X, l.Y, l.Z, pp, pl, moment.X, moment.Y, moment.Z, mirrored.X, mirrored.Y, mirrored.Z}
}

// hiddenOrigin is the angle that joint 3 is measured from. Half a turn on, its tangent is infinite,
// so this is no angle that people choose.
const hiddenOrigin = 0.7318

// samples are the moves at x = 0, x = 1, and x = ∞ for an angle or x = −1 for a slide.
func (a *axis) samples(origin float64) [3]move {
	if a.motion == prismatic {
		return [3]move{{0, 0}, {1, 1}, {-1, 1}}
	}
	m := a.moveOf(origin)
	return [3]move{m, {-m.v, m.u}, {-m.u, -m.v}}
}

// interpolate turns three samples into the coefficients of 1, x and x².
func (a *axis) interpolate(first, second, third *[6]float64) {
	for i := range first {
		if a.motion == prismatic {
			second[i], third[i] = (second[i]-third[i])/2, (second[i]+third[i])/2-first[i]
		} else {
			second[i] = 2*second[i] - first[i] - third[i]
		}
	}
}

// reduce finds the six equations. It fails if joints 1 and 2 cannot be told apart from the line.
func (e *elimination) reduce() bool {
	e.conditioning = 0
	if !e.factorizeGoalSide() {
		return false
	}
	third, fourth, fifth := e.axes[2].samples(hiddenOrigin), e.axes[3].samples(0), e.axes[4].samples(0)
	t := &e.terms
	for a := range 3 {
		for b := range 3 {
			for c := range 3 {
				reflected := e.armSide(third[a], fourth[b], fifth[c])
				t[a][b][c] = [6]float64(reflected[8:])
			}
			e.axes[4].interpolate(&t[a][b][0], &t[a][b][1], &t[a][b][2])
		}
		for c := range 3 {
			e.axes[3].interpolate(&t[a][0][c], &t[a][1][c], &t[a][2][c])
		}
	}
	for b := range 3 {
		for c := range 3 {
			e.axes[2].interpolate(&t[0][b][c], &t[1][b][c], &t[2][b][c])
		}
	}
	return true
}

// factorizeGoalSide finds the reflections that confine joints 1 and 2 to the first eight equations.
func (e *elimination) factorizeGoalSide() bool {
	first, second := &e.axes[0], &e.axes[1]
	point, direction := e.goal.Apply(e.axes[5].point), e.goal.R.Apply(e.axes[5].direction)
	for a, m1 := range first.samples(0) {
		for b, m2 := range second.samples(0) {
			sample := quantitiesOf(second.uncarry(m2, first.uncarry(m1, point)), second.unrotate(m2, first.unrotate(m1, direction)))
			if a+b == 0 {
				e.base = sample
				continue
			}
			addScaled(sample[:], -1, e.base[:])
			e.columns[3*a+b-1] = sample
		}
	}
	for k := range e.columns {
		e.reflect(&e.columns[k], k)
		v := e.columns[k][k:]
		length := math.Sqrt(dot(v, v))
		if !(length > 1e-9) {
			return false
		}
		e.pivots[k] = -math.Copysign(length, v[0])
		v[0] -= e.pivots[k]
		scale(v, math.Sqrt(2/dot(v, v)))
	}
	return true
}

// reflect applies the first count reflections.
func (e *elimination) reflect(x *quantities, count int) {
	for k := range count {
		v := e.columns[k][k:]
		addScaled(x[k:], -dot(v, x[k:]), v)
	}
}

// armSide is the reflected equations' value for moves of joints 3, 4 and 5.
func (e *elimination) armSide(m3, m4, m5 move) quantities {
	third, fourth, fifth, last := &e.axes[2], &e.axes[3], &e.axes[4], &e.axes[5]
	x := quantitiesOf(
		third.carry(m3, fourth.carry(m4, fifth.carry(m5, last.point))),
		third.rotate(m3, fourth.rotate(m4, fifth.rotate(m5, last.direction))))
	addScaled(x[:], -1, e.base[:])
	e.reflect(&x, len(e.columns))
	return x
}

// complete finds the other three joints, and how far the loop then is from closing. Of a complex
// solution it takes the real part plus side times the imaginary part.
func (e *elimination) complete(s *middleJoints, side, size float64) (q kin.Joints, miss float64) {
	var moves [6]move
	for i, value := range s.values {
		moves[2+i] = e.axes[2+i].moveOf(real(value) + side*imag(value))
	}
	moves[0], moves[1] = e.firstJoints(e.armSide(moves[2], moves[3], moves[4]))

	last := &e.axes[5]
	mark := perpendicular(last.direction)
	point, direction, marking := e.goal.Apply(last.point), e.goal.R.Apply(last.direction), e.goal.R.Apply(mark)
	for i, m := range moves[:5] {
		a := &e.axes[i]
		point, direction, marking = a.uncarry(m, point), a.unrotate(m, direction), a.unrotate(m, marking)
	}
	moves[5] = last.nearestMove(mark.Dot(marking), last.direction.Cross(mark).Dot(marking))
	for i, m := range moves {
		q[e.axes[i].joint] = e.axes[i].valueOf(m, size)
	}
	return q, point.Sub(last.point).Norm() + direction.Sub(last.direction).Norm()
}

// firstJoints solves the first eight equations for the mix of samples that joints 1 and 2 amount to.
func (e *elimination) firstJoints(weights quantities) (m1, m2 move) {
	first, second := e.axes[0].samples(0), e.axes[1].samples(0)
	m1, m2 = first[0], second[0]
	for k := len(e.columns) - 1; k >= 0; k-- {
		weight := weights[k] / e.pivots[k]
		addScaled(weights[:], -weight, e.columns[k][:k])
		a, b := first[(k+1)/3], second[(k+1)%3]
		m1 = move{m1.u + weight*(a.u-first[0].u), m1.v + weight*(a.v-first[0].v)}
		m2 = move{m2.u + weight*(b.u-second[0].u), m2.v + weight*(b.v-second[0].v)}
	}
	return e.axes[0].nearestMove(m1.u, m1.v), e.axes[1].nearestMove(m2.u, m2.v)
}
