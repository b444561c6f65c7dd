package trajectory

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"armd/internal/kin"
)

// A spline is a quintic between each two knots, for every joint. It is continuous up to acceleration.
type spline struct {
	times []float64
	// joints holds, for each joint, its position, speed and acceleration at the first knot, then at the second, and so on.
	joints [][]float64
}

func (s *spline) pieces() int            { return len(s.times) - 1 }
func (s *spline) span(piece int) float64 { return s.times[piece+1] - s.times[piece] }

// hermite has the polynomials by which a piece depends on the position, speed and acceleration
// at its start and then at its end, lowest power first.
var hermite = [6][6]float64{
	{1, 0, 0, -10, 15, -6}, {0, 1, 0, -6, 8, -3}, {0, 0, 0.5, -1.5, 1.5, -0.5},
	{0, 0, 0, 10, -15, 6}, {0, 0, 0, -4, 7, -3}, {0, 0, 0, 0.5, -1, 0.5},
}

// basis gives the weights of those six values in a derivative by time, at the fraction u of a piece.
func basis(span, u float64, derivative int) (weights [6]float64) {
	var powers [6]float64
	for k, power := derivative, 1.0; k < len(powers); k, power = k+1, power*u {
		powers[k] = power
		for d := range derivative {
			powers[k] *= float64(k-d) / span
		}
	}
	scales := [3]float64{1, span, span * span}
	for i := range weights {
		for k, power := range powers {
			weights[i] += scales[i%3] * hermite[i][k] * power
		}
	}
	return weights
}

// at gives a derivative of every joint at the fraction u of a piece.
func (s *spline) at(piece int, u float64, derivative int) (values kin.Joints) {
	w := basis(s.span(piece), u, derivative)
	for i, joint := range s.joints {
		// Counting from the first position keeps its rounding out of the derivatives.
		x := joint[3*piece:]
		values[i] = w[1]*x[1] + w[2]*x[2] + w[3]*(x[3]-x[0]) + w[4]*x[4] + w[5]*x[5]
		if derivative == 0 {
			values[i] += x[0]
		}
	}
	return values
}

// bandwidth is how far from the diagonal the normal equations reach: to the next knot's values.
const bandwidth = 5

// A problem is the normal equations of a spline that is fitted by least squares. All joints share its matrix.
type problem struct {
	spline
	matrix []float64 // its upper band, row by row
	pins   map[int]kin.Joints
}

func newProblem(times []float64, joints int) *problem {
	p := &problem{spline{times, make([][]float64, joints)}, make([]float64, 3*len(times)*(bandwidth+1)), map[int]kin.Joints{}}
	for i := range p.joints {
		p.joints[i] = make([]float64, 3*len(times))
	}
	return p
}

// observe asks for a derivative to have these values, or zero for nil, at the fraction u of a piece.
func (p *problem) observe(piece int, u float64, derivative int, values []float64, weight float64) {
	w := basis(p.span(piece), u, derivative)
	for row := range w {
		for column := row; column < len(w); column++ {
			p.matrix[(3*piece+row)*(bandwidth+1)+column-row] += weight * w[row] * w[column]
		}
		for i, value := range values {
			p.joints[i][3*piece+row] += weight * w[row] * value
		}
	}
}

// smooth adds the integral of a piece's squared jerk, which Gauss's three points give exactly.
func (p *problem) smooth(piece int, weight float64) {
	offset := math.Sqrt(0.15)
	for _, point := range [...]struct{ u, share float64 }{{0.5 - offset, 5.0 / 18}, {0.5, 8.0 / 18}, {0.5 + offset, 5.0 / 18}} {
		p.observe(piece, point.u, 3, nil, weight*point.share*p.span(piece))
	}
}

// pin fixes a derivative at a knot, to zero for nil, by a weight that leaves no trace of any other.
func (p *problem) pin(knot, derivative int, values []float64) {
	const weight = 0x1p200
	row := 3*knot + derivative
	p.matrix[row*(bandwidth+1)], p.pins[row] = weight, kin.JointsOf(values)
	for i, joint := range p.joints {
		joint[row] = weight * p.pins[row][i]
	}
}

// solve uses the problem up. It gives nil if the observations do not settle the spline.
func (p *problem) solve() *spline {
	n := 3 * len(p.times)
	factor, ok := lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: bandwidth, Stride: bandwidth + 1, Data: p.matrix})
	if !ok {
		return nil
	}
	for i, joint := range p.joints {
		lapack64.Pbtrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: joint})
		for row, values := range p.pins {
			joint[row] = values[i] // to the last bit
		}
	}
	return &p.spline
}
