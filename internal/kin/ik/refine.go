package ik

import "armd/internal/kin"

// exact is a miss, in arm sizes and radians, that is only rounding.
const exact = 1e-15

// polish takes a near solution to full precision. It is Newton's method with
// damping equal to the miss, which converges quadratically even onto a continuum. Steps that make
// the miss worse are allowed: near a singularity the way to the root is a curved valley.
func (p *problem) polish(q *kin.Joints, limits bounds) {
	trial, best := *q, p.look(q)
	for miss, idle, step := best, 0, 0; best > exact && step < 200; step++ {
		before := trial
		trial = p.stepFrom(&before, miss+1e-12, limits)
		miss = p.look(&trial)
		if idle++; miss < 0.7*best {
			idle = 0
		}
		if miss < best {
			*q, best = trial, miss
		}
		if idle >= 12 || (idle >= 1 && miss < 1e-13 && p.apart(&before, &trial) < 1e-9) {
			return
		}
	}
}

// correct brings q back to the target, but not along directions whose σ is under the damping.
func (p *problem) correct(q *kin.Joints, damping float64, steps int) {
	for range steps {
		miss := p.look(q)
		if miss < 10*exact {
			return
		}
		p.factorize(max(miss, damping), 0)
		p.addStep(&p.miss, q)
	}
}

// bounds says whether an iteration respects the joint limits.
type bounds uint8

const (
	anywhere bounds = iota
	withinLimits
	alongLimits // a joint that is on a limit stays on it
)

// touchesLimit is the margin under which a limit holds a joint.
const touchesLimit = 1e-9

// converged is the miss at which descend stops.
const converged = 1e-13

// descend is Levenberg–Marquardt from any start. It never makes the miss worse, so out of reach it
// ends at a nearest pose. It returns the miss that is left.
func (p *problem) descend(q *kin.Joints, limits bounds, steps int) float64 {
	return p.descendTo(converged, q, limits, steps)
}

func (p *problem) descendTo(goal float64, q *kin.Joints, limits bounds, steps int) float64 {
	miss, caution := p.look(q), 0.25
	for ; miss > goal && steps > 0 && caution < 1e7; steps-- {
		trial := p.stepFrom(q, caution*miss+1e-10, limits)
		if next := p.look(&trial); next < miss {
			*q, miss, caution = trial, next, max(caution*0.7, 0.05)
		} else {
			caution *= 4
			p.look(q)
		}
	}
	return miss
}

// stepFrom takes one damped step from q, the posture last looked at. A joint that would pass its
// limit stops there, and the others make up for it.
func (p *problem) stepFrom(q *kin.Joints, damping float64, limits bounds) kin.Joints {
	from, miss, frozen := *q, p.miss, jointSet(0)
	for i := 0; limits == alongLimits && i < p.chain.N; i++ {
		if p.joints[i].Margin(q[i]) < touchesLimit {
			frozen |= 1 << i
		}
	}
	for {
		p.factorize(damping, frozen)
		next := from
		p.addStep(&miss, &next)
		before := frozen
		for i := range p.joints {
			j := &p.joints[i]
			if limits == anywhere || !j.bounded || frozen.has(i) || (j.Min <= next[i] && next[i] <= j.Max) {
				continue
			}
			frozen |= 1 << i
			stop := j.clamp(next[i])
			moved := p.at.Jacobian[i].Scale(stop - from[i])
			v, w := moved.Linear.Scale(1/p.size), moved.Angular
			addScaled(miss[:], -1, []float64{v.X, v.Y, v.Z, w.X, w.Y, w.Z})
			from[i] = stop
		}
		if frozen == before {
			return next
		}
	}
}

// pursue descends for as long as that is getting somewhere, and reports whether it reached the target.
func (p *problem) pursue(q *kin.Joints, limits bounds) bool {
	miss := p.descend(q, limits, 12)
	for before := 1.0; miss > converged && miss < 0.5*before; {
		before, miss = miss, p.descend(q, limits, 12)
	}
	if miss > converged && miss < 1e-3 {
		// Near a singularity or in a corner of the limits, only a bolder method makes headway.
		p.polish(q, limits)
		miss = p.look(q)
	}
	return miss*max(p.size, 1) <= accepted
}

// descendValley is for a miss that falls only along a narrow, curved valley, as at the full stretch
// of a nearly ideal arm. Damped steps crawl there, so it leaps the way that they went, and then
// descends to the floor again.
func (p *problem) descendValley(q *kin.Joints) {
	miss := p.look(q)
	var leap kin.Joints
	for failures, rounds := 0, 0; miss > converged && failures < 8 && rounds < 200; rounds++ {
		trial := *q
		trial.AddScaled(1, &leap, p.chain.N)
		p.confine(&trial)
		if next := p.descend(&trial, withinLimits, 15); next < miss*(1-1e-6) {
			leap, _ = p.difference(q, &trial)
			leap.Scale(2, p.chain.N)
			*q, miss, failures = trial, next, 0
		} else {
			leap.Scale(0.25, p.chain.N)
			failures++
		}
	}
}
