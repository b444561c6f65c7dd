package calib

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"armd/internal/kin"
)

// registered places the robot in the frame in which the points were measured, roughly. An
// instrument may stand anywhere, and the iterations of a fit find only what is near.
func registered(robot *kin.Robot, points []Point) *kin.Robot {
	asGiven := median(missesOf(robot, points))
	if asGiven < 0.05*sizeOf(robot) {
		return robot
	}
	predicted, measured := predictions(robot, points), measurements(points)
	moved, misses := *robot, distancesFromMiddle(measured)
	for range 10 {
		moved.Mount = align(predicted, measured, cauchyWeights(misses, median(misses)+1e-9)).Mul(robot.Mount)
		misses = missesOf(&moved, points)
	}
	if median(misses) < 0.8*asGiven {
		return &moved
	}
	return robot
}

// align is Kabsch's rigid transform that best takes one set of points to another.
func align(from, to []kin.Vec3, weights []float64) kin.Pose {
	fromCentre, toCentre := centroid(from, weights), centroid(to, weights)
	correlation := mat.NewDense(3, 3, nil)
	for i, weight := range weights {
		a, b := to[i].Sub(toCentre).Array(), from[i].Sub(fromCentre).Array()
		correlation.RankOne(correlation, weight, mat.NewVecDense(3, a[:]), mat.NewVecDense(3, b[:]))
	}
	var svd mat.SVD
	if !svd.Factorize(correlation, mat.SVDFull) {
		return kin.Identity
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	r := rightHanded(&u).Mul(rightHanded(&v).Transpose())
	return kin.Pose{R: r, P: toCentre.Sub(r.Apply(fromCentre))}
}

// rightHanded is an orthogonal matrix with its last column reversed if it is a reflection.
func rightHanded(m *mat.Dense) kin.Mat3 {
	x, y := kin.Vec([3]float64(mat.Col(nil, 0, m))), kin.Vec([3]float64(mat.Col(nil, 1, m)))
	return kin.Mat3{X: x, Y: y, Z: x.Cross(y)}
}

func centroid(positions []kin.Vec3, weights []float64) (sum kin.Vec3) {
	for i, position := range positions {
		sum = sum.AddScaled(weights[i], position)
	}
	return sum.Scale(1 / floats.Sum(weights))
}

// distancesFromMiddle measures from the median of each coordinate, which wild points do not move.
func distancesFromMiddle(positions []kin.Vec3) []float64 {
	var middle [3]float64
	values := make([]float64, len(positions))
	for axis := range middle {
		for i, position := range positions {
			values[i] = position.Array()[axis]
		}
		middle[axis] = median(values)
	}
	for i, position := range positions {
		values[i] = position.Sub(kin.Vec(middle)).Norm()
	}
	return values
}

func predictions(robot *kin.Robot, points []Point) []kin.Vec3 {
	chain, positions := kin.NewChain(robot), make([]kin.Vec3, len(points))
	for i := range points {
		positions[i] = chain.Forward(&points[i].Q).P
	}
	return positions
}

func measurements(points []Point) []kin.Vec3 {
	positions := make([]kin.Vec3, len(points))
	for i := range points {
		positions[i] = points[i].Position
	}
	return positions
}
