package kin

// Dot is the scalar product over the first n joints.
func (q *Joints) Dot(other *Joints, n int) float64 {
	var sum float64
	for i, x := range q[:n] {
		sum += x * other[i]
	}
	return sum
}

// AddScaled adds k·other to the first n joints.
func (q *Joints) AddScaled(k float64, other *Joints, n int) {
	for i := range q[:n] {
		q[i] += k * other[i]
	}
}

// Scale multiplies the first n joints by k.
func (q *Joints) Scale(k float64, n int) {
	for i := range q[:n] {
		q[i] *= k
	}
}

// Finite reports whether q holds neither NaN nor an infinity.
func (q *Joints) Finite() bool {
	for _, x := range q {
		if !Finite(x) {
			return false
		}
	}
	return true
}

// JointsOf copies up to MaxJoints values.
func JointsOf(values []float64) Joints {
	var q Joints
	copy(q[:], values)
	return q
}
