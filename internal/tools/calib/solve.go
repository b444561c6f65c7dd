package calib

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"armd/internal/kin"
)

// A fit is a value for each of a model's parameters. Those that are not free stay at zero.
type fit struct {
	*model
	values []float64
	free   []int
}

func (m *model) newFit() *fit { return &fit{model: m, values: make([]float64, len(m.parameters))} }

func (f *fit) clone() *fit { return &fit{f.model, slices.Clone(f.values), f.free} }

func (f *fit) robot() *kin.Robot { return f.shape(f.values).robot }

func (f *fit) misses(points []Point) []float64 { return missesOf(f.robot(), points) }

// setFree returns every other parameter to nominal.
func (f *fit) setFree(free []int) {
	f.free = free
	for i := range f.values {
		if !slices.Contains(free, i) {
			f.values[i] = 0
		}
	}
}

// equations linearises the fit over all parameters: JᵀWJ, and JᵀW times what the fit misses by.
func (f *fit) equations(points []Point, weights []float64) (information *mat.SymDense, gradient []float64) {
	n, shape := len(f.values), f.shape(f.values)
	upper, gradient, columns := make([]float64, n*n), make([]float64, n), make([]kin.Vec3, n)
	for k := range points {
		if weights[k] == 0 {
			continue
		}
		miss := points[k].Position.Sub(shape.locate(&points[k].Q, columns))
		for i, column := range columns {
			weighted := column.Scale(weights[k])
			gradient[i] += weighted.Dot(miss)
			for j := i; j < n; j++ {
				upper[i*n+j] += weighted.Dot(columns[j])
			}
		}
	}
	return mat.NewSymDense(n, upper), gradient
}

// factorize takes the free parameters' part of the information, with its diagonal raised by a fraction.
func (f *fit) factorize(information *mat.SymDense, damping float64) (*mat.Cholesky, bool) {
	var part mat.SymDense
	part.SubsetSym(information, f.free)
	for i := range f.free {
		part.SetSym(i, i, part.At(i, i)*(1+damping)+damping*leastDamping)
	}
	var factors mat.Cholesky
	return &factors, factors.Factorize(&part)
}

// leastDamping keeps the equations positive definite in spite of rounding.
const leastDamping = 1e-13

// cost is the weighted sum of squared misses.
func (f *fit) cost(points []Point, weights []float64) (sum float64) {
	for i, miss := range f.misses(points) {
		sum += weights[i] * miss * miss
	}
	return sum
}

// step takes one Levenberg–Marquardt step, and reports whether that gained anything.
func (f *fit) step(points []Point, weights []float64) bool {
	information, whole := f.equations(points, weights)
	gradient := mat.NewVecDense(len(f.free), nil)
	for i, index := range f.free {
		gradient.SetVec(i, whole[index])
	}
	cost := f.cost(points, weights)
	negligible := 1e-9*cost + floats.Sum(weights)*square(1e-13*f.size)
	for damping := leastDamping; damping < 1e4; damping = max(10*damping, 1e-7) {
		var change mat.VecDense
		if factors, ok := f.factorize(information, damping); !ok || factors.SolveVecTo(&change, gradient) != nil {
			continue
		}
		if mat.Dot(&change, gradient) <= negligible {
			return false
		}
		trial := f.clone()
		for i, index := range f.free {
			trial.values[index] += change.AtVec(i)
		}
		if trial.cost(points, weights) < cost {
			f.values = trial.values
			return true
		}
	}
	return false
}

const mostSteps = 60

// solve is weighted least squares.
func (f *fit) solve(points []Point, weights []float64) {
	for range mostSteps {
		if !f.step(points, weights) {
			return
		}
	}
}

// solveRobustly weights each point down by how much it misses compared with the rest, so that
// a few wild ones cannot pull the fit. It returns the typical miss.
func (f *fit) solveRobustly(points []Point) float64 {
	typical := math.Inf(1)
	for range mostSteps {
		misses, before := f.misses(points), typical
		typical = f.typicalMiss(misses)
		if math.Abs(before-typical) < 1e-3*typical || !f.step(points, cauchyWeights(misses, typical)) {
			break
		}
	}
	return typical
}

// typicalMiss is the median, passing over as many points as the free parameters could match exactly.
func (f *fit) typicalMiss(misses []float64) float64 {
	rank := min((len(misses)+len(f.free)/3)/2, len(misses)-1)
	return max(slices.Sorted(slices.Values(misses))[rank], f.finestMiss())
}

// finestMiss is finer than any instrument, in metres. Smaller misses are rounding.
func (m *model) finestMiss() float64 { return 1e-8 * m.size }

func cauchyWeights(misses []float64, typical float64) []float64 {
	weights := make([]float64, len(misses))
	for i, miss := range misses {
		weights[i] = 1 / (1 + square(miss/(2*typical)))
	}
	return weights
}

func square(x float64) float64 { return x * x }

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// noise estimates the error of one coordinate, in metres, from the points of weight 1.
func (f *fit) noise(points []Point, weights []float64) float64 {
	return max(math.Sqrt(f.cost(points, weights)/f.redundancy(weights)), f.finestMiss())
}

// redundancy is how many more equations than unknowns there are.
func (f *fit) redundancy(weights []float64) float64 {
	return max(3*floats.Sum(weights)-float64(len(f.free)), 1)
}

// covariance is that of the free parameters, for noise of one metre.
func (f *fit) covariance(points []Point, weights []float64) *mat.SymDense {
	information, _ := f.equations(points, weights)
	covariance := mat.NewSymDense(len(f.free), nil)
	for damping := leastDamping; damping < 1; damping *= 100 {
		if factors, ok := f.factorize(information, damping); ok && factors.InverseTo(covariance) == nil {
			break
		}
	}
	return covariance
}
