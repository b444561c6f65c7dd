package ik

import (
	"math"

	"armd/internal/kin"
)

// Lengths here are between joint values.
const (
	longestLean    = 0.7  // of one step in the null space
	longestClosing = 1.5  // of one step towards the target
	arrivalStep    = 1e-4 // convergence is faster than linear, so what is left after such a step is far less
	firstGain      = 1.3
	mostGain       = 5
	mostSteps      = 12
)

// lead is a configuration on its way to where the continuum comes nearest the seed. Each of its steps closes in on
// the target, and leans towards the seed in the null space.
type lead struct {
	start, q kin.Joints
	steps    int
	hope     float64 // a guess at the least distance from the seed at which it may end

	// These are of its last step.
	miss, stride float64
	stuck        bool       // the miss has hardly fallen, as at a singularity or in a corner of the limits
	pull         kin.Joints // the way towards the seed that leaves the tool still
	slope        float64    // the pull's length, or zero if a limit took up the freedom to lean
	gain, leant  float64    // the share of the pull that it would take, and that it took
}

// arrived reports that the lead is a solution, but for rounding, and that none beside it is nearer the seed.
func (l *lead) arrived() bool { return l.stride < arrivalStep && l.miss < arrivalStep/100 }

// ended reports that more steps would do it no good.
func (l *lead) ended() bool { return l.stride < arrivalStep || l.steps == mostSteps }

// drop takes it out of the race. It counts as stuck, so that no other is dropped for going the same way.
func (l *lead) drop() { l.hope, l.stuck = math.Inf(1), true }

// advance takes one step.
func (p *problem) advance(l *lead) {
	n, miss := p.chain.N, p.look(&l.q)
	damping := 0.13*miss + 1e-9
	p.factorize(damping, 0)

	var closing kin.Joints
	p.addStep(&p.miss, &closing)
	pull := p.seed
	pull.AddScaled(-1, &l.q, n)
	p.keepNull(&pull)
	l.lean(&pull, n)

	next := l.q
	next.AddScaled(shortening(math.Sqrt(closing.Dot(&closing, n)), longestClosing), &closing, n)
	next.AddScaled(l.leant, &pull, n)
	if p.stopAtLimits(&next, damping) {
		l.slope = 0
	}
	l.stride = math.Sqrt(p.squareApart(&l.q, &next))
	l.steps++

	// Leaning gains about the square of the slope, and a long step leaves an error of about its own square.
	square := p.confine(&next)
	l.hope = math.Sqrt(max(square-l.slope*l.slope, 0)) - min(l.stride*l.stride, 1)/2
	if l.stuck = l.steps > 2 && miss > 0.7*l.miss && l.leant*l.slope < miss; l.stuck {
		l.hope += miss * float64(l.steps) / 4
	}
	l.q, l.miss = next, miss
}

// lean decides how much of a new pull to take. The gain is by Barzilai and Borwein's secant rule, if the
// last step was mostly a lean.
func (l *lead) lean(pull *kin.Joints, n int) {
	if l.miss < 0.3*l.slope*l.leant {
		fallen := 1 - pull.Dot(&l.pull, n)/(l.slope*l.slope)
		l.gain = l.leant / max(fallen, l.leant/mostGain)
	}
	l.pull, l.slope = *pull, math.Sqrt(pull.Dot(pull, n))
	l.leant = l.gain * shortening(l.gain*l.slope, longestLean)
}

// shortening is the factor that brings a length within a bound.
func shortening(length, longest float64) float64 {
	if length > longest {
		return longest / length
	}
	return 1
}

// stopAtLimits mends a step from the posture last looked at. Joints that it takes beyond their limits stop
// there, and the others make up for them. It reports whether there were any.
func (p *problem) stopAtLimits(next *kin.Joints, damping float64) bool {
	for frozen := jointSet(0); ; {
		furthest, beyond := -1, 0.0
		for i := range p.joints {
			if j := &p.joints[i]; j.bounded && (next[i]-j.Max > beyond || j.Min-next[i] > beyond) {
				furthest, beyond = i, math.Abs(next[i]-j.clamp(next[i]))
			}
		}
		if furthest < 0 {
			return frozen != 0
		}
		stop := p.joints[furthest].clamp(next[furthest])
		lost := p.at.Jacobian[furthest].Scale(next[furthest] - stop)
		v, w := lost.Linear.Scale(1/p.size), lost.Angular
		next[furthest], frozen = stop, frozen|1<<furthest
		p.factorize(damping, frozen)
		p.addStep(&[6]float64{v.X, v.Y, v.Z, w.X, w.Y, w.Z}, next)
	}
}

// squareApart is the squared distance between two configurations.
func (p *problem) squareApart(a, b *kin.Joints) (square float64) {
	for i := range p.joints {
		square += (a[i] - b[i]) * (a[i] - b[i])
	}
	return square
}
