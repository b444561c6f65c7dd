package ik

import (
	"math"
	"math/cmplx"
)

// middleJoints is what one root says of joints 3, 4 and 5.
type middleJoints struct {
	values   [3]complex128 // angles or slides
	simple   bool          // the matrix has one null vector there, so the root hides no second solution
	isolated bool          // by a wide margin, so that vector is accurate
}

func (s *middleJoints) offReal() float64 {
	return max(math.Abs(imag(s.values[0])), math.Abs(imag(s.values[1])), math.Abs(imag(s.values[2])))
}

// solutionAt reads joints 4 and 5 from the matrix's null vector at a root. Most roots that are
// asked for are real, and real arithmetic is four times as quick.
func (e *elimination) solutionAt(x complex128) middleJoints {
	var re, im [order][order]float64
	k := 1 / (1 + real(x)*real(x) + imag(x)*imag(x))
	square := x * x
	for b := range 3 {
		for c := range 3 {
			for i := range 6 {
				t0, t1, t2 := k*e.terms[0][b][c][i], k*e.terms[1][b][c][i], k*e.terms[2][b][c][i]
				re[i][3*b+c], im[i][3*b+c] = t0+real(x)*t1+real(square)*t2, imag(x)*t1+imag(square)*t2
				re[6+i][3*b+3+c], im[6+i][3*b+3+c] = re[i][3*b+c], im[i][3*b+c]
			}
		}
	}
	var v [order]complex128
	var last, nextToLast float64
	if imag(x) == 0 {
		var parts [order]float64
		parts, last, nextToLast = nullVector(&re, largestReal)
		for i, part := range parts {
			v[i] = complex(part, 0)
		}
	} else {
		var m [order][order]complex128
		for i := range order * order {
			m[i/order][i%order] = complex(re[i/order][i%order], im[i/order][i%order])
		}
		v, last, nextToLast = nullVector(&m, largestComplex)
	}
	return middleJoints{
		values:   [3]complex128{hiddenOrigin + e.axes[2].fromRatio(1, x), e.axes[3].fromPowers(&v, 3, 4), e.axes[4].fromPowers(&v, 1, 3)},
		simple:   nextToLast > 1e3*last+1e-12,
		isolated: nextToLast > 1e6*last+1e-6,
	}
}

// fromPowers reads a joint from a null vector in which count powers of its x lie a stride apart.
// The ratio of the largest neighbours holds even where x is zero or infinite.
func (a *axis) fromPowers(v *[order]complex128, stride, count int) complex128 {
	best, largest := 0, 0.0
	for i := range order - stride {
		if size := magnitude(v[i]) + magnitude(v[i+stride]); size > largest && i/stride%count < count-1 {
			best, largest = i, size
		}
	}
	return a.fromRatio(v[best], v[best+stride])
}

// fromRatio is the angle or slide whose x is high/low.
func (a *axis) fromRatio(low, high complex128) complex128 {
	switch {
	case a.motion == prismatic:
		return high / low
	case imag(low) == 0 && imag(high) == 0:
		return complex(2*math.Atan(real(high)/real(low)), 0)
	}
	return -1i * cmplx.Log((low+1i*high)/(low-1i*high))
}

func magnitude(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// largestReal finds the largest entry from row and column k on. An entry's place goes into the
// lowest bits of its size, so that the search has no branch.
func largestReal(m *[order][order]float64, k int) (row, column int, size float64) {
	var best uint64
	for i := k; i < order; i++ {
		for j := k; j < order; j++ {
			best = max(best, math.Float64bits(m[i][j])&^(1<<63|0xFF)|uint64(i<<4|j))
		}
	}
	row, column = int(best>>4&0xF), int(best&0xF)
	return row, column, math.Abs(m[row][column])
}

func largestComplex(m *[order][order]complex128, k int) (row, column int, size float64) {
	row, column = k, k
	for i := k; i < order; i++ {
		for j := k; j < order; j++ {
			if candidate := magnitude(m[i][j]); candidate > size {
				row, column, size = i, j, candidate
			}
		}
	}
	return row, column, size
}

// nullVector eliminates with complete pivoting, which leaves the smallest pivots for last.
// It returns the sizes of the last two.
func nullVector[T float64 | complex128](m *[order][order]T, largest func(*[order][order]T, int) (int, int, float64)) (v [order]T, last, nextToLast float64) {
	var swapped [order]int
	for k := range order {
		row, column, size := largest(m, k)
		last, nextToLast, swapped[k] = size, last, column
		m[k], m[row] = m[row], m[k]
		for i := range m {
			m[i][k], m[i][column] = m[i][column], m[i][k]
		}
		if size == 0 {
			m[k][k] = 1
		}
		inverse, pivots := 1/m[k][k], m[k][k+1:]
		for i := k + 1; i < order; i++ {
			factor, rest := m[i][k]*inverse, m[i][k+1:][:len(pivots)]
			for j, pivot := range pivots {
				rest[j] -= factor * pivot
			}
		}
	}
	v[order-1] = 1
	for k := order - 2; k >= 0; k-- {
		var sum T
		for j := k + 1; j < order; j++ {
			sum += m[k][j] * v[j]
		}
		v[k] = -sum / m[k][k]
	}
	for k := order - 1; k >= 0; k-- {
		v[k], v[swapped[k]] = v[swapped[k]], v[k]
	}
	return v, last, nextToLast
}
