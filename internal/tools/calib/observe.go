package calib

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A parameter's effect is how far a unit of it moves the tool point in ways that the parameters
// already chosen cannot imitate: an rms over the poses, in levers.
const (
	plainEffect   = 0.03 // worth fitting, however noisy the instrument
	faintEffect   = 2e-3 // worth fitting with a good instrument
	noEffect      = 1e-5 // lost in rounding
	usualMisbuild = 1e-3 // radians or levers: how far parameters usually are from nominal
)

// leastEffect is the effect at which a parameter's standard error equals the usual misbuild.
// Below it, the nominal value is the better guess.
func (f *fit) leastEffect(noise float64, weights []float64) float64 {
	return min(max(noise/(usualMisbuild*f.lever*math.Sqrt(floats.Sum(weights))), noEffect), plainEffect)
}

// observable picks the parameters, up to a role, that have at least this effect at these poses.
// It is a Cholesky factorization that pivots first by role and then by effect.
func (f *fit) observable(points []Point, weights []float64, last role, effect float64) []int {
	left, _ := f.equations(points, weights)
	least := square(effect*f.lever) * floats.Sum(weights)
	var chosen []int
	for _, upTo := range []role{base, tool, link} {
		for {
			best, most := -1, least
			for i, p := range f.parameters {
				// The margin lets the earlier of two equals win, whatever the rounding.
				if p.role <= min(upTo, last) && left.At(i, i) > most {
					best, most = i, left.At(i, i)*(1+1e-9)
				}
			}
			if best < 0 {
				break
			}
			chosen = append(chosen, best)
			left.SymRankOne(left, -1/left.At(best, best), mat.NewVecDense(len(f.values), mat.Col(nil, best, left)))
		}
	}
	slices.Sort(chosen)
	return chosen
}

// whyHidden says why a parameter is not free: it does nothing, or which free one does most of its work.
func (f *fit) whyHidden(index int, information, covariance *mat.SymDense, count float64) string {
	if information.At(index, index) < square(faintEffect*f.lever)*count {
		return "it hardly moves the tool point"
	}
	likest, most := 0, 0.0
	for i, candidate := range f.free {
		var share float64
		for j, other := range f.free {
			share += covariance.At(i, j) * information.At(other, index)
		}
		if share = math.Abs(share) * math.Sqrt(information.At(candidate, candidate)); share > most {
			likest, most = candidate, share
		}
	}
	return "it acts like " + f.parameters[likest].name
}
