package ik

import (
	"math"
	"slices"

	"armd/internal/kin"
)

// plan says how a closed form applies to an arm.
type plan struct {
	parallel bool // three parallel axes; otherwise a positioner and a wrist
	wrist    int  // axes through one point, at the end of the ordering
	square   bool // the wrist has three, and the middle one is at right angles to the others
	// straight is the move of that one at which the others are in line.
	straight      move
	straightAngle float64
	elbowSense    float64 // ±1 if the positioner's last two axes are revolute and parallel
	plane         *plane  // of a parallel plan; nil if its ordering makes that depend on the target
	sides         *sides  // nil if its solutions must all be verified
	ordering      ordering
	slots         []int    // where each axis of the ordering stands in the loop
	axes          []axis   // of the ideal arm, from the base
	tool          kin.Vec3 // the point to place if there is no wrist
	deviation     float64  // of the true arm from the ideal one, in arm sizes and radians
}

// precisely is how closely axes must meet or be parallel for a closed form to need no polishing.
const precisely = 1e-11

// looseness lists, in the order tried, how far axes may be moved to make an ideal arm: not at all,
// by the rounding in a file, or by the errors that a calibration finds.
var looseness = []float64{0, 1e-4, 1e-2}

// classify chooses the method for each task from the arm's axes.
func (s *Solver) classify() {
	for i, a := range s.chain.Robot.Axes {
		if a.Joint != i || a.Multiplier != 1 {
			return // a mimic chain
		}
	}
	if !s.pose.redundant {
		s.pose.eliminate = true
		s.pose.plan = s.firstPlan(s.geometry.axes, false)
	}
	// Joints at the end that turn about the tool point have no say in where it is.
	moving := s.geometry.axes
	for n := len(moving); n > 0 && moving[n-1].motion == revolute && moving[n-1].distanceTo(s.geometry.tool.P) < precisely; n-- {
		moving = moving[:n-1]
	}
	if len(moving) == s.position.rank {
		s.position.plan = s.firstPlan(moving, true)
	}
}

// firstPlan is the simplest closed form that works for these axes, or nil.
func (s *Solver) firstPlan(axes []axis, positionOnly bool) *plan {
	for _, tolerance := range looseness {
		ideal, deviation := idealize(axes, tolerance)
		plans := []*plan{wristPlan(ideal, ordering{}, 0)}
		if !positionOnly {
			plans = posePlans(ideal)
		}
		for _, plan := range plans {
			if plan == nil {
				continue
			}
			plan.tool, plan.deviation = s.geometry.tool.P, deviation
			if s.works(plan, positionOnly) {
				return plan
			}
		}
	}
	return nil
}

// posePlans lists the closed forms to consider, with nil for those whose axes are lacking.
func posePlans(axes []axis) []*plan {
	var plans []*plan
	for _, o := range allOrderings(len(axes)) {
		plans = append(plans, wristPlan(axes, o, 3), parallelPlan(axes, o), wristPlan(axes, o, 2), wristPlan(axes, o, 1))
	}
	return append(plans, wristPlan(axes, ordering{}, 0))
}

// group is the indices of the axes at some places of an ordering. It is nil unless they are all
// revolute, and neighbours in the arm rather than only in the loop.
func group(axes []axis, o ordering, from, count int) []int {
	var indices []int
	_, side := o.source(from, len(axes))
	for place := from; place < from+count; place++ {
		index, wrapped := o.source(place, len(axes))
		if wrapped != side || axes[index].motion != revolute {
			return nil
		}
		indices = append(indices, index)
	}
	return indices
}

func wristPlan(axes []axis, o ordering, wrist int) *plan {
	arm := len(axes) - wrist
	if arm < 0 || arm > 3 {
		return nil
	}
	members := group(axes, o, arm, wrist)
	if len(members) != wrist {
		return nil
	}
	axes = slices.Clone(axes)
	if wrist > 1 {
		centre := axes[members[0]].nearestTo(&axes[members[1]])
		for _, i := range members {
			if axes[i].distanceTo(centre) > precisely {
				return nil
			}
			axes[i].point = centre
		}
	}
	armSlots := [][]int{{}, {1}, {0, 1}, {0, 1, 2}}[arm]
	plan := &plan{wrist: wrist, ordering: o, axes: axes, slots: slices.Concat(armSlots, everySlot[6-wrist:])}
	if wrist == 3 {
		slices.Sort(members)
		roll, bend, last := axes[members[0]].direction, axes[members[1]].direction, axes[members[2]].direction
		plan.square = max(math.Abs(roll.Dot(bend)), math.Abs(bend.Dot(last))) < 1e-14
		plan.straightAngle = math.Atan2(bend.Dot(last.Cross(roll)), last.Dot(roll))
		plan.straight = axes[members[1]].moveOf(plan.straightAngle)
	}
	if arm < 3 {
		return plan
	}
	if elbow := group(axes, o, 1, 2); elbow != nil && axes[elbow[0]].skewTo(&axes[elbow[1]]) < 1e-14 {
		plan.elbowSense = math.Copysign(1, axes[elbow[0]].direction.Dot(axes[elbow[1]].direction))
	}
	return plan
}

func parallelPlan(axes []axis, o ordering) *plan {
	n := len(axes)
	if n < 5 || group(axes, o, n-1, 1) == nil {
		return nil
	}
	members := group(axes, o, 1, 3)
	if members == nil || max(axes[members[0]].skewTo(&axes[members[1]]), axes[members[1]].skewTo(&axes[members[2]])) > precisely {
		return nil
	}
	plan := &plan{parallel: true, ordering: o, axes: axes, slots: append(slices.Clone(everySlot[:n-1]), 5)}
	if o.shift == 0 {
		var l loop
		l.arrange(axes, &kin.Identity, o, plan.slots)
		plan.plane = new(planeOf(&l))
	}
	return plan
}

// works tries a plan on ordinary poses. It fails if its positioner is confined to a surface, or
// if axes come so near to meeting that a lever is too short, or its quartic is ill-conditioned.
func (s *Solver) works(plan *plan, positionOnly bool) bool {
	for _, q := range s.samples(3) {
		p := s.newProblem(Target{s.chain.Forward(&q), positionOnly}, q)
		candidates := p.run(plan, splitting, &q)
		if p.closed.free == 0 && p.closed.clearance > 1e-5 && p.closed.conditioning > 1e-3 &&
			slices.ContainsFunc(candidates, func(c candidate) bool { return s.apart(&c.q, &q) < 1e-7+100*plan.deviation }) {
			return true
		}
	}
	return false
}

// idealize makes revolute neighbours parallel, or makes them meet, where they nearly do. It returns
// the ideal axes and how much it changed in all.
func idealize(axes []axis, tolerance float64) (ideal []axis, deviation float64) {
	ideal = slices.Clone(axes)
	for i := 1; i < len(ideal); i++ {
		before, a := &ideal[i-1], &ideal[i]
		if before.motion != revolute || a.motion != revolute {
			continue
		}
		if skew := a.skewTo(before); skew < tolerance {
			a.direction = before.direction.Scale(a.direction.Dot(before.direction)).Unit()
			deviation += skew
			continue
		}
		meeting := before.nearestTo(a)
		if i > 1 && ideal[i-2].motion == revolute {
			// Where the two before already meet, three through one point are worth more.
			if centre := before.nearestTo(&ideal[i-2]); ideal[i-2].distanceTo(centre) < precisely && a.distanceTo(centre) < tolerance {
				meeting = centre
			}
		}
		if miss := a.across(meeting.Sub(a.point)); miss.Norm() < tolerance {
			a.point = a.point.Add(miss)
			deviation += miss.Norm()
		}
	}
	return ideal, deviation
}
