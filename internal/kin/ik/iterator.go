package ik

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"armd/internal/kin"
)

const (
	// newtonNeeds is the least σ_min at which Newton's step is taken.
	newtonNeeds = 1e-6
	// stallBelow is the |Jᵀe| / (|J|·|e|) at which the error counts as in the null space of Jᵀ.
	stallBelow = 1e-8
	// sugiharaBias keeps Levenberg–Marquardt's matrix regular as the error vanishes, in arm sizes squared.
	sugiharaBias = 1e-6
	// tinyStep is a change of the joints that is lost in rounding.
	tinyStep = 1e-15
)

// iterator takes the steps of an Iteration.
type iterator struct {
	*problem
	Iteration
	q         kin.Joints
	j         *mat.Dense    // the Jacobian at q
	e         *mat.VecDense // the error at q
	alpha     float64       // the last step that Armijo's rule took
	lastStall float64       // the length of the error there
}

// errorAt is the error in metres and radians, with as many rows as the task has.
func (it *iterator) errorAt(q *kin.Joints) *mat.VecDense {
	it.look(q)
	e := it.miss
	scale(e[:3], it.size)
	return mat.NewVecDense(it.task.rows, e[:it.task.rows])
}

func (it *iterator) linearise() Miss {
	it.e, it.j = it.errorAt(&it.q), mat.NewDense(it.task.rows, it.chain.N, nil)
	for k, column := range it.at.Jacobian[:it.chain.N] {
		v, w := column.Linear, column.Angular
		it.j.SetCol(k, []float64{v.X, v.Y, v.Z, w.X, w.Y, w.Z}[:it.task.rows])
	}
	return Miss{kin.Vec([3]float64(it.miss[:3])).Norm() * it.size, kin.Vec([3]float64(it.miss[3:])).Norm()}
}

// advance takes one step, or says why it cannot.
func (it *iterator) advance() (stop Stop) {
	var step mat.VecDense
	switch it.Method {
	case Newton:
		stop = it.newton(&step)
	case Gradient:
		stop = it.gradient(&step)
	case LM:
		stop = it.levenbergMarquardt(&step)
	case Hybrid:
		stop = it.hybrid(&step)
	}
	if stop != "" {
		return stop
	}
	next := it.after(1, &step)
	if !(math.Sqrt(next.Dot(&next, it.chain.N)) < 10*MaxSeed) {
		return Diverged
	}
	if step.Norm(2) < tinyStep {
		return TinyStep
	}
	it.q = next
	return ""
}

func (it *iterator) after(gain float64, step *mat.VecDense) kin.Joints {
	q := it.q
	addScaled(q[:], gain, step.RawVector().Data)
	return q
}

func (it *iterator) errorAfter(gain float64, step *mat.VecDense) float64 {
	q := it.after(gain, step)
	return it.errorAt(&q).Norm(2)
}

// newton solves by the singular value decomposition, which also serves as the pseudoinverse.
func (it *iterator) newton(step *mat.VecDense) Stop {
	var svd mat.SVD
	if it.task.rank == 0 || !svd.Factorize(it.j, mat.SVDThin) || svd.Values(nil)[it.task.rank-1] < newtonNeeds {
		return Singular
	}
	svd.SolveVecTo(step, it.e, it.task.rank)
	return ""
}

// levenbergMarquardt solves (JᵀJ + (½eᵀe + bias)·I)·Δq = Jᵀe.
func (it *iterator) levenbergMarquardt(step *mat.VecDense) Stop {
	var downhill mat.VecDense
	if downhill.MulVec(it.j.T(), it.e); it.isStall(&downhill) {
		return it.sidestep(step)
	}
	var normal mat.SymDense
	normal.SymOuterK(1, it.j.T())
	damping := mat.Dot(it.e, it.e)/2 + sugiharaBias*it.size*it.size
	for i := range it.chain.N {
		normal.SetSym(i, i, normal.At(i, i)+damping)
	}
	var factors mat.Cholesky
	if !factors.Factorize(&normal) || factors.SolveVecTo(step, &downhill) != nil {
		return Diverged
	}
	return ""
}

func (it *iterator) isStall(downhill *mat.VecDense) bool {
	return downhill.Norm(2) <= stallBelow*it.j.Norm(2)*it.e.Norm(2)
}

func (it *iterator) gradient(step *mat.VecDense) Stop {
	step.MulVec(it.j.T(), it.e)
	if it.isStall(step) {
		return it.sidestep(step)
	}
	alpha := it.Step
	if alpha == 0 {
		if alpha = it.armijo(step); alpha == 0 {
			return it.sidestep(step)
		}
	}
	step.ScaleVec(alpha, step)
	return ""
}

// armijo halves α until ½|e|² falls by a fair part of what the slope promises. It is zero if no step helps.
func (it *iterator) armijo(downhill *mat.VecDense) float64 {
	const fairPart = 0.25
	before, slope := mat.Dot(it.e, it.e)/2, mat.Dot(downhill, downhill)
	for it.alpha *= 2; it.alpha*math.Sqrt(slope) > tinyStep; it.alpha /= 2 {
		if e := it.errorAfter(it.alpha, downhill); before-e*e/2 >= fairPart*it.alpha*slope {
			return it.alpha
		}
	}
	it.alpha = 1
	return 0
}

// sidestep leaves a stall by one step Jᵀ·K·e/|J|², with the gain K = I + skew·(d·eᵀ − e·dᵀ)/|e|.
// There d is a way that the tool can move, and so at right angles to e: K·e = e + skew·|e|·d.
// It gives up at a stall that is no better than the last.
func (it *iterator) sidestep(step *mat.VecDense) Stop {
	length := it.e.Norm(2)
	if it.Skew == 0 || length > 0.999*it.lastStall {
		return Stalled
	}
	it.lastStall = length
	var d mat.VecDense
	rates := mat.NewVecDense(it.chain.N, nil)
	for i := range it.chain.N {
		rates.SetVec(i, 1/math.Sqrt(float64(i+1))) // every joint, in ratios that no geometry cancels
	}
	if d.MulVec(it.j, rates); d.Norm(2) == 0 {
		return Stalled
	}
	d.AddScaledVec(it.e, it.Skew*length/d.Norm(2), &d)
	step.MulVec(it.j.T(), &d)
	step.ScaleVec(1/math.Pow(it.j.Norm(2), 2), step)
	return ""
}

// hybrid takes Newton's step once that at least halves the error, and the gradient's until then.
func (it *iterator) hybrid(step *mat.VecDense) Stop {
	if it.newton(step) == "" && it.errorAfter(1, step) < it.e.Norm(2)/2 {
		return ""
	}
	return it.gradient(step)
}
