package collide

import (
	"math"

	"armd/internal/kin"
)

// A folded arm lies on itself, and its capsules, which are a little larger than it, overlap. Such a pair
// is relieved of that overlap while the joints that move it are near the rest pose.
const (
	restWindow = 0.25  // radians within which the relief is whole; at twice that it is gone
	restSlack  = 0.003 // metres of further relief, since capsules are lumpy and do not part evenly
	atRest     = 0.02  // radians within which joint values are the rest pose
)

func (p *pair) allowRest(clearance float64) {
	if clearance < Margin {
		p.relief = Margin - clearance + restSlack
		for j := p.first; j < p.last; j++ {
			p.lever[j] += p.relief / restWindow
		}
	}
}

func (m *Model) relief(p *pair, q *kin.Joints) float64 {
	return p.relief * min(1, max(0, 2-m.fromRest(q, p.first, p.last)/restWindow))
}

// fromRest is how far the furthest of some joints is from the rest pose. A slide counts in lengths of the arm.
func (m *Model) fromRest(q *kin.Joints, first, last int) (distance float64) {
	for j := first; j < last; j++ {
		off := math.Abs(q[j] - m.rest[j])
		if m.chain.Robot.Joints[j].Type == kin.Prismatic {
			off /= m.chain.Length
		}
		distance = max(distance, off)
	}
	return distance
}

// AtRest reports whether q is the rest pose.
func (m *Model) AtRest(q *kin.Joints) bool {
	return m.rest != nil && m.fromRest(q, 0, m.chain.N) <= atRest
}
