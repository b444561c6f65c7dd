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

// Apply multiplies the first n entries of x by the matrix.
func (a *Matrix) Apply(x *kin.Joints, n int) (y kin.Joints) {
	for i := range n {
		y[i] = a[i].Dot(x, n)
	}
	return y
}
