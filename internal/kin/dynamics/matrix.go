package dynamics

import "armd/internal/kin"

// A Matrix is square and symmetric, with a row for each joint.
type Matrix [kin.MaxJoints]kin.Joints

// Mass gives the arm's inertia at q as its motors feel it, rotors included.
func (m *Model) Mass(q *kin.Joints, mass *Matrix) {
	var still, unit kin.Joints
	for j := range m.joints {
		unit[j] = 1
		m.newtonEuler(q, &still, &unit, 0, &mass[j])
		unit[j] = 0
		mass[j][j] += m.joints[j].RotorInertia
	}
}

// Invert replaces the first n rows and columns of a positive definite matrix by their inverse.
// Such a matrix needs no pivoting in Gauss–Jordan elimination.
func (a *Matrix) Invert(n int) {
	for k := range n {
		pivot := 1 / a[k][k]
		a[k][k] = 1
		a[k].Scale(pivot, n)
		for i := range n {
			if factor := a[i][k]; i != k {
				a[i][k] = 0
				a[i].AddScaled(-factor, &a[k], n)
			}
		}
	}
}

// Apply multiplies the first n entries of x by the matrix.
func (a *Matrix) Apply(x *kin.Joints, n int) (y kin.Joints) {
	for i := range n {
		y[i] = a[i].Dot(x, n)
	}
	return y
}
