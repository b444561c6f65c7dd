package ik

import (
	"math"
	"math/rand/v2"
	"slices"

	"armd/internal/kin"
)

// newPadded is a solver for the arm with made-up joints added at its tool, up to six. They lie in
// no special way, and at zero they change nothing.
func (s *Solver) newPadded() *Solver {
	robot := *s.chain.Robot
	robot.Joints, robot.Axes = slices.Clone(robot.Joints), slices.Clone(robot.Axes)
	random := rand.New(rand.NewPCG(11, 13))
	lastFromTool := robot.Flange.Mul(s.chain.Tool())
	for i := len(robot.Joints); i < 6; i++ {
		shift := kin.Pose{R: kin.NoRotation, P: anyDirection(random).Scale(s.size / 3)}
		robot.Joints = append(robot.Joints, kin.Joint{Type: kin.Continuous, Min: math.Inf(-1), Max: math.Inf(1)})
		robot.Axes = append(robot.Axes, kin.Axis{Origin: lastFromTool.Mul(shift), Direction: anyDirection(random), Joint: i, Multiplier: 1})
		lastFromTool = shift.Inverse()
	}
	robot.Flange, robot.Tool = lastFromTool, kin.Identity
	return New(kin.NewChain(&robot))
}

// solvePadded finds every solution of fewer than six joints, and reports whether it is sure of
// that. They are those of the padded arm in which the made-up joints are at zero.
func (p *problem) solvePadded() bool {
	n := p.chain.N
	padded := p.padded().Solve(p.target, p.seed)
	for _, solution := range padded.Solutions {
		if !slices.ContainsFunc(solution.Q[n:], func(q float64) bool { return math.Abs(q) > 0.01 }) {
			p.polishAndOffer(kin.JointsOf(solution.Q[:n]))
		}
	}
	p.settleContinua()
	return padded.Complete
}
