package ik

import (
	"math"
	"slices"

	"armd/internal/kin"
)

// nearest is the best solution that a search has found.
type nearest struct {
	q        kin.Joints
	distance float64 // from the seed; infinite if there is none
}

func (n *nearest) exists() bool { return !math.IsInf(n.distance, 1) }

// searchNearest finds the point of a redundant arm's continuum that is within limits and nearest
// the seed. If none is within the limits it lists one outside them.
func (p *problem) searchNearest() {
	best := nearest{distance: math.Inf(1)}
	p.followLeads(&best)
	if !best.exists() && p.mayReach() {
		p.followAnything(&best)
	}
	if best.exists() {
		p.followWithoutTurning(&best)
		p.offer(&best.q)
		return
	}
	var table starts
	table.prepare(p, cellSize, 0)
	for range 32 {
		if q := table.next(); p.pursue(&q, anywhere) {
			p.offer(&q)
			return
		}
	}
}

// followAnything is for a target that few configurations within the limits can reach.
func (p *problem) followAnything(best *nearest) {
	var table starts
	table.prepare(p, cellSize, 0)
	for k := 0; k < cellSize && !best.exists(); k++ {
		p.follow(table.next(), best)
	}
	for _, q := range p.samples(cellSize) {
		if !best.exists() {
			p.follow(q, best)
		}
	}
	for _, q := range p.samples(32) {
		if !best.exists() && p.descend(&q, withinLimits, 60) < 1e-3 {
			p.descendValley(&q)
			p.follow(q, best)
		}
	}
}

// followWithoutTurning is for a seed near a limit of a joint with more than a turn of travel. The other
// searches pass such a limit and come back a turn away, where stopping on it may be much nearer.
func (p *problem) followWithoutTurning(best *nearest) {
	for i := range p.joints {
		if j := &p.joints[i]; !j.bounded && j.Margin(p.seed[i]) < best.distance {
			p.unwound().newProblem(p.target, p.seed).followLeads(best)
			return
		}
	}
}

// newUnwound is the solver as it would be if a limited joint never came round to the same place.
func (s *Solver) newUnwound() *Solver {
	unwound := *s
	unwound.joints = slices.Clone(s.joints)
	for i := range unwound.joints {
		if j := &unwound.joints[i]; j.Type == kin.Revolute {
			j.periodic, j.perTurn, j.bounded = false, 0, true
		}
	}
	return &unwound
}

// follow goes from q to a solution and slides that towards the seed. It keeps the result if it is the best yet.
func (p *problem) follow(q kin.Joints, best *nearest) {
	if !p.pursue(&q, withinLimits) {
		return
	}
	p.slide(&q)
	p.keepIfNearer(&q, best)
}

func (p *problem) keepIfNearer(solution *kin.Joints, best *nearest) {
	if distance := math.Sqrt(p.place(solution).distance); distance < best.distance {
		*best = nearest{*solution, distance}
	}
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
		miss := p.descendTo(1e-10/max(p.size, 1), &trial, alongLimits, 10)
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
		p.keepNull(&pull)
		before := frozen
		for i := range p.joints {
			if j := &p.joints[i]; (pull[i] < 0 && q[i] < j.Min+touchesLimit) || (pull[i] > 0 && q[i] > j.Max-touchesLimit) {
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
