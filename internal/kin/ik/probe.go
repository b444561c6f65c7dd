package ik

import (
	"math"

	"armd/internal/kin"
)

// Probe asks only whether targets can be reached within the limits, which is much quicker than
// listing their solutions. It is for one goroutine.
type Probe struct {
	solver *Solver
	result Result
}

// NewProbe returns a probe for the solver's arm.
func (s *Solver) NewProbe() *Probe { return &Probe{solver: s} }

// Ranks are the numbers of ways in which the arm can move the tool point, and the whole tool.
func (s *Solver) Ranks() (position, pose int) { return s.position.rank, s.pose.rank }

// Roomy is the room beyond which Room does not look for a better solution, in radians or arm sizes.
const Roomy = 0.3

// Room is how far the best solution keeps from the joint limits, or negative if there is none within
// them. It starts from q, which should be the solution for a target nearby, and leaves its own there.
// Where the arm has no complete method it takes the first solution from only a few starts, so near
// the edge of the workspace it can miss one.
func (pr *Probe) Room(target *Target, q *kin.Joints) float64 {
	p := &pr.result.problem
	p.reset(pr.solver, target, q)
	plan, start := p.task.plan, *q
	if plan == nil && !p.task.eliminate {
		if !p.pursue(&start, withinLimits) && !p.comesWithin(0, &start) {
			return -1
		}
		*q = start
		return p.roomAt(q)
	}
	if (plan == nil || plan.deviation > 0) && p.pursue(&start, withinLimits) && p.roomAt(&start) >= Roomy {
		*q = start
		return p.roomAt(q)
	}
	pr.solver.SolveInto(&pr.result, target, q)
	best := -1.0
	for i := range pr.result.Solutions {
		if s := &pr.result.Solutions[i]; s.WithinLimits && p.roomAt(&s.Q) > best {
			*q, best = s.Q, p.roomAt(&s.Q)
		}
	}
	return best
}

func (s *Solver) roomAt(q *kin.Joints) float64 {
	room := math.Pi
	for i := range s.joints {
		if j := &s.joints[i]; j.Type == kin.Prismatic {
			room = min(room, j.Margin(q[i])/s.size)
		} else if j.bounded {
			room = min(room, j.Margin(q[i]))
		}
	}
	return max(room, 0)
}

// Nears reports whether the tool point can come within some metres of a position.
func (pr *Probe) Nears(position kin.Vec3, within float64) bool {
	var q kin.Joints
	p := &pr.result.problem
	p.reset(pr.solver, &Target{Pose: kin.Pose{P: position}, PositionOnly: true}, &q)
	return p.comesWithin(within, &q)
}

func (p *problem) comesWithin(metres float64, q *kin.Joints) bool {
	var table starts
	table.prepare(p, cellSize, 0)
	for range 2 * p.task.rows {
		start := table.next()
		if p.pursue(&start, withinLimits) || p.look(&start)*p.size < metres {
			*q = start
			return true
		}
	}
	return false
}
