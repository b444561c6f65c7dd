package ik

import (
	"math"

	"armd/internal/kin"
)

// The effort that goes into finding the nearest point of a continuum. Distances are between joint values.
const (
	rivals      = 4    // further starts from the table, once the best one has been followed; twice as many on a surface
	farRivals   = 8    // and more again, if the best solution is then far from the seed
	farFromSeed = 3.4  // so far that any branch of the continuum may be nearer
	nearSeed    = 1.5  // from the seed: the table is too sparse to have anything nearer
	closeBy     = 0.1  // from the seed: a solution so near needs no rival
	sameStart   = 1.7  // between two starts from the table that are likely to end in one place
	sameLead    = 0.35 // between two leads that are sure to
	poorMiss    = 2.2  // of a seed that is a worse start than the table's, unless those all end far from it
	seedWeight  = 0.2  // of a start's distance from the seed, against its miss
)

// followLeads starts from the seed, from the table and from around the seed. The continuum has several branches, and each
// may come near the seed in several places.
func (p *problem) followLeads(best *nearest) {
	p.leads = p.leads[:0]
	seed := p.seed
	p.confine(&seed)
	first, freedoms := *p.addLead(&seed), p.chain.N-p.task.rank
	poorStart := first.miss > poorMiss && freedoms == 1
	switch {
	case poorStart:
		p.leads[0].drop()
	case first.hope < closeBy && first.miss < 2*closeBy:
		if p.race(best); best.distance < closeBy {
			return
		}
	}
	var table starts
	table.prepare(p, smallCell, seedWeight)
	p.raceFrom(&table, 1, best)
	p.raceFrom(&table, rivals*min(freedoms, 2), best)
	switch {
	case best.distance > farFromSeed:
		if poorStart {
			p.leads[0] = first
		}
		p.raceFrom(&table, farRivals, best)
	case best.distance < nearSeed:
		for i := range p.joints {
			q := p.seed
			q[i] -= math.Copysign(best.distance, best.q[i]-q[i])
			if p.confine(&q); !p.isCovered(&q, best.distance/2) {
				p.addLead(&q)
			}
		}
		p.race(best)
	}
}

// raceFrom adds up to so many of the table's next starts to the race.
func (p *problem) raceFrom(table *starts, count int, best *nearest) {
	for tries := 2 * count; count > 0 && tries > 0; tries-- {
		if q := table.next(); !p.isCovered(&q, min(sameStart, 0.7*best.distance)) {
			p.addLead(&q)
			count--
		}
	}
	p.race(best)
}

// isCovered reports whether some lead that is not stuck began, or now is, within a distance of q.
func (p *problem) isCovered(q *kin.Joints, within float64) bool {
	for i := range p.leads {
		if l := &p.leads[i]; !l.stuck && (p.squareApart(&l.q, q) < within*within || p.squareApart(&l.start, q) < within*within) {
			return true
		}
	}
	return false
}

func (p *problem) addLead(q *kin.Joints) *lead {
	p.leads = append(p.leads, lead{start: *q, q: *q, gain: firstGain})
	l := &p.leads[len(p.leads)-1]
	p.advance(l)
	return l
}

// race always advances the lead with the best hope, until none can hope to beat the best solution.
func (p *problem) race(best *nearest) {
	for {
		l := &p.leads[0]
		for i := range p.leads {
			if p.leads[i].hope < l.hope {
				l = &p.leads[i]
			}
		}
		switch {
		case !(l.hope < best.distance):
			return
		case p.trails(l):
			l.drop()
		case l.ended():
			p.finish(l, best)
			l.hope = math.Inf(1)
		default:
			p.advance(l)
		}
	}
}

// trails reports whether a lead is about to end where one that is nearer the target does.
func (p *problem) trails(l *lead) bool {
	ahead := min(l.miss, 0.25)
	for i := range p.leads {
		if other := &p.leads[i]; other.miss < ahead && !other.stuck && p.squareApart(&other.q, &l.q) < sameLead*sameLead {
			return true
		}
	}
	return false
}

// finish makes a solution of a lead. One that has come near the target without arriving needs the slower, surer way.
func (p *problem) finish(l *lead, best *nearest) {
	switch q := l.q; {
	case l.arrived() && p.pursue(&q, withinLimits):
		p.keepIfNearer(&q, best)
	case l.miss < 0.05:
		// A limit may also be a singularity, as a straight elbow is, where no step leads off it.
		for i := range p.joints {
			if j := &p.joints[i]; j.bounded && j.Margin(q[i]) < touchesLimit {
				q[i] += math.Copysign(min(2*math.Sqrt(l.miss), j.halfRange), j.middle-q[i])
			}
		}
		p.follow(q, best)
	}
}
