package motion

import (
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
)

const (
	// jogMargin is how far short of a joint limit a jog ends, in radians or metres. A planned move
	// may go right up to it.
	jogMargin = 1e-4
	// sigmaMargin keeps dips between the bounds' samples above the stop threshold.
	sigmaMargin = 0.06
	// singular is the dexterity below which an arm is in the singularity, and cannot get any closer.
	singular = 2 * kin.Damping

	// A piece that runs along a bound may cross it by this much, as the spline ripples.
	jointNoise     = 1e-7
	dexterityNoise = 1e-6
	zoneNoise      = 1e-5
)

// zoneMargin is the distance kept from a zone, in metres. It covers the sag of an arc between samples.
func (a *arm) zoneMargin() float64 { return 5e-4 * max(a.chain.Length, 1) }

// sample is the arm at one point of a track.
type sample struct {
	points    zone.Points
	speeds    [zone.PointCount]float64 // at unit path speed
	dexterity float64                  // where the motion is Cartesian
}

// survey is a piece's start, middle and end.
type survey [3]sample

func (s *survey) clearOf(z *zone.Zone, point zone.Point, clearance float64) bool {
	return z.ClearAlong(s[0].points[point], s[1].points[point], clearance) &&
		z.ClearAlong(s[1].points[point], s[2].points[point], clearance)
}

// bounds decide where the arm may go: joint limits, zones, its own links and the σ_min threshold.
//
// An arm may start on the wrong side of any of them. That bound then stands where the arm is, and
// follows it back in like a ratchet. So the arm is never stuck, and can only get better.
type bounds struct {
	*arm
	ik          *kin.CLIK
	guard       *collide.Guard
	jointMargin float64
	margins     float64 // the share of the zone and σ_min margins that is kept

	low, high kin.Joints
	clearance [zone.MaxZones][zone.PointCount]float64
	dexterity float64
	cartesian bool
	last      sample // where the track ends so far
}

// begin sets the bounds up around the first knot of a track.
func (b *bounds) begin(at *Knot, jointMargin, margins float64) {
	b.jointMargin, b.margins = jointMargin, margins
	b.look(&at.Q, &at.DQ, at.Cartesian, &b.last)
	b.dexterity, b.cartesian = 0, at.Cartesian
	for i := range b.Zones {
		for point := range b.clearance[i] {
			b.clearance[i][point] = -mostValue
		}
	}
	for i := range b.joints {
		b.low[i], b.high[i] = -mostValue, mostValue
	}
	b.guard.Begin(&at.Q, guardRule(margins))
	b.ratchet(&at.Q, &b.last)
}

// ratchet moves each bound toward its proper place, as far as an arm at q allows.
func (b *bounds) ratchet(q *kin.Joints, at *sample) {
	b.guard.Reached(q)
	for i := range b.joints {
		b.low[i] = max(b.low[i], min(b.joints[i].Min+b.jointMargin, q[i]))
		b.high[i] = min(b.high[i], max(b.joints[i].Max-b.jointMargin, q[i]))
	}
	for i := range b.Zones {
		for point, p := range at.points {
			b.clearance[i][point] = max(b.clearance[i][point], min(b.margins*b.zoneMargin(), b.Zones[i].Clearance(p)))
		}
	}
	if stop := b.SigmaStop * (1 + b.margins*sigmaMargin); at.dexterity >= min(singular, stop) {
		b.dexterity = max(b.dexterity, min(stop, at.dexterity))
	}
}

func (b *bounds) look(q, slope *kin.Joints, cartesian bool, out *sample) {
	out.dexterity = 0
	if cartesian {
		b.ik.Linearise(q)
		out.dexterity = b.ik.Dexterity()
	} else {
		b.chain.Evaluate(q, &b.ik.Posture)
	}
	out.points, out.speeds = zone.PointsOf(&b.ik.Posture), b.pointSpeeds(&b.ik.Posture, slope)
}

func (a *arm) pointSpeeds(at *kin.Posture, rates *kin.Joints) (speeds [zone.PointCount]float64) {
	speeds[zone.Tool], speeds[zone.Flange], speeds[zone.Elbow] = a.chain.PointSpeeds(at, rates)
	return speeds
}

// admit takes the piece from one knot to the next, or as much of it as is allowed. It then moves
// the far knot back and says why. A piece of which nothing is allowed has a span of zero.
func (b *bounds) admit(from, to *Knot, p *piece, seen *survey) Limit {
	if to.Cartesian != b.cartesian {
		b.cartesian, b.dexterity = to.Cartesian, 0
		b.look(&from.Q, &from.DQ, to.Cartesian, &b.last)
		b.ratchet(&from.Q, &b.last)
	}
	limit := b.cutAtContact(from, to, p)
	if p.span == 0 {
		return limit
	}
	if crossed := b.check(p, seen, 1); crossed.Limiter != Nothing {
		limit = crossed
		whole := *p
		cut := func(t float64) bool {
			*to = whole.knot(t)
			p.join(from, to, b.n)
			found := b.check(p, seen, 1e-4)
			if found.Limiter != Nothing {
				limit = found
			}
			return found.Limiter == Nothing
		}
		if t := bisect(1, 16, cut); t*whole.span < leastSpan || !cut(t) {
			p.span = 0
			return limit
		}
	}
	b.last = seen[2]
	b.ratchet(&to.Q, &b.last)
	return limit
}

// check surveys a piece, and finds a bound that it crosses by more than this share of the noise.
func (b *bounds) check(p *piece, seen *survey, noise float64) Limit {
	for i := range b.joints {
		low, high := p.joints[i].hull()
		if limit := b.checkJoint(i, low, high, noise); limit.Limiter != Nothing {
			return limit
		}
	}
	seen[0] = b.last
	for i := 1; i < len(seen); i++ {
		at := p.knot(float64(i) / 2)
		b.look(&at.Q, &at.DQ, p.cartesian, &seen[i])
		if limit := b.checkStep(&seen[i-1], &seen[i], noise); limit.Limiter != Nothing {
			return limit
		}
	}
	return b.checkExit(p, &seen[2], noise)
}

// checkExit finds a point that is on its way out of a zone, and turns back before the piece ends.
func (b *bounds) checkExit(p *piece, end *sample, noise float64) Limit {
	const nearEnd = 15.0 / 16
	var before sample
	looked := false
	for i := range b.Zones {
		z := &b.Zones[i]
		for point, least := range b.clearance[i] {
			if least >= 0 || z.Rule == zone.SlowInside || z.Ignores[point] {
				continue
			}
			if !looked {
				at := p.knot(nearEnd)
				b.look(&at.Q, &at.DQ, false, &before)
				at = p.knot(1)
				b.look(&at.Q, &at.DQ, p.cartesian, end) // callers expect the posture of the end
				looked = true
			}
			if z.Clearance(end.points[point]) < min(0, z.Clearance(before.points[point]))-noise*jointNoise {
				return Limit{Limiter: Zone, Index: uint8(i), Point: zone.Point(point)}
			}
		}
	}
	return Limit{}
}

func (b *bounds) checkJoint(joint int, low, high, noise float64) Limit {
	upper := !(high <= b.high[joint]+noise*jointNoise)
	if upper || low < b.low[joint]-noise*jointNoise {
		return Limit{Limiter: JointLimit, Index: uint8(joint), Upper: upper}
	}
	return Limit{}
}

// checkStep checks the way from one sample to the next, close by.
func (b *bounds) checkStep(from, to *sample, noise float64) Limit {
	if to.dexterity < b.dexterity-noise*dexterityNoise {
		return Limit{Limiter: Singularity}
	}
	for i := range b.Zones {
		z := &b.Zones[i]
		for point, least := range b.clearance[i] {
			if z.Rule == zone.SlowInside || z.Ignores[point] {
				continue
			}
			// Noise may use up the margin, but not carry the point into the zone.
			least -= noise * min(zoneNoise, max(least/2, jointNoise))
			if !z.ClearAlong(from.points[point], to.points[point], least) {
				return Limit{Limiter: Zone, Index: uint8(i), Point: zone.Point(point)}
			}
		}
	}
	return Limit{}
}
