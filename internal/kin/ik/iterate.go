package ik

import (
	"cmp"
	"fmt"
	"math"

	"armd/internal/kin"
)

// Method names one of the textbook iterations.
type Method string

// The iterations.
const (
	Newton   Method = "newton"   // Δq solves J·Δq = e, with the least norm if there is a choice
	Gradient Method = "gradient" // Δq = α·Jᵀ·e
	LM       Method = "lm"       // Levenberg–Marquardt, with Sugihara's damping
	Hybrid   Method = "hybrid"   // gradient while far or singular, then Newton
)

// Methods lists the iterations.
var Methods = []Method{Newton, Gradient, LM, Hybrid}

// Iteration is one method with its settings. It works as the textbooks do, on the unscaled
// Jacobian, and looks at the joint limits only at the end.
type Iteration struct {
	Method        Method
	Step          float64 // the gradient's α; zero chooses it at each step by Armijo's rule
	Skew          float64 // the skew-symmetric gain that leads out of a stall; zero is none for Gradient, and one for the others
	Tolerance     float64 // metres and radians, each on its own
	MaxIterations int
	Observe       func(Miss) // if not nil, is given the miss at the seed and after each step
}

// Miss is how far the tool is from the target.
type Miss struct {
	Position    float64 `json:"position"`    // metres
	Orientation float64 `json:"orientation"` // radians
}

// Residual is the larger part of the miss.
func (m Miss) Residual() float64 { return max(m.Position, m.Orientation) }

// Stop says why an iteration ended. The values are those in JSON.
type Stop string

// The ways in which an iteration ends.
const (
	Converged     Stop = "converged"
	Singular      Stop = "singular"
	Stalled       Stop = "stalled"
	TinyStep      Stop = "tiny_step"
	Diverged      Stop = "diverged"
	MaxIterations Stop = "max_iterations"
)

var explanations = map[Stop]string{
	Singular:      "the Jacobian is singular, so Newton's step does not exist; try another seed, or lm or hybrid",
	Stalled:       "it stalled, with the error in the null space of Jᵀ; the target is out of reach, or needs another seed or a skew gain",
	TinyStep:      "the steps became too small to matter; the target is out of reach, or needs another seed",
	Diverged:      "it diverged; try a smaller step, or lm",
	MaxIterations: "that is the most iterations allowed",
}

// Outcome is where an iteration ended. Its Solution is one only if Stop is Converged.
type Outcome struct {
	Solution
	Stop       Stop
	Iterations int
	Miss       Miss

	excess string // what is beyond its limit, if anything
}

// Err is nil if the iteration converged within the limits, and otherwise says what happened.
func (o *Outcome) Err() error {
	switch {
	case o.Stop != Converged:
		return fmt.Errorf("not converged after %d iterations, with a residual of %.2g: %s", o.Iterations, o.Miss.Residual(), explanations[o.Stop])
	case !o.WithinLimits:
		return fmt.Errorf("converged, but %s; try another seed", o.excess)
	}
	return nil
}

// Iterate runs one iteration from the seed.
func (s *Solver) Iterate(how Iteration, target Target, seed kin.Joints) *Outcome {
	if how.Method != Gradient {
		how.Skew = cmp.Or(how.Skew, 1)
	}
	it := iterator{problem: s.newProblem(target, seed), Iteration: how, q: seed, alpha: 1, lastStall: math.Inf(1)}
	out := new(Outcome)
	for out.Stop == "" {
		out.Miss = it.linearise()
		if how.Observe != nil {
			how.Observe(out.Miss)
		}
		switch {
		case out.Miss.Residual() <= how.Tolerance:
			out.Stop = Converged
		case out.Iterations >= how.MaxIterations:
			out.Stop = MaxIterations
		default:
			if out.Stop = it.advance(); out.Stop == "" {
				out.Iterations++
			}
		}
	}
	out.Q = it.q
	if out.Stop == Converged {
		out.WithinLimits = it.place(&out.Q).excess == 0
		out.Label, out.Singular = s.Label(out.Q), it.isSingular(&out.Q, singularBelow)
		if i := s.furthestOut(&out.Q); !out.WithinLimits {
			out.excess = describeExcess(s.chain.Robot, i, out.Q[i])
		}
	}
	return out
}
