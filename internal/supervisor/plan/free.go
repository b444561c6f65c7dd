package plan

import (
	"slices"

	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/motion/planner"
)

// preferFree puts the solutions in which the links are clear first. If that passes over the nearest, the arm has
// to go another way anyhow, and the first to which its way is clear too takes the lead.
func (p *Plan) preferFree(target ik.Target, solutions []ik.Solution, from *kin.Joints) {
	if len(solutions) == 0 {
		return
	}
	nearest := solutions[0].Q
	p.Arm.Solver().Prefer(target, solutions, from, func(q *kin.Joints) bool { return sameJoints(q, from) || p.Arm.Shape().Free(q) })
	if solutions[0].Q == nearest {
		return
	}
	if i := slices.IndexFunc(solutions, func(s ik.Solution) bool {
		_, err := p.planner.Begin(from).Add(&planner.Move{Kind: planner.Joints, Joints: s.Q})
		return err == nil
	}); i > 0 {
		solutions[0], solutions[i] = solutions[i], solutions[0]
	}
}
