package ik

import (
	"math"

	"armd/internal/kin"
)

// motion says how an axis moves.
type motion uint8

const (
	absent motion = iota // fills a place in a closed form that the arm has no joint for
	revolute
	prismatic
)

// axis is a joint's line with the arm at zero. Lengths are in arm sizes.
type axis struct {
	point, direction kin.Vec3
	motion           motion
	joint            int
}

// move is a joint value in the form that equations are linear in: the cosine and sine of an angle,
// or a slide and its square.
type move struct{ u, v float64 }

// still is the move of an absent axis.
var still = move{u: 1}

// moveOf takes an angle in radians or a slide in arm sizes.
func (a *axis) moveOf(value float64) move {
	if a.motion == prismatic {
		return move{value, value * value}
	}
	sin, cos := kin.Sincos(value)
	return move{cos, sin}
}

// valueOf is the joint's value for a move, in radians or metres.
func (a *axis) valueOf(m move, size float64) float64 {
	if a.motion == prismatic {
		return m.u * size
	}
	return angleOf(m)
}

// across is the part of v that is perpendicular to the axis.
func (a *axis) across(v kin.Vec3) kin.Vec3 { return v.AddScaled(-v.Dot(a.direction), a.direction) }

// rotate applies a move to a direction.
func (a *axis) rotate(m move, v kin.Vec3) kin.Vec3 {
	if a.motion != revolute {
		return v
	}
	h := a.direction
	return v.Scale(m.u).AddScaled(m.v, h.Cross(v)).AddScaled((1-m.u)*h.Dot(v), h)
}

// unrotate undoes rotate.
func (a *axis) unrotate(m move, v kin.Vec3) kin.Vec3 { return a.rotate(move{m.u, -m.v}, v) }

// carry applies a move to a point.
func (a *axis) carry(m move, point kin.Vec3) kin.Vec3 {
	if a.motion == prismatic {
		return point.AddScaled(m.u, a.direction)
	}
	return a.point.Add(a.rotate(m, point.Sub(a.point)))
}

// uncarry undoes carry.
func (a *axis) uncarry(m move, point kin.Vec3) kin.Vec3 {
	if a.motion == prismatic {
		return point.AddScaled(-m.u, a.direction)
	}
	return a.point.Add(a.unrotate(m, point.Sub(a.point)))
}

// nearestTo is the point of a that is nearest the line b, or a's own point if they are about parallel.
func (a *axis) nearestTo(b *axis) kin.Vec3 {
	slant := b.across(a.direction)
	if slant.Norm() < 0.05 {
		return a.point
	}
	return a.point.AddScaled(b.point.Sub(a.point).Dot(slant)/slant.Dot(slant), a.direction)
}

func (a *axis) distanceTo(point kin.Vec3) float64 { return a.across(point.Sub(a.point)).Norm() }

// skewTo is the sine of the angle between two axes.
func (a *axis) skewTo(b *axis) float64 { return a.direction.Cross(b.direction).Norm() }

// perpendicular is some unit vector at right angles to a unit vector.
func perpendicular(h kin.Vec3) kin.Vec3 {
	if math.Abs(h.X) < 0.7 {
		return h.Cross(kin.UnitX).Unit()
	}
	return h.Cross(kin.UnitY).Unit()
}

// geometry is an arm at zero, whatever file it came from: the world's directions, the first axis's
// point as origin, and the arm's size as unit.
type geometry struct {
	axes        []axis
	tool        kin.Pose
	toolInverse kin.Pose
	origin      kin.Vec3 // in the world, in metres
	size        float64
}

func geometryOf(chain *kin.Chain, size float64) geometry {
	var at kin.Posture
	chain.Place(new(kin.Joints), &at)
	g := geometry{origin: at.Axes[0].Point, size: size}
	g.tool = kin.Pose{R: at.Tool.R, P: g.local(at.Tool.P)}
	g.toolInverse = g.tool.Inverse()
	for i, a := range chain.Robot.Axes {
		line := axis{g.local(at.Axes[i].Point), at.Axes[i].Direction, revolute, a.Joint}
		if a.Prismatic {
			line.motion = prismatic
		}
		g.axes = append(g.axes, line)
	}
	return g
}

func (g *geometry) local(world kin.Vec3) kin.Vec3 { return world.Sub(g.origin).Scale(1 / g.size) }

// displacement is the rigid motion that takes the tool from where it is at zero to a target.
func (g *geometry) displacement(target *kin.Pose) (d kin.Pose) {
	tool := &g.toolInverse
	d.R.X, d.R.Y, d.R.Z = times(&target.R, tool.R.X), times(&target.R, tool.R.Y), times(&target.R, tool.R.Z)
	d.P = g.local(target.P).Add(times(&target.R, tool.P))
	return d
}

// loop is the equation e₁(q)·…·e₆(q) = goal, where eᵢ is the motion about axes[i].
type loop struct {
	axes [6]axis
	goal kin.Pose
}

// reach is where the goal takes a point, and point where it turns a direction.
func (l *loop) reach(p kin.Vec3) kin.Vec3 { return l.goal.P.Add(times(&l.goal.R, p)) }
func (l *loop) point(d kin.Vec3) kin.Vec3 { return times(&l.goal.R, d) }

// ordering is one way to read the closed loop of arm and target: from either end, and starting at
// any joint. Each gives an equation of the same form, so one method serves them all.
type ordering struct {
	reversed bool
	shift    int
}

// allOrderings lists those of n joints, the plain one first and its reverse second.
func allOrderings(n int) []ordering {
	var all []ordering
	for shift := range n {
		all = append(all, ordering{false, shift}, ordering{true, shift})
	}
	return all
}

// source is the axis of n that stands at a place in the loop, and whether it has come round from the front.
func (o ordering) source(place, n int) (index int, wrapped bool) {
	index, wrapped = place+o.shift, place+o.shift >= n
	if wrapped {
		index -= n
	}
	if o.reversed {
		index = n - 1 - index
	}
	return index, wrapped
}

// arrange fills the loop, putting the ordering's i-th axis in slots[i]. Other slots are absent.
func (l *loop) arrange(axes []axis, goal *kin.Pose, o ordering, slots []int) {
	l.goal = *goal
	if o.reversed {
		l.goal = goal.Inverse()
	}
	if len(slots) < len(l.axes) {
		l.axes = [6]axis{}
	}
	for place, slot := range slots {
		index, wrapped := o.source(place, len(slots))
		a := &l.axes[slot]
		*a = axes[index]
		if o.reversed {
			a.direction = a.direction.Scale(-1)
		}
		if wrapped {
			a.point, a.direction = l.goal.R.Unapply(a.point.Sub(l.goal.P)), l.goal.R.Unapply(a.direction)
		}
	}
}

// everySlot is the layout of six joints.
var everySlot = []int{0, 1, 2, 3, 4, 5}
