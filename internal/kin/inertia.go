package kin

// Inertia is how a rigid body's mass is laid out in some frame. The zero value is no body.
type Inertia struct {
	Mass   float64 // kg
	Centre Vec3    // of mass
	Tensor Mat3    // kg·m² about Centre, along the frame's axes
}

// TensorOf makes a tensor from its entries in URDF's order: xx, xy, xz, yy, yz, zz.
func TensorOf(e [6]float64) Mat3 {
	return Mat3{Vec3{e[0], e[1], e[2]}, Vec3{e[1], e[3], e[4]}, Vec3{e[2], e[4], e[5]}}
}

// Entries is the inverse of TensorOf.
func (b Inertia) Entries() [6]float64 {
	t := &b.Tensor
	return [6]float64{t.X.X, t.X.Y, t.X.Z, t.Y.Y, t.Y.Z, t.Z.Z}
}

// In describes a body that is given in frame b in frame a.
func (b Inertia) In(aFromB Pose) Inertia {
	return Inertia{b.Mass, aFromB.Apply(b.Centre), aFromB.R.Mul(b.Tensor).Mul(aFromB.R.Transpose())}
}

// About is the tensor about another point, by the parallel axis theorem.
func (b Inertia) About(point Vec3) Mat3 {
	d := b.Centre.Sub(point)
	column := func(own, unit Vec3) Vec3 {
		return own.AddScaled(b.Mass*d.Dot(d), unit).AddScaled(-b.Mass*d.Dot(unit), d)
	}
	return Mat3{column(b.Tensor.X, UnitX), column(b.Tensor.Y, UnitY), column(b.Tensor.Z, UnitZ)}
}

// Add joins two bodies that are given in the same frame.
func (b Inertia) Add(other Inertia) Inertia {
	sum := Inertia{Mass: b.Mass + other.Mass}
	if sum.Mass != 0 {
		sum.Centre = b.Centre.Scale(b.Mass/sum.Mass).AddScaled(other.Mass/sum.Mass, other.Centre)
	}
	first, second := b.About(sum.Centre), other.About(sum.Centre)
	sum.Tensor = Mat3{first.X.Add(second.X), first.Y.Add(second.Y), first.Z.Add(second.Z)}
	return sum
}

// Possible reports whether matter can be laid out so: no principal moment is negative, or more than the
// sum of the other two. That is so if the second moments, ½·trace − Tensor, are positive semidefinite.
func (b Inertia) Possible() bool {
	const rounding = 1e-3 // of the trace: files give few digits, and a plate is on the very edge
	t := &b.Tensor
	trace := t.X.X + t.Y.Y + t.Z.Z
	half := (0.5 + rounding) * trace
	x, y, z := UnitX.Scale(half).Sub(t.X), UnitY.Scale(half).Sub(t.Y), UnitZ.Scale(half).Sub(t.Z)
	pairs := x.X*y.Y - x.Y*x.Y + x.X*z.Z - x.Z*x.Z + y.Y*z.Z - y.Z*y.Z
	return b.Mass >= 0 && trace >= 0 && pairs >= 0 && x.Cross(y).Dot(z) >= 0
}

// Transmission is what lies between a joint's motor and its link, as seen at the joint.
type Transmission struct {
	RotorInertia float64 // kg·m², or kg on a slide
	Friction     float64 // dry: N·m or N
	Damping      float64 // viscous: N·m·s/rad or N·s/m
}
