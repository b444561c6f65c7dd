package kin_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"armd/internal/kin"
)

func TestSincosAgreesWithTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	angles := []float64{0, math.Pi / 2, math.Pi, -math.Pi, 1e-300, 999999.9, 1e6, -1e300}
	for range 200_000 {
		angles = append(angles, random.NormFloat64()*math.Pow(10, float64(random.IntN(14)-8)))
	}
	for _, angle := range angles {
		sin, cos := kin.Sincos(angle)
		wantSin, wantCos := math.Sincos(angle)
		if !(math.Abs(sin-wantSin) <= min(3.4e-16, 1e-15*math.Abs(angle)) && math.Abs(cos-wantCos) <= 3.4e-16) {
			t.Fatalf("Sincos(%v) = %v, %v; want %v, %v", angle, sin, cos, wantSin, wantCos)
		}
	}
	if sin, cos := kin.Sincos(math.NaN()); !math.IsNaN(sin) || !math.IsNaN(cos) {
		t.Errorf("Sincos(NaN) = %v, %v", sin, cos)
	}
}
