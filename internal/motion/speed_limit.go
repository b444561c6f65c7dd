package motion

import (
	"math"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

// roundingShare is the part of a joint's limits that a straight track, which spends all of them on
// speeding up and slowing down, allows for bends that are only rounding.
const roundingShare = 1e-6

// carries reports whether the joints can follow a piece, however slowly, at this effort along it.
func (a *arm) carries(p *piece, e effort) bool {
	for i := range a.joints {
		first := p.joints[i].derivative()
		slope, joint := first.magnitude()/p.span/(1+roundingShare), &a.joints[i]
		if !(slope*e.acceleration <= joint.Acceleration && slope*e.jerk <= joint.Jerk) {
			return false
		}
	}
	return true
}

// limitSpeed finds the vigour below which any motion along a piece keeps every limit and cap.
func (a *arm) limitSpeed(p *piece, e effort, seen *survey, manual bool) {
	p.speed = math.Inf(1)
	var ripple kin.Joints // how far a slope can stray from the chord between two samples
	for i := range a.joints {
		slope, bend, twist := p.steepness(i)
		ripple[i] = twist * p.span * p.span / 32
		top, cause := a.topSpeed(i, manual)
		p.lower(top/slope, Limit{Limiter: cause, Index: uint8(i)})
		p.lower(a.bendSpeed(i, e, slope, bend, twist), Limit{Limiter: JointAcceleration, Index: uint8(i)})
	}
	unseen := a.sweep(&ripple) * a.chain.Length
	for point := range zone.Point(zone.PointCount) {
		speed := unseen + peak(seen[0].speeds[point], seen[1].speeds[point], seen[2].speeds[point])
		if manual {
			p.lower(a.ManualPointSpeed/speed, Limit{Limiter: ManualCap, Point: point})
		}
		for i := range a.Zones {
			if z := &a.Zones[i]; z.Rule == zone.SlowInside && !z.Ignores[point] && !seen.clearOf(z, point, a.zoneMargin()) {
				p.lower(z.Speed/speed, Limit{Limiter: SlowZone, Index: uint8(i), Point: point})
			}
		}
	}
	p.speed = min(p.speed, mostValue)
	p.caution = 1
	if p.cartesian && seen[2].dexterity < seen[0].dexterity-dexterityNoise {
		p.caution = a.caution(seen[1].dexterity)
	}
}

func (p *piece) lower(speed float64, why Limit) {
	if speed < p.speed {
		p.speed, p.limit = speed, why
	}
}

// peak bounds a smooth function from its values at both ends and the middle, by the bulge of the
// parabola through them.
func peak(start, middle, end float64) float64 {
	return max(start, middle, end) + max(0, 2*middle-start-end)/8
}

// bendSpeed is the most vigour V at which one joint keeps its acceleration and jerk limits. With
// path speed v, acceleration a and jerk j, the joint's own are
//
//	slope·a + bend·v²   and   slope·j + 3·bend·v·a + twist·v³.
//
// Since v + a²/2j ≤ V, the product v·a is at most √(8/27)·V·√(j·V), at v = ⅔V.
func (a *arm) bendSpeed(joint int, e effort, slope, bend, twist float64) float64 {
	limits := &a.joints[joint]
	spareAcceleration := max(limits.Acceleration-slope*e.acceleration, roundingShare*limits.Acceleration)
	spareJerk := max(limits.Jerk-slope*e.jerk, roundingShare*limits.Jerk)
	speed := math.Sqrt(spareAcceleration / bend)

	// Both jerk terms are powers of V^1.5, which leaves a quadratic.
	cross := 3 * bend * math.Sqrt(8.0/27*e.jerk)
	power := 2 * spareJerk / (cross + math.Sqrt(cross*cross+4*twist*spareJerk))
	byJerk := math.Cbrt(power * power)
	// At higher speeds the acceleration limit is the tighter bound on v·a.
	cross = 3 * bend * e.acceleration
	if byJerk < speed && cross*byJerk+twist*byJerk*byJerk*byJerk < spareJerk {
		high := min(speed, spareJerk/cross, math.Cbrt(spareJerk/twist))
		byJerk = max(byJerk, bisect(high, 8, func(v float64) bool { return cross*v+twist*v*v*v <= spareJerk }))
	}
	return min(speed, byJerk)
}
