package ik

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/lapack/gonum"
)

// order is the size of the elimination's matrix. Its columns stand for x₄ᵇ·x₅ᶜ, at index 3b + c.
const order = 12

// eigenproblem is Manocha and Canny's way to the roots: the eigenvalues of a companion matrix.
type eigenproblem struct {
	companion  [2 * order * 2 * order]float64 // by rows
	real, imag [2 * order]float64
}

// row is the matrix's coefficient of x₃ᵃ in one row.
func (e *elimination) row(a, i int) (row [order]float64) {
	for b := range 3 {
		for c := range 3 {
			row[3*(b+i/6)+c] = e.terms[a][b][c][i%6]
		}
	}
	return row
}

// findRoots finds the values of x₃ at which the matrix is singular. It fails if that is everywhere.
func (e *elimination) findRoots() bool {
	const n = 2 * order
	var rows [order][3 * order]float64 // the coefficients of x², x and 1, side by side
	for i := range rows {
		for a := range 3 {
			*(*[order]float64)(rows[i][order*(2-a):]) = e.row(a, i)
		}
	}
	if e.conditioning = divideByLeading(&rows); !(e.conditioning > 1e-13) {
		e.conditioning = 0
		return false
	}
	m := e.eigen.companion[:]
	clear(m)
	for i := range rows {
		addScaled(m[n*i:], -1, rows[i][order:])
		m[n*(order+i)+i] = 1
	}
	var lapack gonum.Implementation
	var reflectors, work [n]float64
	lapack.Dgehd2(n, 0, n-1, m, n, reflectors[:n-1], work[:])
	for i := 2; i < n; i++ {
		clear(m[n*i : n*i+i-1])
	}
	return lapack.Dlahqr(false, false, n, 0, n-1, m, n, e.eigen.real[:], e.eigen.imag[:], 0, n-1, nil, 1) == 0
}

// divideByLeading turns [A B C] into [I A⁻¹B A⁻¹C] by Gauss–Jordan elimination, and returns the
// smallest pivot. The entries start out near one in size.
func divideByLeading(rows *[order][3 * order]float64) float64 {
	smallest := 1.0
	for k := range rows {
		pivot := k
		for i := k + 1; i < order; i++ {
			if math.Abs(rows[i][k]) > math.Abs(rows[pivot][k]) {
				pivot = i
			}
		}
		rows[k], rows[pivot] = rows[pivot], rows[k]
		smallest = min(smallest, math.Abs(rows[k][k]))
		scale(rows[k][k:], 1/rows[k][k])
		for i := range rows {
			if factor := rows[i][k]; i != k && factor != 0 {
				addScaled(rows[i][k:], -factor, rows[k][k:])
			}
		}
	}
	return smallest
}

// roots lists the real values of x₃, and one of each complex pair whose angle is nearly real.
func (e *elimination) roots(nearlyReal float64) []complex128 {
	roots := make([]complex128, 0, 2*order)
	for i, re := range e.eigen.real {
		if im := e.eigen.imag[i]; im >= 0 && 2*im < nearlyReal*(1+re*re+im*im) {
			roots = append(roots, complex(re, im))
		}
	}
	return roots
}

// middleJoints is what one root says of joints 3, 4 and 5.
type middleJoints struct {
	values   [3]complex128 // angles or slides
	simple   bool          // the matrix has one null vector there, so the root hides no second solution
	isolated bool          // by a wide margin, so that vector is accurate
}

func (s *middleJoints) offReal() float64 {
	return max(math.Abs(imag(s.values[0])), math.Abs(imag(s.values[1])), math.Abs(imag(s.values[2])))
}

// solutionAt reads joints 4 and 5 from the matrix's null vector at a root.
func (e *elimination) solutionAt(x complex128) middleJoints {
	k := complex(1/(1+real(x)*real(x)+imag(x)*imag(x)), 0)
	var m [order][order]complex128
	for b := range 3 {
		for c := range 3 {
			for i := range 6 {
				entry := complex(e.terms[0][b][c][i], 0) + x*(complex(e.terms[1][b][c][i], 0)+x*complex(e.terms[2][b][c][i], 0))
				m[i][3*b+c], m[6+i][3*b+3+c] = k*entry, k*entry
			}
		}
	}
	v, last, nextToLast := nullVector(&m)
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
		if size := magnitude(v[i]) + magnitude(v[i+stride]); i/stride%count < count-1 && size > largest {
			best, largest = i, size
		}
	}
	return a.fromRatio(v[best], v[best+stride])
}

// fromRatio is the angle or slide whose x is high/low.
func (a *axis) fromRatio(low, high complex128) complex128 {
	if a.motion == prismatic {
		return high / low
	}
	return -1i * cmplx.Log((low+1i*high)/(low-1i*high))
}

func magnitude(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// nullVector eliminates with complete pivoting, which leaves the smallest pivots for last.
// It returns the sizes of the last two.
func nullVector(m *[order][order]complex128) (v [order]complex128, last, nextToLast float64) {
	var swapped [order]int
	for k := range order {
		row, column, largest := k, k, 0.0
		for i := k; i < order; i++ {
			for j := k; j < order; j++ {
				if size := magnitude(m[i][j]); size > largest {
					row, column, largest = i, j, size
				}
			}
		}
		last, nextToLast, swapped[k] = largest, last, column
		m[k], m[row] = m[row], m[k]
		for i := range m {
			m[i][k], m[i][column] = m[i][column], m[i][k]
		}
		if largest == 0 {
			m[k][k] = 1
		}
		inverse := 1 / m[k][k]
		for i := k + 1; i < order; i++ {
			factor := m[i][k] * inverse
			for j := k + 1; j < order; j++ {
				m[i][j] -= factor * m[k][j]
			}
		}
	}
	v[order-1] = 1
	for k := order - 2; k >= 0; k-- {
		var sum complex128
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
