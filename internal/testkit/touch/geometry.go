package touch

import (
	"math"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

type vector = [3]float64

func minus(a, b vector) vector { return vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }
func dot(a, b vector) float64  { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
func length(a vector) float64  { return math.Sqrt(dot(a, a)) }

func cross(a, b vector) vector {
	return vector{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

func along(a, b vector, t float64) vector {
	return vector{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1]), a[2] + t*(b[2]-a[2])}
}

// frame is a rigid transform, with its rotation as rows.
type frame struct {
	rows   [3]vector
	origin vector
}

func frameOf(p *kin.Pose) frame { return frame{p.R.Rows(), p.P.Array()} }

func (f *frame) apply(p vector) vector {
	return vector{f.origin[0] + dot(f.rows[0], p), f.origin[1] + dot(f.rows[1], p), f.origin[2] + dot(f.rows[2], p)}
}

func (f *frame) times(g *frame) (product frame) {
	for i := range 3 {
		for j := range 3 {
			product.rows[i][j] = f.rows[i][0]*g.rows[0][j] + f.rows[i][1]*g.rows[1][j] + f.rows[i][2]*g.rows[2][j]
		}
	}
	product.origin = f.apply(g.origin)
	return product
}

// furthestTo bounds how far a point within reach of the origin moves from one frame to another.
func (f *frame) furthestTo(g *frame, reach float64) float64 {
	var squares float64
	for i := range 3 {
		change := minus(f.rows[i], g.rows[i])
		squares += dot(change, change)
	}
	return length(minus(f.origin, g.origin)) + reach*math.Sqrt(squares/2)
}

// framesAt places the base and each axis, turning by quaternions.
func framesAt(robot *kin.Robot, q *kin.Joints, frames []frame) []frame {
	frames = append(frames[:0], frameOf(&robot.Mount))
	for i := range robot.Axes {
		axis := &robot.Axes[i]
		amount, d := axis.Multiplier*q[axis.Joint]+axis.Offset, axis.Direction.Array()
		var moved frame
		if axis.Prismatic {
			moved.origin, amount = along(vector{}, d, amount), 0
		}
		sin, w := math.Sincos(amount / 2)
		x, y, z := sin*d[0], sin*d[1], sin*d[2]
		moved.rows = [3]vector{
			{1 - 2*(y*y+z*z), 2 * (x*y - w*z), 2 * (x*z + w*y)},
			{2 * (x*y + w*z), 1 - 2*(x*x+z*z), 2 * (y*z - w*x)},
			{2 * (x*z - w*y), 2 * (y*z + w*x), 1 - 2*(x*x+y*y)},
		}
		origin := frames[i].times(new(frameOf(&axis.Origin)))
		frames = append(frames, origin.times(&moved))
	}
	return frames
}

type capsule struct {
	from, to, centre vector
	radius, extent   float64 // around the segment, and around the centre
}

func (f *frame) place(capsules []kin.Capsule, placed []capsule) []capsule {
	for _, c := range capsules {
		from, to := f.apply(c.From.Array()), f.apply(c.To.Array())
		placed = append(placed, capsule{from, to, along(from, to, 0.5), c.Radius, c.Radius + length(minus(from, to))/2})
	}
	return placed
}

func toSegment(p, a, b vector) float64 {
	switch ab := minus(b, a); {
	case dot(minus(p, a), ab) <= 0:
		return length(minus(p, a))
	case dot(minus(p, b), ab) >= 0:
		return length(minus(p, b))
	default:
		return length(cross(minus(p, a), ab)) / length(ab)
	}
}

// betweenSegments is the least of the ends' distances, and of the common normal where that meets both segments.
func betweenSegments(a, b, c, d vector) float64 {
	least := min(toSegment(a, c, d), toSegment(b, c, d), toSegment(c, a, b), toSegment(d, a, b))
	normal := cross(minus(b, a), minus(d, c))
	straddles := func(p, q, from, to vector) bool {
		side := cross(normal, minus(to, from))
		return dot(minus(p, from), side)*dot(minus(q, from), side) < 0
	}
	if length(normal) > 1e-12 && straddles(a, b, c, d) && straddles(c, d, a, b) {
		least = min(least, math.Abs(dot(minus(c, a), normal))/length(normal))
	}
	return least
}

// outside is the signed distance from a zone's region to a point.
func outside(z *zone.Zone, p vector) float64 {
	offset := minus(p, z.Frame.P.Array())
	local := vector{dot(offset, z.Frame.R.X.Array()), dot(offset, z.Frame.R.Y.Array()), dot(offset, z.Frame.R.Z.Array())}
	if z.Shape == zone.Plane {
		return -local[2]
	}
	squares, nearestFace := 0.0, math.Inf(-1)
	for k, half := range z.HalfSize.Array() {
		beyond := math.Abs(local[k]) - half
		if nearestFace = max(nearestFace, beyond); beyond > 0 {
			squares += beyond * beyond
		}
	}
	if squares > 0 {
		return math.Sqrt(squares)
	}
	return nearestFace
}

// clearOf is the lesser of a capsule's clearance from a zone and of least. It finds that by golden sections.
func (c *capsule) clearOf(z *zone.Zone, least float64) float64 {
	if z.Rule == zone.KeepInside {
		return min(least, -max(outside(z, c.from), outside(z, c.to))-c.radius)
	}
	if outside(z, c.centre)-c.extent >= least {
		return least
	}
	at := func(t float64) float64 { return outside(z, along(c.from, c.to, t)) }
	low, high, inner := 0.0, 1.0, 1/math.Phi
	value := at(inner)
	for range 34 {
		probe := high + (low-high)/math.Phi
		if probed := at(probe); probed < value {
			high, inner, value = inner, probe, probed
		} else {
			low, high = high, probe
		}
	}
	return min(least, min(value, at(0), at(1))-c.radius)
}
