package ik

import (
	"math"

	"armd/internal/kin"
)

// jointSet has bit i set for joint i.
type jointSet uint16

func (set jointSet) has(i int) bool { return set&(1<<i) != 0 }

// system is [J λI] = L·Q with orthonormal rows in Q. It gives damped least-squares steps without
// squaring J, so they stay accurate as σ_min falls to 1e-10.
type system struct {
	rows, n int
	q       [6][kin.MaxJoints + 6]float64
	l       [6][6]float64 // with reciprocals on the diagonal
}

// load takes the Jacobian's first rows, the linear ones weighted, without the frozen joints.
func (s *system) load(j *kin.Jacobian, rows, n int, linear float64, frozen jointSet) {
	s.rows, s.n = rows, n
	for k := range n {
		var v, w kin.Vec3
		if !frozen.has(k) {
			v, w = j[k].Linear.Scale(linear), j[k].Angular
		}
		s.q[0][k], s.q[1][k], s.q[2][k], s.q[3][k], s.q[4][k], s.q[5][k] = v.X, v.Y, v.Z, w.X, w.Y, w.Z
	}
}

// factorize runs modified Gram–Schmidt over the loaded rows.
func (s *system) factorize(damping float64) {
	for i := range s.rows {
		*(*[6]float64)(s.q[i][s.n:]) = [6]float64{}
		s.q[i][s.n+i] = damping
	}
	for i := range s.rows {
		row := s.q[i][:s.n+i+1]
		s.l[i][i] = 1 / math.Sqrt(dot(row, row))
		scale(row, s.l[i][i])
		for k := i + 1; k < s.rows; k++ {
			s.l[k][i] = dot(row, s.q[k][:])
			addScaled(s.q[k][:], -s.l[k][i], row)
		}
	}
}

// addStep adds Jᵀ(JJᵀ + λ²I)⁻¹·miss to q.
func (s *system) addStep(miss *[6]float64, q *kin.Joints) {
	var y [6]float64
	for i := range s.rows {
		y[i] = (miss[i] - dot(y[:i], s.l[i][:])) * s.l[i][i]
		addScaled(q[:], y[i], s.q[i][:s.n])
	}
}

// keepNull removes from v what would move the tool.
func (s *system) keepNull(v *kin.Joints) {
	whole := *v
	for i := range s.rows {
		row := s.q[i][:s.n]
		addScaled(v[:], -dot(row, whole[:]), row)
	}
}

// rank counts the singular values above a threshold, to within a small factor, by Gram–Schmidt with pivoting.
func (s *Solver) rank(j *kin.Jacobian, rows int, threshold float64) int {
	var m system
	m.load(j, rows, s.chain.N, 1/s.size, 0)
	for rank := range rows {
		pivot, square := rank, 0.0
		for i := rank; i < rows; i++ {
			if candidate := dot(m.q[i][:m.n], m.q[i][:]); candidate > square {
				pivot, square = i, candidate
			}
		}
		if square <= threshold*threshold {
			return rank
		}
		m.q[rank], m.q[pivot] = m.q[pivot], m.q[rank]
		row := m.q[rank][:m.n]
		for i := rank + 1; i < rows; i++ {
			addScaled(m.q[i][:], -dot(row, m.q[i][:])/square, row)
		}
	}
	return rows
}

// dot sums over the length of a.
func dot(a, b []float64) float64 {
	b = b[:len(a)]
	var sum float64
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// addScaled adds k·b to the start of a.
func addScaled(a []float64, k float64, b []float64) {
	a = a[:len(b)]
	for i, x := range b {
		a[i] += k * x
	}
}

func scale(a []float64, k float64) {
	for i := range a {
		a[i] *= k
	}
}
