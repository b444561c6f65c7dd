package shapes

import (
	"math"
	"math/rand/v2"
	"slices"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/collide"
)

// grain is the step to which the capsules' sizes are rounded, in metres.
const grain = 1e-4

// fitter covers a surface with capsules. Each is as thick as fits in the surface's field, so none stands
// out by more than the field's slack. It adds them one by one, and moves them all to leave the least uncovered.
type fitter struct {
	*field
	random   *rand.Rand
	capsules []kin.Capsule
}

// target is a point of the surface, and how far it lies outside the capsules that are not being moved.
type target struct {
	at     kin.Vec3
	excess float64
}

// fit returns at most this many capsules that hold every triangle of a surface.
func fit(s *surface, f *field, most int) []kin.Capsule {
	t := &fitter{field: f, random: rand.New(rand.NewPCG(1, 1))}
	for len(t.capsules) < most {
		left, worst := t.uncovered(-1)
		if len(t.capsules) > 0 && worst < f.slack/3 {
			break
		}
		t.capsules = append(t.capsules, t.improve(t.propose(left), left))
		for i := range t.capsules {
			left, _ := t.uncovered(i)
			t.capsules[i] = t.improve(t.capsules[i], left)
		}
	}
	t.tighten()
	for triangle := range s.triangles() {
		t.enclose(triangle)
	}
	for i := range t.capsules {
		t.capsules[i].Radius = roundUp(t.capsules[i].Radius)
	}
	return t.capsules
}

func roundUp(radius float64) float64 {
	return max(config.ThinnestCapsule, grain*math.Ceil(radius/grain))
}

// uncovered gives a sample of the points that lie outside all capsules but one, and the greatest excess.
func (t *fitter) uncovered(but int) (left []target, worst float64) {
	const sample = 400
	for _, p := range t.points {
		excess := float64(slices.Max(t.size[:])) * t.cell
		for i := 0; i < len(t.capsules) && excess > 0; i++ {
			if i != but {
				excess = min(excess, collide.Beyond(&t.capsules[i], p))
			}
		}
		if excess > 0 {
			left, worst = append(left, target{p, excess}), max(worst, excess)
		}
	}
	t.random.Shuffle(len(left), func(i, j int) { left[i], left[j] = left[j], left[i] })
	return left[:min(len(left), sample)], worst
}

// cost is the sum of the squares of what a capsule leaves uncovered. It gives up once that is above enough.
func cost(c *kin.Capsule, targets []target, enough float64) (sum float64) {
	for i := 0; i < len(targets) && sum <= enough; i++ {
		if excess := collide.Beyond(c, targets[i].at); excess > targets[i].excess {
			sum += targets[i].excess * targets[i].excess
		} else if excess > 0 {
			sum += excess * excess
		}
	}
	return sum
}

func (t *fitter) jitter(p kin.Vec3, spread float64) kin.Vec3 {
	return p.AddScaled(spread, kin.Vec3{X: t.random.NormFloat64(), Y: t.random.NormFloat64(), Z: t.random.NormFloat64()})
}

// propose is the best of some capsules whose ends lie beneath uncovered points.
func (t *fitter) propose(left []target) (best kin.Capsule) {
	const tries, longestClimb = 150, 60
	beneath := func() kin.Vec3 {
		p := left[t.random.IntN(len(left))].at
		for range t.random.IntN(longestClimb) {
			if deeper := t.jitter(p, t.cell); t.at(t.depth, deeper, 0) > t.at(t.depth, p, 0) {
				p = deeper
			}
		}
		return p
	}
	least := math.Inf(1)
	for range tries {
		c := t.inscribe(beneath(), beneath())
		if sum := cost(&c, left, least); sum < least {
			best, least = c, sum
		}
	}
	return best
}

// improve moves a capsule's ends at random, in ever smaller steps, and keeps what covers more.
func (t *fitter) improve(best kin.Capsule, left []target) kin.Capsule {
	const tries = 250
	least := cost(&best, left, math.Inf(1))
	for try := 0; try < tries && least > 0; try++ {
		spread := 4 * t.cell * math.Pow(0.05, float64(try)/tries)
		from, to, shift := best.From, best.To, t.jitter(kin.Vec3{}, spread)
		if try%3 != 0 {
			from = from.Add(shift)
		}
		if try%3 != 1 {
			to = to.Add(shift)
		}
		c := t.inscribe(from, to)
		if sum := cost(&c, left, least); sum < least && c.Radius > 0 {
			best, least = c, sum
		}
	}
	return best
}

// tighten rounds the ends, and gives each capsule the radius that holds the points to which it is nearest.
func (t *fitter) tighten() {
	round := func(p kin.Vec3) kin.Vec3 {
		return kin.Vec3{X: math.Round(p.X / grain), Y: math.Round(p.Y / grain), Z: math.Round(p.Z / grain)}.Scale(grain)
	}
	tight := make([]kin.Capsule, len(t.capsules))
	for i, c := range t.capsules {
		tight[i] = kin.Capsule{From: round(c.From), To: round(c.To), Radius: -1}
	}
	for _, p := range t.points {
		i, _ := t.holder(triangle{p, p, p})
		tight[i].Radius += max(0, collide.Beyond(&tight[i], p))
	}
	t.capsules = slices.DeleteFunc(tight, func(c kin.Capsule) bool { return c.Radius < 0 })
}

// holder is the capsule that would have to grow least to hold a triangle, and that growth.
func (t *fitter) holder(corners triangle) (best int, growth float64) {
	growth = math.Inf(1)
	for i := range t.capsules {
		c := &t.capsules[i]
		if excess := collide.Beyond(c, corners[0]); excess < growth {
			if excess = max(excess, collide.Beyond(c, corners[1]), collide.Beyond(c, corners[2])); excess < growth {
				best, growth = i, excess
			}
		}
	}
	return best, growth
}

// enclose grows the capsules until they hold all of a triangle. A capsule is convex, so it holds a piece whose
// corners it holds. This, and not the sampling before it, is why no part of a mesh is left outside.
func (t *fitter) enclose(whole triangle) {
	best, growth := t.holder(whole)
	if growth <= 0 {
		return
	}
	c, length := whole.longestFirst()
	if length < t.cell/2 {
		t.capsules[best].Radius += growth
		return
	}
	middle := c[0].Add(c[1]).Scale(0.5)
	t.enclose(triangle{c[0], middle, c[2]})
	t.enclose(triangle{middle, c[1], c[2]})
}

// standOff measures how far the capsules' outside stands off a surface, on average and at most, at points all over it.
func standOff(capsules []kin.Capsule, f *field) (mean, most float64) {
	const samples = 600
	random, count := rand.New(rand.NewPCG(2, 2)), 0
	for try := range samples {
		c := capsules[try%len(capsules)]
		axis := c.To.Sub(c.From)
		out := kin.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
		along := random.Float64()
		if random.Float64()*(axis.Norm()+2*c.Radius) < axis.Norm() {
			out = out.Cross(axis)
		} else if along = 0; out.Dot(axis) > 0 {
			along = 1
		}
		p := c.From.AddScaled(along, axis).AddScaled(c.Radius, out.Unit())
		buried := slices.ContainsFunc(capsules, func(other kin.Capsule) bool { return collide.Beyond(&other, p) < -grain })
		if buried || f.at(f.depth, p, 0) > f.slack+f.cell {
			continue
		}
		nearest := math.Inf(1)
		for _, point := range f.points {
			if off := point.Sub(p); off.Dot(off) < nearest {
				nearest = off.Dot(off)
			}
		}
		mean, most, count = mean+math.Sqrt(nearest), max(most, math.Sqrt(nearest)), count+1
	}
	return mean / float64(max(count, 1)), most
}
