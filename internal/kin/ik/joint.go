package ik

import (
	"math"

	"armd/internal/kin"
)

const turn = 2 * math.Pi

// joint is a driven joint as the solvers see it.
type joint struct {
	kin.Joint
	periodic  bool    // a whole turn leaves the arm as it was
	bounded   bool    // the limits rule out some positions of the arm
	low, high float64 // a finite range that holds every distinct position

	perTurn           float64 // 1/2π if it is periodic, and otherwise 0
	middle, halfRange float64 // of the limits; huge but finite for a continuous joint
}

func jointsOf(robot *kin.Robot) []joint {
	joints := make([]joint, len(robot.Joints))
	for i, j := range robot.Joints {
		joints[i] = joint{Joint: j, periodic: j.Type != kin.Prismatic}
	}
	for _, axis := range robot.Axes {
		if axis.Prismatic || axis.Multiplier != math.Round(axis.Multiplier) {
			joints[axis.Joint].periodic = false
		}
	}
	for i := range joints {
		j := &joints[i]
		j.bounded = !j.periodic || j.Max-j.Min < turn
		j.perTurn = float64(one(j.periodic)) / turn
		j.middle, j.halfRange = j.Middle(), min(j.Max-j.Min, 1e100)/2
		j.low, j.high = j.Span()
		if !j.periodic && j.Type != kin.Continuous {
			j.low, j.high = j.Min, j.Max
		}
	}
	return joints
}

func (j *joint) clamp(q float64) float64 {
	switch {
	case q < j.Min:
		return j.Min
	case q > j.Max:
		return j.Max
	}
	return q
}

// onLimit is how far beyond its limit rounding may put a joint that is exactly on it.
const onLimit = 1e-12

// anchor is the value whose nearest turn is the best one: within the limits and nearest the seed,
// or else nearest the limits.
func (j *joint) anchor(seed float64) float64 {
	low, high := j.Min+math.Pi-onLimit, j.Max-math.Pi+onLimit
	switch {
	case low > high:
		return j.middle
	case seed < low:
		return low
	case seed > high:
		return high
	}
	return seed
}

// standing says how good a configuration is as an answer.
type standing struct {
	excess   float64 // beyond the limits, summed over the joints
	distance float64 // from the seed, squared
}

func (a standing) betterThan(b standing) bool {
	if a.excess != b.excess {
		return a.excess < b.excess
	}
	return a.distance < b.distance
}

// place puts every joint of q on its best turn. Half of a closed form's solutions may be beyond
// the limits, so it measures that without a branch to mispredict.
func (p *problem) place(q *kin.Joints) standing {
	const rounder = 0x1.8p52 // adding this leaves a whole number
	var excess, distance float64
	joints := p.joints
	values, anchors, seed := q[:len(joints)], p.anchors[:len(joints)], p.seed[:len(joints)]
	for i, x := range values {
		j := &joints[i]
		x += turn * (float64((anchors[i]-x)*j.perTurn) + rounder - rounder)
		beyond := math.Abs(x-j.middle) - j.halfRange
		if gap := math.Abs(beyond); gap > 2*onLimit {
			excess += beyond + gap
		} else {
			x = j.clamp(x)
		}
		values[i] = x
		distance += (x - seed[i]) * (x - seed[i])
	}
	return standing{excess / 2, distance}
}

// confine moves q within the limits, by whole turns where those will do. It returns the squared
// distance from the seed.
func (p *problem) confine(q *kin.Joints) float64 {
	placed := p.place(q)
	if placed.excess > 0 {
		for i := range p.joints {
			q[i] = p.joints[i].clamp(q[i])
		}
		placed = p.place(q)
	}
	return placed.distance
}

// difference is b − a, leaving out whole turns, and the largest of its entries.
func (s *Solver) difference(a, b *kin.Joints) (d kin.Joints, largest float64) {
	for i := range s.joints {
		d[i] = b[i] - a[i]
		if s.joints[i].periodic {
			d[i] = kin.WrapAngle(d[i])
		}
		largest = max(largest, math.Abs(d[i]))
	}
	return d, largest
}

// apart is how far the joint that differs most has to move from a to b.
func (s *Solver) apart(a, b *kin.Joints) float64 {
	_, largest := s.difference(a, b)
	return largest
}
