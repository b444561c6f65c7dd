// Package query puts people's and programs' questions to the inverse kinematics, and words the answers.
package query

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"armd/internal/format/spatial"
	"armd/internal/format/text"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/kin/ik"
)

// The largest settings that are taken.
const (
	MaxSelfMotion = 1000
	MaxIterations = 1_000_000
)

// Options hold for every question.
type Options struct {
	All        bool         // list the solutions beyond the limits too
	SelfMotion int          // if above zero, list this many configurations along the nearest solution's continuum
	Iteration  ik.Iteration // if it has a Method, run only that
	History    bool         // keep the iteration's miss at every step
}

// Check refuses settings that make no sense, by the names of their flags.
func (o *Options) Check() error {
	it := &o.Iteration
	var methods []string
	for _, method := range ik.Methods {
		methods = append(methods, string(method))
	}
	switch {
	case o.SelfMotion < 0 || o.SelfMotion > MaxSelfMotion:
		return fmt.Errorf("--self-motion takes a count from 1 to %d", MaxSelfMotion)
	case it.Method == "":
		return nil
	case !slices.Contains(ik.Methods, it.Method):
		return fmt.Errorf("unknown method %q; %s", it.Method, text.Suggest(string(it.Method), methods))
	case !(it.Tolerance > 0 && it.Tolerance <= 1):
		return errors.New("--tolerance must be above 0 and at most 1, in metres and radians")
	case it.MaxIterations < 0 || it.MaxIterations > MaxIterations:
		return fmt.Errorf("--max-iterations takes a count from 0 to %d", MaxIterations)
	case !(it.Step >= 0 && it.Step <= 1e6 && it.Skew >= 0 && it.Skew <= 1e6):
		return errors.New("--step and --skew take a positive number, up to 1e6")
	case it.Step+it.Skew > 0 && it.Method != ik.Gradient && it.Method != ik.Hybrid:
		return fmt.Errorf("--step and --skew are for the methods gradient and hybrid, not %s", it.Method)
	}
	return nil
}

// Request is one question in JSON.
type Request struct {
	spatial.Pose
	Seed spatial.Numbers `json:"seed"`
}

// Asker answers questions about one arm, one at a time.
type Asker struct {
	Options
	Seed kin.Joints // for questions that give none

	chain  *kin.Chain
	shape  *collide.Model
	solver *ik.Solver
	result ik.Result
}

// New prepares to answer, with the middle of the limits as the seed. The barriers are those of the arm's links.
func New(robot *kin.Robot, barriers []collide.Region, options Options) *Asker {
	chain := kin.NewChain(robot)
	solver := ik.New(chain)
	return &Asker{Options: options, Seed: solver.Middle(), chain: chain, shape: collide.NewModel(chain, barriers), solver: solver}
}

// AskJSON answers a request. Its error is for a bad one; a target that cannot be reached is an Answer.
func (a *Asker) AskJSON(r *Request) (*Answer, error) {
	target, err := r.Target()
	if err != nil {
		return nil, err
	}
	seed := a.Seed
	if r.Seed != nil {
		if seed, err = r.Seed.Joints(a.chain.Robot); err != nil {
			return nil, fmt.Errorf(`"seed": %w`, err)
		}
	}
	return a.Ask(target, seed)
}

// Ask is AskJSON for values that have been read.
func (a *Asker) Ask(asked spatial.Target, seed kin.Joints) (*Answer, error) {
	if asked.Pose.P.Norm() > ik.MaxDistance {
		return nil, fmt.Errorf("the position is more than %g m from the origin", ik.MaxDistance)
	}
	if i := slices.IndexFunc(seed[:], func(q float64) bool { return math.Abs(q) > ik.MaxSeed }); i >= 0 {
		return nil, fmt.Errorf("the seed of %s is beyond ±%g", spatial.JointLabel(a.chain.Robot, i), ik.MaxSeed)
	}
	target := ik.Target{Pose: asked.Pose, PositionOnly: !asked.HasRotation}
	if a.Iteration.Method != "" {
		return a.iterate(target, seed), nil
	}
	a.solver.SolveInto(&a.result, &target, &seed)
	a.solver.Prefer(target, a.result.Solutions, &seed, a.shape.Free)
	answer := &Answer{Solutions: []Solution{}, Complete: a.result.Complete}
	if meant, is := a.unround(target, seed); is {
		target, answer.Note = meant, "this arm reaches the pose only to within the rounding of print, so these are for the nearest that it can reach"
		a.solver.SolveInto(&a.result, &target, &seed)
	}
	if a.SelfMotion > 0 {
		a.addSelfMotion(answer, target)
	} else {
		a.add(answer, a.result.Solutions...)
	}
	if len(answer.Solutions) == 0 {
		answer.explain(a.solver.Diagnose(target, seed), a.chain.Robot)
	}
	return answer, nil
}

func (a *Asker) unround(target ik.Target, seed kin.Joints) (ik.Target, bool) {
	if len(a.result.Solutions) > 0 {
		return target, false
	}
	return a.solver.Unround(target, seed)
}

func (a *Asker) add(answer *Answer, solutions ...ik.Solution) {
	for _, s := range solutions {
		if !s.WithinLimits && !a.All {
			answer.hidden++
			continue
		}
		answer.Solutions = append(answer.Solutions, Solution{s.Q[:a.chain.N], s.Label, s.WithinLimits, s.Singular, a.chain.SigmaMin(&s.Q), a.shape.Collides(&s.Q)})
	}
}

// addSelfMotion follows the nearest solution within the limits that lies on a continuum.
func (a *Asker) addSelfMotion(answer *Answer, target ik.Target) {
	for _, from := range a.result.Solutions {
		if !from.WithinLimits {
			continue
		}
		if along := a.solver.SelfMotion(target, from, max(a.SelfMotion, 2)); len(along) > 1 {
			a.add(answer, along[:min(a.SelfMotion, len(along))]...)
			answer.Complete = false
			return
		}
	}
	if a.add(answer, a.result.Solutions...); len(answer.Solutions) > 0 {
		answer.Note = "there is no self-motion here: within its limits the arm cannot move while the tool stays still"
	}
}

func (a *Asker) iterate(target ik.Target, seed kin.Joints) *Answer {
	how, progress := a.Iteration, new(Progress)
	if a.History {
		how.Observe = func(miss ik.Miss) { progress.History = append(progress.History, miss) }
	}
	outcome := a.solver.Iterate(how, target, seed)
	progress.Iterations, progress.Residual, progress.Stopped = outcome.Iterations, outcome.Miss.Residual(), outcome.Stop
	answer := &Answer{Solutions: []Solution{}, Progress: progress}
	if outcome.Stop == ik.Converged {
		a.add(answer, outcome.Solution)
	}
	if len(answer.Solutions) == 0 {
		answer.Error, progress.Last = outcome.Err().Error(), outcome.Q[:a.chain.N]
	}
	return answer
}
