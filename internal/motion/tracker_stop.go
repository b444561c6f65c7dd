package motion

import (
	"math"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

// axes is the state of every joint.
type axes [kin.MaxJoints]state

func (s *axes) split() (q, v, a kin.Joints) {
	for i, axis := range s {
		q[i], v[i], a[i] = axis.p, axis.v, axis.a
	}
	return q, v, a
}

// stop is how a tracker comes to rest. First all joints level their accelerations together, and then
// they brake along a line in joint space. So the tool keeps its heading, and is fastest at one end
// of the levelling.
type stop struct {
	from     axes
	level    float64 // seconds
	levelled axes
	along    ramp // from speed 1, by the speeds of levelled
}

func (a *arm) planStop(from *axes) stop {
	_, _, acceleration := from.split()
	_, e := a.straight(&acceleration)
	s := stop{from: *from, level: 1 / e.jerk}
	for i, axis := range from[:a.n] {
		s.levelled[i] = state{p: axis.p + s.level*(axis.v+axis.a*s.level/3), v: axis.v + axis.a*s.level/2}
	}
	if _, speeds, _ := s.levelled.split(); norm(&speeds, a.n) > leastRate {
		_, e = a.straight(&speeds)
		s.along = e.ramp(state{v: 1}, 0)
	}
	return s
}

func (s *stop) at(t float64, n int) (out axes) {
	if t < s.level {
		for i, axis := range s.from[:n] {
			out[i] = axis.after(t, -axis.a/s.level)
		}
		return out
	}
	along := s.along.at(t - s.level)
	for i, axis := range s.levelled[:n] {
		out[i] = state{axis.p + along.p*axis.v, along.v * axis.v, along.a * axis.v}
	}
	return out
}

// checkStop finds a bound that a stop would cross.
func (p *tracker) checkStop(s *stop) Limit {
	for i, from := range s.from[:p.n] {
		levelled := s.levelled[i]
		// While it levels, a joint is a cubic, and stays between that cubic's control points.
		control, end := from.p+from.v*s.level/3, levelled.p+s.along.end()*levelled.v
		second := levelled.p - levelled.v*s.level/3
		if limit := p.checkJoint(i, min(from.p, control, second, end), max(from.p, control, second, end), 1); limit.Limiter != Nothing {
			return limit
		}
		if top, cause := p.topSpeed(i, p.manual); max(math.Abs(from.v), math.Abs(levelled.v)) > top*(1+roundingShare) {
			return Limit{Limiter: cause, Index: uint8(i)}
		}
	}
	if limit := p.checkContact(s); limit.Limiter != Nothing {
		return limit
	}
	limit := p.checkSamples(s)
	if limit.Limiter == Nothing && !p.keepsSigma(s) {
		limit.Limiter = Singularity
	}
	return limit
}

// checkSamples checks the zones and the caps along a stop.
func (p *tracker) checkSamples(s *stop) Limit {
	const levelling, braking = 3, 7
	gap := max(s.level/levelling, s.along.duration()/braking)
	var before, at sample
	var earlier, pace float64 // the time of the sample before, and how fast the joints swept then
	for k := range levelling + braking + 1 {
		t := s.level*float64(min(k, levelling))/levelling + s.along.duration()*float64(max(k-levelling, 0))/braking
		states := s.at(t, p.n)
		q, rates, _ := states.split()
		p.look(&q, &rates, false, &at)
		if at.dexterity = p.dexterity; k == 0 { // σ_min has a check of its own
			before = at
		}
		if limit := p.checkBetween(s, earlier, t, max(pace, p.sweep(&rates)), before, &at); limit.Limiter != Nothing {
			return limit
		}
		// A cap must hold from the sample before its zone is reached.
		share, why := p.capShare(&at, 1.5*gap*max(at.speeds[0], at.speeds[1], at.speeds[2]))
		if share, why = p.linkShare(&q, &rates, 0, 1.5*gap, share, why); share < 1/trackerCeiling {
			return why
		}
		before, earlier, pace = at, t, p.sweep(&rates)
	}
	return Limit{}
}

// checkBetween checks the zones between two samples of a stop. It takes steps as short as a track's,
// since the zones' margin covers the sag of no longer an arc.
func (p *tracker) checkBetween(s *stop, from, to, pace float64, before sample, last *sample) Limit {
	const mostSteps = 32
	if len(p.Zones) == 0 {
		return Limit{}
	}
	steps := min(math.Ceil((to-from)*pace/(sweepPerPiece/2)), mostSteps)
	for k := 1.0; k < steps; k++ {
		states := s.at(from+(to-from)*k/steps, p.n)
		q, _, _ := states.split()
		p.chain.Place(&q, &p.ik.Posture)
		at := sample{points: zone.PointsOf(&p.ik.Posture), dexterity: before.dexterity}
		if limit := p.checkStep(&before, &at, 1); limit.Limiter != Nothing {
			return limit
		}
		before = at
	}
	return p.checkStep(&before, last, 1)
}
