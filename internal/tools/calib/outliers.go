package calib

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"armd/internal/kin"
)

// solveWithoutOutliers fits by least squares, and returns a weight for each point: 0 for an
// outlier and otherwise 1. Every point that a robust fit misses widely is set aside, and then
// those that the rest predict well enough are taken back.
func (f *fit) solveWithoutOutliers(points []Point) []float64 {
	const suspicious = 2.5 // typical misses
	typical, weights := f.solveRobustly(points), ones(len(points))
	for i, miss := range f.misses(points) {
		if miss > suspicious*typical {
			weights[i] = 0
		}
	}
	for range mostSteps {
		if f.solve(points, weights); !f.readmit(points, weights) {
			break
		}
	}
	return weights
}

// readmit gives weight 1 to the points without it that the fit explains, and reports whether there were any.
func (f *fit) readmit(points []Point, weights []float64) (found bool) {
	if !slices.Contains(weights, 0) {
		return false
	}
	limit := max(f.noise(points, weights)*outlierRatio(len(points), f.redundancy(weights)), 100*f.finestMiss())
	shape, covariance := f.shape(f.values), f.covariance(points, weights)
	columns, jacobian := make([]kin.Vec3, len(f.values)), mat.NewDense(3, len(f.free), nil)
	for i := range points {
		if weights[i] != 0 {
			continue
		}
		miss := points[i].Position.Sub(shape.locate(&points[i].Q, columns)).Array()
		for j, index := range f.free {
			column := columns[index].Array()
			jacobian.SetCol(j, column[:])
		}
		if studentize(miss, jacobian, covariance) <= limit {
			weights[i], found = 1, true
		}
	}
	return found
}

// studentize shrinks a miss by what the fit's own uncertainty adds to the noise: √(rᵀ(I + JCJᵀ)⁻¹r).
func studentize(miss [3]float64, jacobian *mat.Dense, covariance *mat.SymDense) float64 {
	var spread mat.Dense
	spread.Product(jacobian, covariance, jacobian.T())
	spread.Add(&spread, mat.NewDiagDense(3, ones(3)))
	r := mat.NewVecDense(3, miss[:])
	var scaled mat.VecDense
	if scaled.SolveVec(&spread, r) != nil {
		return 0 // the other points say nothing about this pose
	}
	return math.Sqrt(mat.Dot(r, &scaled))
}

// outlierRatio is the miss, in units of noise, that Gaussian noise exceeds in one file of a hundred.
// It is at least 6, because real instruments are worse in some directions than in others.
func outlierRatio(count int, redundancy float64) float64 {
	return max(6, math.Sqrt(3*distuv.F{D1: 3, D2: min(redundancy, 1000)}.Quantile(1-0.01/float64(count))))
}
