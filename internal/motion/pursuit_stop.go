package motion

import (
	"math"

	"armd/internal/kin"
)

// stopSamples is how many points of a stop are checked.
const stopSamples = 10

// stop is every joint braking by itself, as hard as it may.
type stop struct {
	n        int
	joints   [kin.MaxJoints]ramp
	duration float64
}

func (s *stop) at(t float64) (q, rates kin.Joints) {
	for i := range s.n {
		at := s.joints[i].at(t)
		q[i], rates[i] = at.p, at.v
	}
	return q, rates
}

// checkStop finds a bound that the quickest stop from these states would cross.
func (p *pursuit) checkStop(axes *[kin.MaxJoints]state) Limit {
	s := stop{n: p.n}
	for i, axis := range axes[:p.n] {
		s.joints[i] = p.jointEffort(i).ramp(axis, 0)
		s.duration = max(s.duration, s.joints[i].duration())
		low, high := s.joints[i].extent()
		if limit := p.checkJoint(i, low, high, 1); limit.Cause != Nothing {
			return limit
		}
		top, cause := p.topSpeed(i, p.manual)
		if levelled := axis.v + axis.a*math.Abs(axis.a)/(2*p.joints[i].Jerk); math.Abs(levelled) > top*(1+roundingShare) {
			return Limit{Cause: cause, Index: uint8(i)}
		}
	}
	return p.checkAlong(&s)
}

// checkAlong checks the zones, σ_min and the caps at samples of a stop.
func (p *pursuit) checkAlong(s *stop) Limit {
	var before, at sample
	gap := s.duration / stopSamples
	for k := range stopSamples + 1 {
		t := gap * float64(k)
		q, rates := s.at(t)
		// From cycle to cycle the samples sweep along the stop, so a few can stand for σ_min.
		factorize := k%(stopSamples/2) == 0
		p.look(&q, &rates, factorize, &at)
		if !factorize {
			at.dexterity = before.dexterity
		}
		if k == 0 {
			before = at
		}
		if limit := p.checkStep(&before, &at, 1); limit.Cause != Nothing {
			return limit
		}
		p.includeKinks(s, t-gap/2, t+gap/2, &at)
		// A cap must hold from the sample before its zone is reached.
		if share, why := p.capShare(&at, 1.5*gap*max(at.speeds[0], at.speeds[1], at.speeds[2])); share < 1/pursuitCeiling {
			return why
		}
		before = at
	}
	return Limit{}
}

// includeKinks raises a sample's speeds to those of the moments near it at which a joint comes to
// rest. A joint that worked against the others lets the points speed up until just then.
func (p *pursuit) includeKinks(s *stop, from, to float64, at *sample) {
	for i := range p.n {
		if end := s.joints[i].duration(); end >= from && end < to {
			_, rates := s.at(end)
			for point, speed := range p.pointSpeeds(&p.ik.Posture, &rates) {
				at.speeds[point] = max(at.speeds[point], speed)
			}
		}
	}
}
