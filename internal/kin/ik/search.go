package ik

import "armd/internal/kin"

// mayReach rules out targets that are plainly too far away to search long for.
func (p *problem) mayReach() bool {
	return p.target.Pose.P.Sub(p.geometry.origin).Norm() < 2*p.size+p.chain.Tool().P.Norm()
}

// searchAll lists the isolated solutions that descents from many starts come upon.
func (p *problem) searchAll() {
	p.descendFromMany(48)
	var table starts
	table.prepare(p, 0)
	for k := 0; k < cellSize && !p.anyWithinLimits() && p.mayReach(); k++ {
		if q := table.next(); p.pursue(&q, withinLimits) {
			p.offer(&q)
		}
	}
	p.settleContinua()
}

// descendFromMany offers what is reached from the seed, and from starts all over the joint space.
func (p *problem) descendFromMany(count int) {
	for _, q := range append([]kin.Joints{p.seed}, p.samples(count)...) {
		if p.pursue(&q, anywhere) {
			p.polish(&q, anywhere)
			p.offer(&q)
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
