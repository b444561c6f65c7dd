package ik

import "armd/internal/kin"

// What a pose may lose when it is printed to a tenth of a millimetre and of a degree, with room for
// the turn that goes with the change of position.
const (
	PrintedDistance = 1e-4 // m
	PrintedAngle    = 5e-3 // rad
)

// Unround takes back a printed pose. An arm that cannot move its tool every way reaches a rounded pose
// only by chance, so this gives the reachable one that was meant, if there is one as near as print leaves it.
// It reports false for any other target, and for one that has a solution as it is.
func (s *Solver) Unround(target Target, seed kin.Joints) (Target, bool) {
	const steps = 12
	t := &s.pose
	if target.PositionOnly {
		t = &s.position
	}
	if t.rank == t.rows {
		return target, false
	}
	nearest := s.Diagnose(target, seed)
	if nearest == nil || nearest.Distance > 20*PrintedDistance*max(s.size, 1) || nearest.Angle > 2*PrintedAngle {
		return target, false
	}
	// That one trades position for orientation. The position was printed far more finely.
	q, clik := nearest.Q, kin.NewCLIK(&s.chain)
	for range steps {
		clik.Linearise(&q)
		miss := kin.PoseError(&target.Pose, &clik.Posture.Tool)
		if target.PositionOnly {
			miss.Angular = kin.Vec3{}
		}
		var step kin.Joints
		clik.Rates(miss, &step)
		for i := range s.joints {
			q[i] = min(max(q[i]+step[i], s.joints[i].Min), s.joints[i].Max)
		}
	}
	for _, pose := range [2]kin.Pose{s.chain.Forward(&q), nearest.Pose} {
		miss := kin.PoseError(&target.Pose, &pose)
		if miss.Linear.Norm() <= PrintedDistance && (target.PositionOnly || miss.Angular.Norm() <= PrintedAngle) {
			return Target{Pose: pose, PositionOnly: target.PositionOnly}, true
		}
	}
	return target, false
}
