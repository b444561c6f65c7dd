package kin

import "math"

// A turn is cut into so many steps that three terms of a series cover what lies between them.
const (
	stepsPerTurn = 256
	step         = 2 * math.Pi / stepsPerTurn
)

var stepTable = func() (table [stepsPerTurn]struct{ sin, cos float64 }) {
	const quarter = stepsPerTurn / 4
	for k := range quarter {
		sin, cos := math.Sin(step*float64(k)), math.Sin(step*float64(quarter-k))
		for q := range 4 {
			table[k+q*quarter].sin, table[k+q*quarter].cos = sin, cos
			sin, cos = cos, -sin
		}
	}
	return table
}()

// Sincos is math.Sincos, to within rounding, and faster: it has no branch that depends on the angle.
func Sincos(angle float64) (sin, cos float64) {
	const (
		stepHigh  = 0x1.921fb5p-6 // few enough bits that its multiples are exact
		rounder   = 0x1.8p52      // adding this leaves a whole number, in the lowest bits
		mostAngle = 1e6
	)
	if !(math.Abs(angle) < mostAngle) {
		return math.Sincos(angle)
	}
	shifted := float64(angle*(1/step)) + rounder
	steps, at := shifted-rounder, &stepTable[math.Float64bits(shifted)%stepsPerTurn]
	rest := angle - steps*stepHigh - steps*(step-stepHigh)
	square := rest * rest
	sinRest := rest + rest*square*(-1.0/6+square*(1.0/120))
	cosRestLessOne := square * (-0.5 + square*(1.0/24-square*(1.0/720)))
	return at.sin + (at.sin*cosRestLessOne + at.cos*sinRest), at.cos + (at.cos*cosRestLessOne - at.sin*sinRest)
}
