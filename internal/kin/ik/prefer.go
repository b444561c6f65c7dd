package ik

import (
	"math"

	"armd/internal/kin"
)

// Prefer puts the solutions that are free first, and otherwise keeps their order. One that is not free, but lies
// on a continuum, is replaced by the free configuration along it that is nearest the seed.
func (s *Solver) Prefer(target Target, solutions []Solution, seed *kin.Joints, free func(*kin.Joints) bool) {
	const alternatives = 60
	var blocked []Solution
	preferred := solutions[:0]
	for _, solution := range solutions {
		isFree, nearest := free(&solution.Q), math.Inf(1)
		if !isFree && solution.WithinLimits && (target.PositionOnly && s.chain.N > 3 || s.chain.N > 6 || solution.Singular) {
			for _, other := range s.SelfMotion(target, solution, alternatives)[1:] {
				way := other.Q
				way.AddScaled(-1, seed, kin.MaxJoints)
				if distance := way.Dot(&way, kin.MaxJoints); distance < nearest && free(&other.Q) {
					solution, isFree, nearest = other, true, distance
				}
			}
		}
		if isFree {
			preferred = append(preferred, solution)
		} else {
			blocked = append(blocked, solution)
		}
	}
	copy(solutions[len(preferred):], blocked)
}
