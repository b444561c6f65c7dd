package ik

import "math"

// A knownAngle is an angle with its sine and cosine.
type knownAngle struct{ angle, sin, cos float64 }

const knownPerUnit = 31

// knownAngles holds angles that are evenly spaced in |sin| − |cos|, for each sign of sine and cosine.
var knownAngles = func() (table [2*knownPerUnit + 2][4]knownAngle) {
	for i := range 2*knownPerUnit + 1 {
		angle := math.Pi/4 + math.Asin((float64(i)/knownPerUnit-1)/math.Sqrt2)
		if i == 0 {
			angle = 0
		}
		sin, cos := math.Sincos(angle)
		table[i] = [4]knownAngle{{angle, sin, cos}, {math.Pi - angle, sin, -cos}, {-angle, -sin, cos}, {angle - math.Pi, -sin, -cos}}
	}
	return table
}()

// angleOf is atan2 for a unit vector, as accurate and several times as fast: it has no division
// and no branch to mispredict. A closed form spends most of its time here otherwise.
func angleOf(m move) float64 {
	index := uint(int((math.Abs(m.v)-math.Abs(m.u))*knownPerUnit + (knownPerUnit + 0.5)))
	if index > 2*knownPerUnit {
		return math.Atan2(m.v, m.u)
	}
	near := &knownAngles[index][math.Float64bits(m.u)>>63|math.Float64bits(m.v)>>63<<1]
	x := m.v*near.cos - m.u*near.sin // the sine of what is left, under 0.017
	xx := x * x
	return near.angle + (x + x*xx*(1.0/6+xx*(3.0/40)+xx*xx*(15.0/336)))
}
