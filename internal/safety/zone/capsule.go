package zone

import (
	"math"

	"armd/internal/kin"
	"armd/internal/kin/collide"
)

// Barriers gives, at each zone's own index, those that keep the links in or out.
func Barriers(zones []Zone) []collide.Region {
	regions := make([]collide.Region, len(zones))
	for i := range zones {
		if z := &zones[i]; z.Links && z.Rule != SlowInside {
			regions[i] = z
		}
	}
	return regions
}

// SlowsLinks reports whether the zone caps the speed of the links.
func (z *Zone) SlowsLinks() bool { return z.Links && z.Rule == SlowInside }

func (z *Zone) String() string { return z.Name }

// Flat reports that no edge or corner of the zone points at the arm.
func (z *Zone) Flat() bool { return z.Shape == Plane || z.Rule == KeepInside }

// CapsuleClearance is the least Clearance of any point of a capsule.
func (z *Zone) CapsuleClearance(c kin.Capsule) float64 {
	if z.Flat() {
		return min(z.Clearance(c.From), z.Clearance(c.To)) - c.Radius
	}
	return z.segmentClearance(c.From, c.To) - c.Radius
}

// segmentClearance is the least signed distance from a box to a segment.
func (z *Zone) segmentClearance(a, b kin.Vec3) float64 {
	from, step := z.Frame.R.Unapply(a.Sub(z.Frame.P)), z.Frame.R.Unapply(b.Sub(a))
	// The squared distance is convex along the segment, and its slope is linear between the points
	// where the segment crosses the plane of a face. So those narrow down where the slope is zero.
	low, high := 0.0, 1.0
	atLow, atHigh := z.excess(from).Dot(step), z.excess(from.Add(step)).Dot(step)
	t := 0.0
	if atLow < 0 && atHigh <= 0 {
		t = 1
	} else if atLow < 0 {
		p, d, h := from.Array(), step.Array(), z.HalfSize.Array()
		for face := range 6 {
			k := face / 2
			if cross := (float64(face%2*2-1)*h[k] - p[k]) / d[k]; cross > low && cross < high {
				if slope := z.excess(from.AddScaled(cross, step)).Dot(step); slope < 0 {
					low, atLow = cross, slope
				} else {
					high, atHigh = cross, slope
				}
			}
		}
		t = low + (high-low)*atLow/(atLow-atHigh)
	}
	const rounding = 1e-9
	if distance := z.excess(from.AddScaled(t, step)).Norm(); distance > rounding {
		return distance
	}
	return deepest(from.Array(), step.Array(), z.HalfSize.Array())
}

// excess is the way from the box to a point in its own frame.
func (z *Zone) excess(p kin.Vec3) kin.Vec3 {
	return kin.Vec3{X: excess(p.X, z.HalfSize.X), Y: excess(p.Y, z.HalfSize.Y), Z: excess(p.Z, z.HalfSize.Z)}
}

func excess(x, half float64) float64 {
	switch {
	case x > half:
		return x - half
	case x < -half:
		return x + half
	}
	return 0
}

// deepest is the signed distance of a segment that enters a box. Inside, the distance is the largest of six
// linear functions, one for each face. That is least at an end, or where a rising one meets a falling one.
func deepest(from, step, half [3]float64) float64 {
	var rising, falling, slope [3]float64 // the functions' values at the start, and their rates
	depth := math.Inf(-1)
	for k := range 3 {
		ahead := from[k] * math.Copysign(1, step[k])
		rising[k], falling[k], slope[k] = ahead-half[k], -ahead-half[k], math.Abs(step[k])
		depth = max(depth, rising[k], falling[k]-slope[k])
	}
	for i := range 3 {
		for j := range 3 {
			if t := (falling[j] - rising[i]) / (slope[i] + slope[j]); t > 0 && t < 1 {
				depth = max(depth, rising[i]+t*slope[i])
			}
		}
	}
	return depth
}
