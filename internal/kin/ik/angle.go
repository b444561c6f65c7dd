package ik

import "math"

// landmarks are angles in the first quadrant, evenly spaced in sin − cos.
var landmarks = func() (table [2*landmarkScale + 1]struct{ angle, sin, cos float64 }) {
	for i := range table {
		mark := &table[i]
		mark.angle = math.Pi/4 + math.Asin((float64(i)/landmarkScale-1)/math.Sqrt2)
		if i == 0 {
			mark.angle = 0
		}
		mark.sin, mark.cos = math.Sincos(mark.angle)
	}
	return table
}()

const landmarkScale = 32

// angleOf is atan2 for a unit vector, as accurate and several times as fast: it has no division
// and no branch to mispredict. A closed form spends most of its time here otherwise.
func angleOf(m move) float64 {
	cos, sin := math.Abs(m.u), math.Abs(m.v)
	index := int((sin-cos+1)*landmarkScale + 0.5)
	if uint(index) >= uint(len(landmarks)) {
		return math.Atan2(m.v, m.u)
	}
	mark := &landmarks[index]
	x := sin*mark.cos - cos*mark.sin // the sine of what is left, under 0.016
	xx := x * x
	angle := mark.angle + x*(1+xx*(1.0/6+xx*(3.0/40+xx*(15.0/336))))
	side := math.Copysign(1, m.u)
	return math.Copysign((1-side)*(math.Pi/2)+side*angle, m.v)
}
