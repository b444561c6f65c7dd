package ik

import (
	"math"

	"armd/internal/kin"
)

const (
	// rivals is how many solutions of a redundant arm compete to be the nearest.
	rivals = 3
	// closeBy is a squared distance from the seed that needs no rival.
	closeBy = 1.0
)

// searchNearest finds the point of a redundant arm's continuum that is within limits and nearest
// the seed. It descends from the seed and from the table, and slides each solution towards the seed.
// If none is within the limits it lists one outside them.
func (p *problem) searchNearest() {
	var best kin.Joints
	nearest, solved := math.Inf(1), 0
	try := func(q kin.Joints) {
		if !p.pursue(&q, withinLimits) {
			return
		}
		solved++
		p.slide(&q)
		if distance := p.place(&q).distance; distance < nearest {
			best, nearest = q, distance
		}
	}
	start := p.seed
	p.confine(&start)
	try(start)
	if nearest > closeBy {
		var table starts
		table.prepare(p, 0.15)
		for k := 0; k < cellSize && solved < rivals && (solved == 0 || k < 2*rivals); k++ {
			try(table.next())
		}
	}
	for k := 0; solved == 0 && k < seedCount && p.mayReach(); k += seedCount / 256 {
		try(*p.seeds().entries[k].q)
	}
	if solved > 0 {
		p.offer(&best)
		return
	}
	var table starts
	table.prepare(p, 0)
	for range 32 {
		if q := table.next(); p.pursue(&q, anywhere) {
			p.offer(&q)
			return
		}
	}
}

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

// slide moves a solution along its continuum to where it is nearest the seed, within the limits.
// It is projected gradient descent, with step lengths by Barzilai and Borwein's secant rule.
func (p *problem) slide(q *kin.Joints) {
	n := p.chain.N
	distance, gain := p.place(q).distance, 1.0
	p.look(q)
	pull := p.pull(q)
	for range 40 {
		length := math.Sqrt(pull.Dot(&pull, n))
		if length*min(gain, 1) < 1e-5 {
			break
		}
		gain = min(gain, 0.6/length)
		trial := *q
		trial.AddScaled(p.room(q, &pull, gain), &pull, n)
		miss := p.descendTo(1e-10/max(p.size, 1), &trial, withinLimits, 10)
		moved, _ := p.difference(q, &trial)
		next := p.place(&trial)
		if miss*max(p.size, 1) > accepted/2 || next.excess > 0 || next.distance >= distance {
			gain /= 4
			continue
		}
		before := pull
		*q, distance, pull = trial, next.distance, p.pull(&trial)
		if curvature := moved.Dot(&before, n) - moved.Dot(&pull, n); curvature > 0 {
			gain = moved.Dot(&moved, n) / curvature
		} else {
			gain *= 4
		}
	}
}

// pull is the way towards the seed that leaves the tool still and pushes no joint against its
// limit. It is for q, the posture last looked at.
func (p *problem) pull(q *kin.Joints) kin.Joints {
	for frozen := jointSet(0); ; {
		var pull kin.Joints
		for i := range p.joints {
			if !frozen.has(i) {
				pull[i] = p.seed[i] - q[i]
			}
		}
		p.factorize(1e-6, frozen)
		p.system.keepNull(&pull)
		before := frozen
		for i := range p.joints {
			if j := &p.joints[i]; (pull[i] < 0 && q[i] < j.Min+1e-9) || (pull[i] > 0 && q[i] > j.Max-1e-9) {
				frozen |= 1 << i
				break // freezing one joint may turn the others back from their limits
			}
		}
		if frozen == before {
			return pull
		}
	}
}

// room is how many times the direction can be added to q, up to most, before a joint meets its limit.
func (p *problem) room(q, direction *kin.Joints, most float64) float64 {
	for i := range p.joints {
		if j, next := &p.joints[i], q[i]+most*direction[i]; next < j.Min || next > j.Max {
			most = (j.clamp(next) - q[i]) / direction[i]
		}
	}
	return most
}
