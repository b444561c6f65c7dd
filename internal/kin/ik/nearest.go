package ik

import (
	"cmp"
	"math"
	"slices"

	"armd/internal/kin"
)

// The effort that goes into finding the nearest point of a continuum. Distances are between joint values.
const (
	tableScouts = 8   // starts from the table
	farScouts   = 24  // the same, while the best lead is far from the seed
	farFromSeed = 3.5 // so far that any branch of the continuum may be nearer
	scoutSteps  = 7   // the most that each takes
	closeBy     = 0.1 // from the seed: a solution so near needs no rival
	nearSeed    = 1.5 // from the seed: the table is too sparse to have anything nearer
	leadError   = 0.1 // how much nearer the seed a lead may turn out than it seems
	sameLead    = 0.5 // between two leads that end in one place
)

// searchNearest finds the point of a redundant arm's continuum that is within limits and nearest
// the seed. If none is within the limits it lists one outside them.
func (p *problem) searchNearest() {
	best := lead{distance: math.Inf(1)}
	p.followLeads(&best)
	if !best.solves && p.mayReach() {
		p.followAnything(&best)
	}
	if best.solves {
		p.followWithoutTurning(&best)
		p.offer(&best.q)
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

// lead is a place where the continuum seems to come near the seed.
type lead struct {
	q        kin.Joints
	distance float64 // from the seed, with an allowance for the miss that is left
	settled  bool    // its scout came close to the continuum and stopped there
	solves   bool    // it has been followed to a solution
}

// followLeads scouts from the seed, from the table and from around the seed, and follows the best
// leads. The continuum has several branches, and each may come near the seed in several places.
func (p *problem) followLeads(best *lead) {
	first := p.scout(p.seed, math.Inf(1), nil)
	if first.distance < closeBy {
		if p.follow(first.q, best); best.distance < closeBy {
			return
		}
	}
	leads, toBeat := append(make([]lead, 0, 1+farScouts+kin.MaxJoints), first), first.distance
	var table starts
	table.prepare(p, 0.25)
	for k := 0; k < tableScouts || (k < farScouts && toBeat > farFromSeed); k++ {
		leads = append(leads, p.scout(table.next(), toBeat, leads))
		toBeat = min(toBeat, leads[len(leads)-1].distance)
	}
	for i := 0; i < p.chain.N && toBeat < nearSeed; i++ {
		q := p.seed
		q[i] -= math.Copysign(toBeat, first.q[i]-q[i])
		leads = append(leads, p.scout(q, toBeat, leads))
	}
	slices.SortFunc(leads, func(a, b lead) int { return cmp.Compare(a.distance, b.distance) })
	leads = slices.Compact(leads)
	for i := range leads {
		if l := &leads[i]; !best.solves || (l.distance < best.distance+leadError && p.apart(&l.q, &best.q) > sameLead) {
			p.follow(l.q, best)
		}
	}
}

// followAnything is for a target that few configurations within the limits can reach.
func (p *problem) followAnything(best *lead) {
	var table starts
	table.prepare(p, 0)
	for k := 0; k < cellSize && !best.solves; k++ {
		p.follow(table.next(), best)
	}
	for _, q := range p.samples(cellSize) {
		if !best.solves {
			p.follow(q, best)
		}
	}
	for _, q := range p.samples(32) {
		if !best.solves && p.descend(&q, withinLimits, 60) < 1e-3 {
			p.descendValley(&q)
			p.follow(q, best)
		}
	}
}

// followWithoutTurning is for a seed near a limit of a joint with more than a turn of travel. The other
// searches pass such a limit and come back a turn away, where stopping on it may be much nearer.
func (p *problem) followWithoutTurning(best *lead) {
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
func (p *problem) follow(q kin.Joints, best *lead) {
	if !p.pursue(&q, withinLimits) {
		return
	}
	p.slide(&q)
	if distance := math.Sqrt(p.place(&q).distance); distance < best.distance {
		*best = lead{q: q, distance: distance, solves: true}
	}
}

// scout takes a few steps that each close in on the target and lean towards the seed. It gives up
// early if it is no match for a distance, or is about to end where an earlier one did.
func (p *problem) scout(q kin.Joints, toBeat float64, earlier []lead) lead {
	const lean = 0.6 // of the way that the null space leads towards the seed, and at most in radians
	n := p.chain.N
	for step := 0; ; step++ {
		distance := math.Sqrt(p.confine(&q))
		for i := range earlier {
			if e := &earlier[i]; step > 0 && e.settled && p.apart(&e.q, &q) < sameLead {
				return *e
			}
		}
		miss := p.look(&q)
		if step == scoutSteps {
			return lead{q: q, distance: distance + 3*miss}
		}
		p.factorize(miss/5+1e-3, 0)
		pull := p.seed
		pull.AddScaled(-1, &q, n)
		p.keepNull(&pull)
		slope := math.Sqrt(pull.Dot(&pull, n))
		if (miss < 0.02 && slope < 0.15) || (step > 1 && distance-lean*slope > toBeat) {
			return lead{q: q, distance: distance + 3*miss, settled: miss < 0.02}
		}
		next := q
		next.AddScaled(lean/max(1, slope), &pull, n)
		p.addStep(&p.miss, &next)
		if pressed := p.pressed(&q, &next); pressed != 0 {
			// The limit takes up the freedom to lean, and the other joints close in alone.
			if next = q; miss < 0.02 {
				return lead{q: q, distance: distance + 3*miss}
			}
			p.factorize(miss/5+1e-3, pressed)
			p.addStep(&p.miss, &next)
		}
		q = next
	}
}

// pressed is the joints that are on a limit at q, and would be beyond it at next.
func (p *problem) pressed(q, next *kin.Joints) (set jointSet) {
	for i := range p.joints {
		if j := &p.joints[i]; j.bounded && j.Margin(q[i]) <= 0 && j.Margin(next[i]) < 0 {
			set |= 1 << i
		}
	}
	return set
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
