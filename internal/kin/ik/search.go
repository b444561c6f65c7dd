package ik

import "armd/internal/kin"

// mayReach rules out targets that are plainly too far away to search long for.
func (p *problem) mayReach() bool {
	return p.target.Pose.P.Sub(p.geometry.origin).Norm() < 2*p.size+p.chain.Tool().P.Norm()
}

// searchAll lists the isolated solutions that descents from many starts come upon.
func (p *problem) searchAll() {
	p.descendFromMany(64)
	var table starts
	table.prepare(p, cellSize, 0)
	for k := 0; k < cellSize && !p.anyWithinLimits() && p.mayReach(); k++ {
		if q := table.next(); p.pursue(&q, withinLimits) {
			p.offer(&q)
		}
	}
	p.settleContinua()
}

// descendFromMany offers what is reached from the seed, and from starts all over the joint space,
// until so many in a row have found no new regular solution.
func (p *problem) descendFromMany(patience int) {
	idle := 0
	for _, q := range append([]kin.Joints{p.seed}, p.samples(4*patience)...) {
		if known := len(p.found); p.pursue(&q, anywhere) && p.polishAndOffer(q) == known && !p.found[known].singular {
			idle = 0
		} else if idle++; idle > patience {
			return
		}
	}
}

func (p *problem) anyWithinLimits() bool {
	for i := range p.found {
		if p.found[i].excess == 0 {
			return true
		}
	}
	return false
}
