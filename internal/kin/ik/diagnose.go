package ik

import (
	"fmt"
	"math"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// Cause says why a target has no solution within the limits. The values are those in JSON.
type Cause string

// The causes.
const (
	OutOfReach Cause = "reach"       // no joint values at all give the target
	AtLimit    Cause = "joint_limit" // some do, but none within the limits
)

// Unreachable explains a target that has no solution within the limits.
type Unreachable struct {
	Cause           Cause
	Joint           int     // for AtLimit: the one furthest beyond its limit, in the solution that is nearest to fitting
	Needed          float64 // the value which that joint would need
	PositionReached bool    // for OutOfReach: the tool can get there, but not turned that way

	// The nearest that the arm comes within its limits, where one radian counts as one arm's length.
	Q               kin.Joints
	Pose            kin.Pose
	Distance, Angle float64 // metres and radians from the target

	robot *kin.Robot
}

// Error gives the cause and the nearest pose in one line.
func (u *Unreachable) Error() string {
	gap := formatGap(u.Distance, units.Length)
	if u.Angle > Tolerance {
		gap += " and " + formatGap(u.Angle, units.Angle)
	}
	nearest := fmt.Sprintf("the nearest pose is %s away, at %s", gap, spatial.FormatPosition(u.Pose.P, 1))
	switch {
	case u.Cause == AtLimit:
		return describeExcess(u.robot, u.Joint, u.Needed) + "; " + nearest
	case u.PositionReached:
		return "out of reach in this orientation, though the position alone can be reached; " + nearest
	}
	return "out of reach; " + nearest
}

func describeExcess(robot *kin.Robot, index int, needed float64) string {
	j := &robot.Joints[index]
	kind, side, limit := spatial.KindOf(j), "upper", j.Max
	if needed < j.Min {
		side, limit = "lower", j.Min
	}
	return fmt.Sprintf("%s would be %s beyond its %s limit, %s",
		spatial.JointLabel(robot, index), formatGap(math.Abs(needed-limit), kind), side, units.Format(limit, kind))
}

// formatGap shows enough decimals that a miss beyond Tolerance never reads as zero.
func formatGap(gap float64, kind units.Kind) string {
	decimals := 1
	for shown := gap; shown > Tolerance/10 && shown < 1e-3 && decimals < 8; shown *= 10 {
		decimals++
	}
	return units.FormatDecimals(gap, kind, decimals)
}

// Diagnose says why a target has no solution within the limits. It returns nil if there is one.
func (s *Solver) Diagnose(target Target, seed kin.Joints) *Unreachable {
	result := s.Solve(target, seed)
	p := &result.problem
	if p.anyWithinLimits() {
		return nil
	}
	u := &Unreachable{Cause: OutOfReach, robot: s.chain.Robot, Q: s.Middle()}
	if p.wellPosed() {
		u.Q = p.approach()
	}
	u.Pose = s.chain.Forward(&u.Q)
	miss := kin.PoseError(&p.target.Pose, &u.Pose)
	if u.Distance = miss.Linear.Norm(); !target.PositionOnly {
		u.Angle = miss.Angular.Norm()
	}
	least := math.Inf(1)
	for i := range p.found {
		if f := &p.found[i]; f.excess < least {
			least, u.Cause, u.Joint = f.excess, AtLimit, s.furthestOut(&f.q)
			u.Needed = f.q[u.Joint]
		}
	}
	if u.Cause == OutOfReach && !target.PositionOnly {
		place := s.Solve(Target{Pose: target.Pose, PositionOnly: true}, u.Q)
		u.PositionReached = place.problem.anyWithinLimits()
	}
	return u
}

func (s *Solver) furthestOut(q *kin.Joints) int {
	worst := 0
	for i := range s.joints {
		if s.joints[i].Margin(q[i]) < s.joints[worst].Margin(q[worst]) {
			worst = i
		}
	}
	return worst
}

// approach finds the configuration within the limits that misses the target least. It descends a
// little from the seed, from the solutions beyond the limits, from the table and from all over the
// joint space, and all the way from the best of those.
func (p *problem) approach() kin.Joints {
	candidates := []kin.Joints{p.seed}
	for i := range p.found {
		candidates = append(candidates, p.found[i].q)
	}
	var table starts
	table.prepare(p, cellSize, 0)
	for range 12 {
		candidates = append(candidates, table.next())
	}
	best, least := p.seed, math.Inf(1)
	for _, q := range append(candidates, p.samples(48)...) {
		p.confine(&q)
		if miss := p.descend(&q, withinLimits, 40); miss < least-1e-9 {
			best, least = q, miss
		}
	}
	p.descend(&best, withinLimits, 1000)
	p.confine(&best)
	return best
}
