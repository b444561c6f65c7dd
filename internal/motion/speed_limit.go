package motion

import (
	"armd/internal/kin"
	"armd/internal/safety/zone"
)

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

// limitByJoints finds the speed below which a piece keeps the joints' limits, and leaves room to brake.
func (a *arm) limitByJoints(p *piece, most effort, manual bool) {
	a.weigh(p, most)
	p.speed, p.limit, p.corner = mostValue, Limit{}, false
	for i := range a.joints {
		top, cause := a.topSpeed(i, manual)
		p.lower(top/(p.loads[i].slope*a.joints[i].Jerk), Limit{Limiter: cause, Index: uint8(i)})
	}
	for i := range a.joints {
		p.lower(p.loads[i].bendSpeed(p.crawl, p.speed), Limit{Limiter: JointAcceleration, Index: uint8(i)})
	}
}

// limitSpeed also holds the piece to the caps on the arm's points.
func (a *arm) limitSpeed(p *piece, most effort, seen *survey, manual bool) {
	a.limitByJoints(p, most, manual)
	var ripple kin.Joints // how far a slope can stray from the chord between two samples
	for i := range a.joints {
		ripple[i] = p.loads[i].rate * a.joints[i].Jerk * p.span * p.span / 32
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
	a.limitLinks(p, unseen)
	p.ceiling, p.caution = p.speed, 1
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
