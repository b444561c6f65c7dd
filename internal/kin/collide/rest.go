package collide

import (
	"math"

	"armd/internal/kin"
)

// A folded arm lies on itself, and its capsules, which are a little larger than it, overlap. Such a pair
// is relieved of that overlap while the joints that fold it are near the rest pose.
const (
	restWindow = 0.25  // radians within which the relief is whole; at twice that it is gone
	restSlack  = 0.003 // metres of further relief, since capsules are lumpy and do not part evenly
	atRest     = 0.02  // radians within which joint values are the rest pose
	buried     = 0.025 // metres of overlap, which is more than fitted capsules stand off their links
)

// stopped lists the joints, from first to before last, that lie on a limit in the rest pose. They fold the
// arm, while the others may droop.
func (m *Model) stopped(first, last int) (joints []int) {
	const onLimit = 1e-3 // rad or m
	for j := first; j < last; j++ {
		if m.chain.Robot.Joints[j].Margin(m.rest[j]) < onLimit {
			joints = append(joints, j)
		}
	}
	return joints
}

func (m *Model) allowRest(p *pair) {
	p.atRest = m.clearance(p, new(kin.JointsOf(m.rest)), far)
	if p.folding = m.stopped(p.first, p.last); p.folding == nil {
		for j := p.first; j < p.last; j++ {
			p.folding = append(p.folding, j)
		}
	}
	if p.atRest < m.margin {
		p.relief = m.margin - p.atRest + restSlack
		for _, j := range p.folding {
			p.lever[j] += p.relief / restWindow / m.scale(j)
		}
	}
}

// scale is the travel of a joint that counts as a radian: for a slide, the arm's length.
func (m *Model) scale(joint int) float64 {
	if m.chain.Robot.Joints[joint].Type == kin.Prismatic {
		return m.chain.Length
	}
	return 1
}

func (m *Model) fromRest(q *kin.Joints, joint int) float64 {
	return math.Abs(q[joint]-m.rest[joint]) / m.scale(joint)
}

// folded is 1 while some joints are near the rest pose, and falls to 0 as any of them leaves it.
func (m *Model) folded(joints []int, q *kin.Joints) float64 {
	share := 1.0
	for _, j := range joints {
		share = min(share, 2-m.fromRest(q, j)/restWindow)
	}
	return max(share, 0)
}

func (m *Model) relief(p *pair, q *kin.Joints) float64 { return p.relief * m.folded(p.folding, q) }

// AtRest reports whether q is the rest pose.
func (m *Model) AtRest(q *kin.Joints) bool {
	for j := range m.rest {
		if m.fromRest(q, j) > atRest {
			return false
		}
	}
	return m.rest != nil
}

// Tangled reports a folded arm whose other joints have dropped its links deep into one another, as happens where
// the capsules are too large, or in a simulator without contact. Then no clearance says which way leads out.
func (g *Guard) Tangled(q *kin.Joints) bool {
	return g.folding != nil && g.folded(g.folding, q) == 1 && g.nearer(q, -buried)
}

// nearer reports whether two links have less than this clearance at q, with their relief.
func (g *Guard) nearer(q *kin.Joints, clearance float64) bool {
	for i := range g.pairs {
		p, w := &g.pairs[i], &g.watches[i]
		if !p.Zone && g.present(p) && w.remembered(p, q) < clearance {
			if g.measure(p, w, q); w.known+g.relief(p, q) < clearance {
				return true
			}
		}
	}
	return false
}
