package kin

// Pose is a rigid transform. One named aFromB takes coordinates in frame b to frame a.
type Pose struct {
	R Mat3
	P Vec3 // metres
}

// Identity is the pose that changes nothing. The zero Pose is not one.
var Identity = Pose{R: NoRotation}

// Mul composes two transforms: aFromB.Mul(bFromC) is aFromC.
func (a Pose) Mul(b Pose) Pose { return Pose{a.R.Mul(b.R), a.Apply(b.P)} }

// Apply transforms a point.
func (a Pose) Apply(point Vec3) Vec3 { return a.P.Add(a.R.Apply(point)) }

// Inverse turns aFromB into bFromA.
func (a Pose) Inverse() Pose { return Pose{a.R.Transpose(), a.R.Unapply(a.P).Scale(-1)} }

// Valid reports whether a is a finite rigid transform.
func (a Pose) Valid() bool { return a.P.Finite() && a.R.IsRotation(1e-9) }

// Twist is a velocity of the tool point, or a small displacement of it, along the world's axes.
type Twist struct{ Linear, Angular Vec3 }

// Scale returns k·t.
func (t Twist) Scale(k float64) Twist { return Twist{t.Linear.Scale(k), t.Angular.Scale(k)} }

// AddScaled returns t + k·u.
func (t Twist) AddScaled(k float64, u Twist) Twist {
	return Twist{t.Linear.AddScaled(k, u.Linear), t.Angular.AddScaled(k, u.Angular)}
}

// PoseError is the displacement that takes actual to wanted: metres, and a rotation vector.
func PoseError(wanted, actual *Pose) Twist {
	w, a := &wanted.R, &actual.R
	turn := Mat3{ // w·aᵀ, without copying either
		w.X.Scale(a.X.X).AddScaled(a.Y.X, w.Y).AddScaled(a.Z.X, w.Z),
		w.X.Scale(a.X.Y).AddScaled(a.Y.Y, w.Y).AddScaled(a.Z.Y, w.Z),
		w.X.Scale(a.X.Z).AddScaled(a.Y.Z, w.Y).AddScaled(a.Z.Z, w.Z),
	}
	return Twist{wanted.P.Sub(actual.P), turn.RotationVector()}
}

// Displaced is the inverse of PoseError: a moved by the displacement t.
func (a Pose) Displaced(t Twist) Pose {
	return Pose{FromRotationVector(t.Angular).Mul(a.R), a.P.Add(t.Linear)}
}
