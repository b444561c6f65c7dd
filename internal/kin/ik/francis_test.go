package ik

import (
	"cmp"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestEigenvaluesAgreeWithGonums(t *testing.T) {
	const n = companionSize
	for seed := range uint64(200) {
		var e eigenproblem
		random := rand.New(rand.NewPCG(seed, 0))
		for i := range n {
			for j := max(i-1, 0); j < n && seed > 0; j++ {
				e.row(i)[j] = random.NormFloat64() * float64(one(j < i || random.IntN(3) > 0))
			}
			e.row(i)[(i+n-1)%n] += float64(one(seed == 0)) // a rotation of the axes, on which the usual shifts stall
		}
		var reference mat.Eigen
		if !reference.Factorize(mat.NewDense(n, n, slices.Clone(e.companion[:])), mat.EigenNone) || !e.findEigenvalues() {
			t.Fatalf("seed %d: no convergence", seed)
		}
		left := reference.Values(nil)
		for i := range n {
			got := complex(e.real[i], e.imag[i])
			nearest := slices.MinFunc(left, func(a, b complex128) int { return cmp.Compare(cmplx.Abs(a-got), cmplx.Abs(b-got)) })
			if cmplx.Abs(nearest-got) > 1e-5 { // a multiple root keeps only some of its digits
				t.Fatalf("seed %d: the eigenvalue %v is nearest %v", seed, got, nearest)
			}
			index := slices.Index(left, nearest)
			left = slices.Delete(left, index, index+1)
		}
	}
}
