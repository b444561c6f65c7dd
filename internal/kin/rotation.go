package kin

import "math"

// Mat3 is a rotation, held as its columns: the axes of the rotated frame.
type Mat3 struct{ X, Y, Z Vec3 }

// Quat is a rotation as a unit quaternion.
type Quat struct{ W, X, Y, Z float64 }

// NoRotation is the identity matrix.
var NoRotation = Mat3{UnitX, UnitY, UnitZ}

// FromRows makes a matrix from its rows, as people and JSON write it.
func FromRows(rows [3][3]float64) Mat3 {
	return Mat3{Vec(rows[0]), Vec(rows[1]), Vec(rows[2])}.Transpose()
}

// Rows is the inverse of FromRows.
func (m Mat3) Rows() [3][3]float64 {
	t := m.Transpose()
	return [3][3]float64{t.X.Array(), t.Y.Array(), t.Z.Array()}
}

// Apply returns m·v.
func (m Mat3) Apply(v Vec3) Vec3 {
	return m.X.Scale(v.X).AddScaled(v.Y, m.Y).AddScaled(v.Z, m.Z)
}

// Unapply returns mᵀ·v.
func (m Mat3) Unapply(v Vec3) Vec3 { return Vec3{m.X.Dot(v), m.Y.Dot(v), m.Z.Dot(v)} }

// Mul returns m·n.
func (m Mat3) Mul(n Mat3) Mat3 { return Mat3{m.Apply(n.X), m.Apply(n.Y), m.Apply(n.Z)} }

// Transpose is the inverse of a rotation.
func (m Mat3) Transpose() Mat3 {
	return Mat3{Vec3{m.X.X, m.Y.X, m.Z.X}, Vec3{m.X.Y, m.Y.Y, m.Z.Y}, Vec3{m.X.Z, m.Y.Z, m.Z.Z}}
}

// IsRotation reports whether m is orthonormal and right-handed within tolerance. NaN is not.
func (m Mat3) IsRotation(tolerance float64) bool {
	return math.Abs(m.X.Norm()-1) <= tolerance && math.Abs(m.Y.Norm()-1) <= tolerance &&
		math.Abs(m.X.Dot(m.Y)) <= tolerance && m.X.Cross(m.Y).Sub(m.Z).Norm() <= tolerance
}

// AxisAngle is the rotation by angle about a unit axis.
func AxisAngle(axis Vec3, angle float64) Mat3 {
	sin, cos := Sincos(angle / 2)
	return Quat{cos, sin * axis.X, sin * axis.Y, sin * axis.Z}.Matrix()
}

// FromRotationVector is the rotation about v by the length of v.
func FromRotationVector(v Vec3) Mat3 { return AxisAngle(v.Unit(), v.Norm()) }

// RotationVector is the axis of m times its angle, which is in [0, π].
// Going through the quaternion keeps both tiny angles and half turns exact.
func (m Mat3) RotationVector() Vec3 {
	q := m.Quat()
	axis := Vec3{q.X, q.Y, q.Z}
	sinHalf := axis.Norm()
	if sinHalf == 0 {
		return Vec3{}
	}
	return axis.Scale(2 * math.Atan2(sinHalf, q.W) / sinHalf)
}

// FromRPY turns about the fixed x, y and z axes in that order, as URDF does.
func FromRPY(roll, pitch, yaw float64) Mat3 {
	sr, cr := math.Sincos(roll)
	sp, cp := math.Sincos(pitch)
	sy, cy := math.Sincos(yaw)
	return Mat3{
		Vec3{cy * cp, sy * cp, -sp},
		Vec3{cy*sp*sr - sy*cr, sy*sp*sr + cy*cr, cp * sr},
		Vec3{cy*sp*cr + sy*sr, sy*sp*cr - cy*sr, cp * cr},
	}
}

// RPY is the inverse of FromRPY. At a pitch of ±90°, where only their sum counts, yaw is zero.
func (m Mat3) RPY() (roll, pitch, yaw float64) {
	cosPitch := math.Hypot(m.X.X, m.X.Y)
	if cosPitch > 1e-12 {
		yaw = math.Atan2(m.X.Y, m.X.X)
	}
	// Roll comes from what yaw leaves over, so it absorbs yaw's rounding near ±90°.
	sy, cy := math.Sincos(yaw)
	return math.Atan2(sy*m.Z.X-cy*m.Z.Y, cy*m.Y.Y-sy*m.Y.X), math.Atan2(-m.X.Z, cosPitch), yaw
}

// Quat converts m, starting from the largest component. W is never negative.
func (m Mat3) Quat() Quat {
	xx, yy, zz := m.X.X, m.Y.Y, m.Z.Z
	var q Quat
	switch trace := xx + yy + zz; {
	case trace >= xx && trace >= yy && trace >= zz:
		q = Quat{1 + trace, m.Y.Z - m.Z.Y, m.Z.X - m.X.Z, m.X.Y - m.Y.X}
	case xx >= yy && xx >= zz:
		q = Quat{m.Y.Z - m.Z.Y, 1 + xx - yy - zz, m.Y.X + m.X.Y, m.Z.X + m.X.Z}
	case yy >= zz:
		q = Quat{m.Z.X - m.X.Z, m.Y.X + m.X.Y, 1 + yy - xx - zz, m.Z.Y + m.Y.Z}
	default:
		q = Quat{m.X.Y - m.Y.X, m.Z.X + m.X.Z, m.Z.Y + m.Y.Z, 1 + zz - xx - yy}
	}
	k := 1 / q.Norm()
	if q.W < 0 {
		k = -k
	}
	return Quat{k * q.W, k * q.X, k * q.Y, k * q.Z}
}

// Norm is the length of q.
func (q Quat) Norm() float64 { return math.Sqrt(q.W*q.W + q.X*q.X + q.Y*q.Y + q.Z*q.Z) }

// Matrix converts q, which may have any length but zero.
func (q Quat) Matrix() Mat3 {
	w, x, y, z := q.W, q.X, q.Y, q.Z
	k := 2 / (w*w + x*x + y*y + z*z)
	return Mat3{
		Vec3{1 - k*(y*y+z*z), k * (x*y + w*z), k * (x*z - w*y)},
		Vec3{k * (x*y - w*z), 1 - k*(x*x+z*z), k * (y*z + w*x)},
		Vec3{k * (x*z + w*y), k * (y*z - w*x), 1 - k*(x*x+y*y)},
	}
}
