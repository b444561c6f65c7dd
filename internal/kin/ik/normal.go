package ik

import "armd/internal/kin"

// normal is the inverse of J·Jᵀ + λ²I, by 3×3 blocks. It gives the same steps as system at a quarter
// of the cost, but squares the condition number, so it serves only away from singularities.
type normal struct {
	n       int
	columns kin.Jacobian // weighted

	// With the matrix as [A B; Bᵀ C], these are A⁻¹, A⁻¹·B and (C − Bᵀ·A⁻¹·B)⁻¹.
	linear, coupling, angular kin.Mat3
}

// factorize reports whether the matrix is regular enough. An angular weight of zero leaves those rows out.
func (m *normal) factorize(j *kin.Jacobian, n int, linear, angular, damping float64, frozen jointSet) bool {
	m.n = n
	columns := m.columns[:n]
	for k := range columns {
		weight := float64(one(!frozen.has(k)))
		columns[k].Linear, columns[k].Angular = j[k].Linear.Scale(weight*linear), j[k].Angular.Scale(weight*angular)
	}
	// Each block is held as vectors, which the compiler keeps in registers.
	var aDiagonal, aOff, cDiagonal, cOff kin.Vec3
	for k := range columns {
		aDiagonal, aOff = addSquare(aDiagonal, aOff, columns[k].Linear)
	}
	for k := range columns {
		cDiagonal, cOff = addSquare(cDiagonal, cOff, columns[k].Angular)
	}
	var bx, by, bz kin.Vec3
	for k := range columns {
		v, w := columns[k].Linear, columns[k].Angular
		bx, by, bz = bx.AddScaled(w.X, v), by.AddScaled(w.Y, v), bz.AddScaled(w.Z, v)
	}
	if !invert(aDiagonal, aOff, damping*damping, &m.linear) {
		return false
	}
	x, y, z := times(&m.linear, bx), times(&m.linear, by), times(&m.linear, bz)
	m.coupling.X, m.coupling.Y, m.coupling.Z = x, y, z
	cDiagonal = cDiagonal.Sub(kin.Vec3{X: bx.Dot(x), Y: by.Dot(y), Z: bz.Dot(z)})
	cOff = cOff.Sub(kin.Vec3{X: by.Dot(z), Y: bz.Dot(x), Z: bx.Dot(y)})
	return invert(cDiagonal, cOff, damping*damping+1-angular, &m.angular)
}

// addStep adds Jᵀ(JJᵀ + λ²I)⁻¹·miss to q.
func (m *normal) addStep(miss *[6]float64, q *kin.Joints) {
	m.addSolution(kin.Vec3{X: miss[0], Y: miss[1], Z: miss[2]}, kin.Vec3{X: miss[3], Y: miss[4], Z: miss[5]}, q)
}

// keepNull removes from rates what would move the tool.
func (m *normal) keepNull(rates *kin.Joints) {
	var v, w kin.Vec3
	for k, rate := range rates[:m.n] {
		v, w = v.AddScaled(-rate, m.columns[k].Linear), w.AddScaled(-rate, m.columns[k].Angular)
	}
	m.addSolution(v, w, rates)
}

func (m *normal) addSolution(v, w kin.Vec3, q *kin.Joints) {
	w = times(&m.angular, w.Sub(kin.Vec3{X: m.coupling.X.Dot(v), Y: m.coupling.Y.Dot(v), Z: m.coupling.Z.Dot(v)}))
	v = times(&m.linear, v).Sub(times(&m.coupling, w))
	for k := range m.columns[:m.n] {
		q[k] += m.columns[k].Linear.Dot(v) + m.columns[k].Angular.Dot(w)
	}
}

// times is m.Apply(v) without a copy of m.
func times(m *kin.Mat3, v kin.Vec3) kin.Vec3 {
	return kin.Vec3{X: m.X.X*v.X + m.Y.X*v.Y + m.Z.X*v.Z, Y: m.X.Y*v.X + m.Y.Y*v.Y + m.Z.Y*v.Z, Z: m.X.Z*v.X + m.Y.Z*v.Y + m.Z.Z*v.Z}
}

// addSquare adds v·vᵀ to a symmetric matrix, whose entries off the diagonal are yz, zx and xy.
func addSquare(diagonal, off, v kin.Vec3) (kin.Vec3, kin.Vec3) {
	return kin.Vec3{X: diagonal.X + v.X*v.X, Y: diagonal.Y + v.Y*v.Y, Z: diagonal.Z + v.Z*v.Z},
		kin.Vec3{X: off.X + v.Y*v.Z, Y: off.Y + v.Z*v.X, Z: off.Z + v.X*v.Y}
}

// invert inverts a symmetric matrix plus shift·I. It fails if an eigenvalue is below about 1e-6.
func invert(diagonal, off kin.Vec3, shift float64, out *kin.Mat3) bool {
	x := kin.Vec3{X: diagonal.X + shift, Y: off.Z, Z: off.Y}
	y := kin.Vec3{X: off.Z, Y: diagonal.Y + shift, Z: off.X}
	z := kin.Vec3{X: off.Y, Y: off.X, Z: diagonal.Z + shift}
	x, y, z, determinant := y.Cross(z), z.Cross(x), x.Cross(y), x.Dot(y.Cross(z))
	k := 1 / determinant
	out.X, out.Y, out.Z = x.Scale(k), y.Scale(k), z.Scale(k)
	return determinant > 1e-6*(x.X+y.Y+z.Z)+1e-10
}
