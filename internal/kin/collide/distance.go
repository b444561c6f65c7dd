package collide

import (
	"math"

	"armd/internal/kin"
)

// Between is the distance between two capsules' surfaces. It is negative where they overlap.
func Between(a, b *kin.Capsule) float64 {
	u, v, w := a.To.Sub(a.From), b.To.Sub(b.From), a.From.Sub(b.From)
	uu, uv, vv, uw, vw := u.Dot(u), u.Dot(v), v.Dot(v), u.Dot(w), v.Dot(w)
	// The nearest points are a.From + s·u and b.From + t·v. Any s will do to start parallel segments.
	s := share(uv*vw-vv*uw, uu*vv-uv*uv)
	t := share(uv*s+vw, vv)
	s = share(uv*t-uw, uu)
	return w.AddScaled(s, u).AddScaled(-t, v).Norm() - a.Radius - b.Radius
}

// Beyond is how far a point lies outside a capsule. It is negative inside.
func Beyond(c *kin.Capsule, p kin.Vec3) float64 {
	u, w := c.To.Sub(c.From), p.Sub(c.From)
	return w.AddScaled(-share(u.Dot(w), u.Dot(u)), u).Norm() - c.Radius
}

// share is part/whole within 0 and 1, also for a whole of zero.
func share(part, whole float64) float64 {
	switch {
	case part <= 0:
		return 0
	case part >= whole:
		return 1
	}
	return part / whole
}

// enclose finds one capsule around several, along the line between their two furthest ends.
func enclose(capsules []kin.Capsule) kin.Capsule {
	furthest := func(from kin.Vec3) kin.Vec3 {
		far := from
		for _, c := range capsules {
			for _, end := range [2]kin.Vec3{c.From, c.To} {
				if end.Sub(from).Norm() > far.Sub(from).Norm() {
					far = end
				}
			}
		}
		return far
	}
	hull := kin.Capsule{From: furthest(capsules[0].From)}
	hull.To = furthest(hull.From)
	var radius float64
	for _, c := range capsules {
		radius = max(radius, c.Radius+max(Beyond(&hull, c.From), Beyond(&hull, c.To)))
	}
	hull.Radius = radius
	return hull
}

// far is the distance, in metres, beyond which a Guard is content with a lower bound.
const far = 0.03

// clearance is the least distance of a pair at q. Above enough it may return less, but no less than enough.
func (m *Model) clearance(p *pair, q *kin.Joints, enough float64) float64 {
	link := &m.links[p.Link]
	if p.Zone {
		region := m.regions[p.Other]
		return link.clearOf(region, new(m.place(m.mount, 0, link.frame, q)), enough)
	}
	other := &m.links[p.Other]
	return link.clearOfLink(other, new(m.place(kin.Identity, other.frame, link.frame, q)), enough)
}

func (l *link) clearOf(region Region, worldFromLink *kin.Pose, enough float64) float64 {
	if len(l.capsules) > 1 {
		if bound := region.CapsuleClearance(l.hull.Moved(worldFromLink)); bound >= enough {
			return bound
		}
	}
	least := math.Inf(1)
	for i := range l.capsules {
		least = min(least, region.CapsuleClearance(l.capsules[i].Moved(worldFromLink)))
	}
	return least
}

func (l *link) clearOfLink(other *link, otherFromLink *kin.Pose, enough float64) float64 {
	if bound := Between(new(l.hull.Moved(otherFromLink)), &other.hull); bound >= enough {
		return bound
	}
	least := math.Inf(1)
	for i := range l.capsules {
		capsule := l.capsules[i].Moved(otherFromLink)
		if bound := Between(&capsule, &other.hull); bound >= min(least, enough) || len(other.capsules) == 1 {
			least = min(least, bound)
			continue
		}
		for j := range other.capsules {
			if distance := Between(&capsule, &other.capsules[j]); distance < least {
				least = distance
			}
		}
	}
	return least
}
