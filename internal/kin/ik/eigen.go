package ik

import (
	"math"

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
	return e.eigen.findEigenvalues()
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
