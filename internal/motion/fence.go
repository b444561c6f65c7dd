package motion

import (
	"armd/internal/kin"
	"armd/internal/safety/zone"
)

const (
	// jogMargin is how far short of a joint limit a jog ends, in radians or metres. A planned move
	// may go right up to it.
	jogMargin = 1e-4
	// sigmaMargin keeps dips between a fence's samples above the stop threshold.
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

// fence decides where the arm may go: joint limits, zones and the σ_min threshold.
//
// An arm may start on the wrong side of any of them. That bound then stands where the arm is, and
// follows it back in like a ratchet. So the arm is never stuck, and can only get better.
type fence struct {
	*arm
	ik          *kin.CLIK
	jointMargin float64
	margins     float64 // the share of the zone and σ_min margins that is kept

	low, high kin.Joints
	clearance [MaxZones][zone.PointCount]float64
	dexterity float64
	cartesian bool
	last      sample // where the track ends so far
}

// begin sets the fence up around the first knot of a track.
func (f *fence) begin(at *Knot, jointMargin, margins float64) {
	f.jointMargin, f.margins = jointMargin, margins
	f.look(&at.Q, &at.Slope, at.Cartesian, &f.last)
	f.dexterity, f.cartesian = 0, at.Cartesian
	for i := range f.Zones {
		for point := range f.clearance[i] {
			f.clearance[i][point] = -mostValue
		}
	}
	for i := range f.joints {
		f.low[i], f.high[i] = -mostValue, mostValue
	}
	f.ratchet(&at.Q, &f.last)
}

// ratchet moves each bound toward its proper place, as far as an arm at q allows.
func (f *fence) ratchet(q *kin.Joints, at *sample) {
	for i := range f.joints {
		f.low[i] = max(f.low[i], min(f.joints[i].Min+f.jointMargin, q[i]))
		f.high[i] = min(f.high[i], max(f.joints[i].Max-f.jointMargin, q[i]))
	}
	for i := range f.Zones {
		for point, p := range at.points {
			f.clearance[i][point] = max(f.clearance[i][point], min(f.margins*f.zoneMargin(), f.Zones[i].Clearance(p)))
		}
	}
	if stop := f.SigmaStop * (1 + f.margins*sigmaMargin); at.dexterity >= min(singular, stop) {
		f.dexterity = max(f.dexterity, min(stop, at.dexterity))
	}
}

func (f *fence) look(q, slope *kin.Joints, cartesian bool, out *sample) {
	out.dexterity = 0
	if cartesian {
		f.ik.Linearise(q)
		out.dexterity = f.ik.Dexterity()
	} else {
		f.chain.Evaluate(q, &f.ik.Posture)
	}
	out.points, out.speeds = zone.PointsOf(&f.ik.Posture), f.pointSpeeds(&f.ik.Posture, slope)
}

func (a *arm) pointSpeeds(at *kin.Posture, rates *kin.Joints) (speeds [zone.PointCount]float64) {
	speeds[zone.Tool], speeds[zone.Flange], speeds[zone.Elbow] = a.chain.PointSpeeds(at, rates)
	return speeds
}

// admit takes the piece from one knot to the next, or as much of it as is allowed. It then moves
// the far knot back and says why. A piece of which nothing is allowed has a span of zero.
func (f *fence) admit(from, to *Knot, p *piece, seen *survey) Limit {
	if to.Cartesian != f.cartesian {
		f.cartesian, f.dexterity = to.Cartesian, 0
		f.look(&from.Q, &from.Slope, to.Cartesian, &f.last)
		f.ratchet(&from.Q, &f.last)
	}
	limit := f.check(p, seen, 1)
	if limit.Cause != Nothing {
		whole := *p
		cut := func(t float64) bool {
			*to = whole.knot(t)
			p.join(from, to, f.n)
			found := f.check(p, seen, 1e-4)
			if found.Cause != Nothing {
				limit = found
			}
			return found.Cause == Nothing
		}
		if t := bisect(1, 16, cut); t*whole.span < leastSpan || !cut(t) {
			p.span = 0
			return limit
		}
	}
	f.last = seen[2]
	f.ratchet(&to.Q, &f.last)
	return limit
}

// check surveys a piece, and finds a bound that it crosses by more than this share of the noise.
func (f *fence) check(p *piece, seen *survey, noise float64) Limit {
	for i := range f.joints {
		low, high := p.joints[i].bounds()
		if limit := f.checkJoint(i, low, high, noise); limit.Cause != Nothing {
			return limit
		}
	}
	seen[0] = f.last
	for i := 1; i < len(seen); i++ {
		at := p.knot(float64(i) / 2)
		f.look(&at.Q, &at.Slope, p.cartesian, &seen[i])
		if limit := f.checkStep(&seen[i-1], &seen[i], noise); limit.Cause != Nothing {
			return limit
		}
	}
	return Limit{}
}

func (f *fence) checkJoint(joint int, low, high, noise float64) Limit {
	upper := !(high <= f.high[joint]+noise*jointNoise)
	if upper || low < f.low[joint]-noise*jointNoise {
		return Limit{Cause: JointLimit, Index: uint8(joint), Upper: upper}
	}
	return Limit{}
}

// checkStep checks the way from one sample to the next, close by.
func (f *fence) checkStep(from, to *sample, noise float64) Limit {
	if to.dexterity < f.dexterity-noise*dexterityNoise {
		return Limit{Cause: Singularity}
	}
	for i := range f.Zones {
		z := &f.Zones[i]
		for point, least := range f.clearance[i] {
			if z.Rule == zone.SlowInside || z.Ignores[point] {
				continue
			}
			// Noise may use up the margin, but not carry the point into the zone.
			least -= noise * min(zoneNoise, max(least/2, jointNoise))
			if !z.ClearAlong(from.points[point], to.points[point], least) {
				return Limit{Cause: Zone, Index: uint8(i), Point: zone.Point(point)}
			}
		}
	}
	return Limit{}
}
