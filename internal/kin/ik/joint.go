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
		j.low, j.high = j.Span()
		if !j.periodic && j.Type != kin.Continuous {
			j.low, j.high = j.Min, j.Max
		}
	}
	return joints
}

func (j *joint) clamp(q float64) float64 { return min(max(q, j.Min), j.Max) }

// place moves q to the turn that is within the limits and nearest the seed, or else to the turn
// nearest the limits, and returns how far outside them it is then.
func (j *joint) place(q, seed float64) (placed, excess float64) {
	if j.periodic {
		q += turn * math.RoundToEven((seed-q)*(1/turn))
	}
	if j.Min <= q && q <= j.Max {
		return q, 0
	}
	const rounding = 1e-12 // a joint that is exactly on its limit may be computed this far beyond it
	if j.periodic {
		if q > j.Max {
			q -= turn * math.Ceil((q-j.Max-rounding)*(1/turn))
		} else {
			q += turn * math.Ceil((j.Min-q-rounding)*(1/turn))
		}
		if j.Margin(q) < -rounding {
			q += turn * math.RoundToEven((j.Middle()-q)*(1/turn))
		}
	}
	if excess = -j.Margin(q); excess > rounding {
		return q, excess
	}
	return j.clamp(q), 0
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

// place puts every joint of q on its best turn.
func (p *problem) place(q *kin.Joints) standing {
	var total standing
	for i := range p.joints {
		placed, excess := p.joints[i].place(q[i], p.seed[i])
		q[i] = placed
		total.excess += excess
		total.distance += (placed - p.seed[i]) * (placed - p.seed[i])
	}
	return total
}

// confine moves q within the limits, by whole turns where those will do.
func (p *problem) confine(q *kin.Joints) {
	p.place(q)
	for i := range p.joints {
		q[i] = p.joints[i].clamp(q[i])
	}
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
