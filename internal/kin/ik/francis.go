package ik

import "math"

// companionSize is the number of rows and columns of the companion matrix.
const companionSize = 2 * order

func (e *eigenproblem) row(i int) *[companionSize]float64 {
	return (*[companionSize]float64)(e.companion[companionSize*i:])
}

// findEigenvalues is Francis's double-shift QR iteration on the companion matrix, which must be in
// Hessenberg form. LAPACK's guards against overflow take half of its time, and this matrix needs
// none. It reports whether the iteration converged.
func (e *eigenproblem) findEigenvalues() bool {
	const mostSweeps = 300 // for one or two eigenvalues
	for high, sweeps := companionSize-1, 0; high >= 0; sweeps++ {
		low := e.splitBelow(high)
		switch {
		case low == high:
			e.real[high], e.imag[high] = e.row(high)[high], 0
		case low == high-1:
			e.solveBlock(low)
		case sweeps > mostSweeps:
			return false
		default:
			e.sweep(low, high, sweeps > 0 && sweeps%10 == 0)
			continue
		}
		high, sweeps = low-1, -1
	}
	return true
}

// splitBelow finds where the block that ends at a row begins: below an entry that is only rounding.
func (e *eigenproblem) splitBelow(high int) int {
	const rounding = 0x1p-52
	for low := high; low > 0; low-- {
		if r := e.row(low); math.Abs(r[low-1]) <= rounding*(math.Abs(r[low])+math.Abs(e.row(low - 1)[low-1]))+1e-290 {
			r[low-1] = 0
			return low
		}
	}
	return 0
}

// solveBlock takes the eigenvalues of the 2×2 block at a row.
func (e *eigenproblem) solveBlock(i int) {
	a, d, cross := e.row(i)[i], e.row(i + 1)[i+1], e.row(i)[i+1]*e.row(i + 1)[i]
	half := (a - d) / 2
	discriminant := half*half + cross
	root := math.Sqrt(math.Abs(discriminant))
	if discriminant < 0 {
		e.real[i], e.real[i+1], e.imag[i], e.imag[i+1] = d+half, d+half, root, -root
		return
	}
	far := half + math.Copysign(root, half) // the other root follows from the product, without cancellation
	e.real[i], e.real[i+1], e.imag[i], e.imag[i+1] = d+far, d, 0, 0
	if far != 0 {
		e.real[i+1] -= cross / far
	}
}

// sweep chases one bulge down a block. Its two shifts are the eigenvalues of the block's last
// 2×2, or where those have led nowhere, made-up ones.
func (e *eigenproblem) sweep(low, high int, stuck bool) {
	a, d, cross := e.row(high - 1)[high-1], e.row(high)[high], e.row(high - 1)[high]*e.row(high)[high-1]
	if stuck {
		size := math.Abs(e.row(high)[high-1]) + math.Abs(e.row(high - 1)[high-2])
		a, d, cross = d+0.75*size, d+0.75*size, -0.4375*size*size
	}
	top, next := e.row(low), e.row(low+1)
	x := (top[low]-a)*(top[low]-d) - cross + top[low+1]*next[low]
	y := next[low] * (top[low] - a + next[low+1] - d)
	z := next[low] * e.row(low + 2)[low+1]
	var beyond [companionSize]float64 // stands in for the row below the block
	for k := low; k < high; k++ {
		first, second, third := e.row(k), e.row(k+1), &beyond
		if k+2 <= high {
			third = e.row(k + 2)
		}
		if k > low {
			x, y, z = first[k-1], second[k-1], third[k-1]
		}
		length := math.Copysign(math.Sqrt(x*x+y*y+z*z), x)
		if length == 0 {
			continue
		}
		if k > low {
			first[k-1], second[k-1], third[k-1] = -length, 0, 0
		}
		// The reflection is I − t·(1, v, w)·(1, v, w)ᵀ.
		t, v, w := (x+length)/length, y/(x+length), z/(x+length)
		for j := k; j <= high; j++ {
			sum := t * (first[j] + v*second[j] + w*third[j])
			first[j], second[j], third[j] = first[j]-sum, second[j]-sum*v, third[j]-sum*w
		}
		e.reflectColumns(k, low, min(k+3, high), k+2 <= high, t, v, w)
	}
}

func (e *eigenproblem) reflectColumns(k, from, to int, three bool, t, v, w float64) {
	for i := from; i <= to && three; i++ {
		r := (*[3]float64)(e.companion[companionSize*i+k:])
		sum := t * (r[0] + v*r[1] + w*r[2])
		r[0], r[1], r[2] = r[0]-sum, r[1]-sum*v, r[2]-sum*w
	}
	for i := from; i <= to && !three; i++ {
		r := (*[2]float64)(e.companion[companionSize*i+k:])
		sum := t * (r[0] + v*r[1])
		r[0], r[1] = r[0]-sum, r[1]-sum*v
	}
}
