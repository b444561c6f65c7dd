package planner

import (
	"errors"
	"math"

	"armd/internal/kin"
	"armd/internal/motion"
)

var (
	errNoArc      = errors.New("the start, the via point and the end lie on one line, which makes no arc: move the via point, or use movel")
	errFullCircle = errors.New("it ends where it starts, and two points do not fix a circle's plane: " +
		"a full circle takes two arcs, or one through any two other points of it with angle=360deg")
)

// arc is the course from a pose through a move's via point to its target, at s = 1.
func arc(from *kin.Pose, m *Move) (motion.Course, error) {
	const samePoint, printed = 1e-6, 1e-4 // m
	u, v := m.Via.P.Sub(from.P), m.Target.P.Sub(from.P)
	normal := u.Cross(v)
	switch {
	case v.Norm() < min(printed, u.Norm()/100):
		return motion.Course{}, errFullCircle
	case !(normal.Norm() > 1e-6*u.Norm()*v.Norm()) || min(u.Norm(), v.Norm()) < samePoint:
		return motion.Course{}, errNoArc
	}
	toCentre := v.Scale(u.Dot(u)).Sub(u.Scale(v.Dot(v))).Cross(normal).Scale(0.5 / normal.Dot(normal))
	start, axis := toCentre.Scale(-1), normal.Unit()
	angleTo := func(point kin.Vec3) float64 {
		offset := point.Sub(toCentre)
		return math.Mod(math.Atan2(start.Cross(offset).Dot(axis), start.Dot(offset))+2*math.Pi, 2*math.Pi)
	}
	angle := angleTo(v)
	c := motion.Course{Centre: from.P.Add(toCentre), Offset: start, Swing: axis.Scale(angle), Facing: from.R, Spin: kin.PoseError(&m.Target, from).Angular}
	if m.ViaTurns {
		turnThrough(&c, &m.Via, angleTo(u)/angle)
	}
	if m.Angle != 0 {
		c.Swing, c.Spin, c.Lean = axis.Scale(m.Angle), c.Spin.Scale(m.Angle/angle), kin.Vec3{}
	}
	return c, nil
}

// turnThrough makes a course pass through an orientation at s. It spins the way round that comes
// nearest, and leans for the rest.
func turnThrough(c *motion.Course, via *kin.Pose, s float64) {
	const noTurn = 2e-3 // rad
	missOf := func(spin kin.Vec3) kin.Vec3 {
		return kin.PoseError(via, &kin.Pose{R: kin.FromRotationVector(spin.Scale(s)).Mul(c.Facing)}).Angular
	}
	others := []kin.Vec3{otherWayRound(c.Spin)}
	if c.Spin.Norm() < noTurn {
		// A whole turn has no axis of its own. Of its two senses, the arc's comes first.
		whole := missOf(kin.Vec3{}).Unit().Scale(2 * math.Pi)
		if whole.Dot(c.Swing) < 0 {
			whole = whole.Scale(-1)
		}
		little := whole.Unit().Scale(c.Spin.Dot(whole.Unit()))
		others = []kin.Vec3{little.Add(whole), little.Sub(whole)}
	}
	for _, spin := range others {
		if missOf(spin).Norm() < missOf(c.Spin).Norm()-noTurn {
			c.Spin = spin
		}
	}
	if miss := missOf(c.Spin); miss.Norm() > noTurn {
		c.Lean, c.LeanAt, c.LeanEnd = miss, s, 1
	}
}

// RestOfArc describes what is left of an arc from the route's end, for an arm that has stopped on it:
// the poses at a third and two thirds of that, and its angle. The angle is zero if the move is no arc,
// or so little is left that it is straight.
func (r *Route) RestOfArc(move *Move, stopped *kin.Joints) (first, second kin.Pose, angle float64) {
	const straight = 1e-5 // m between an arc and its chord
	m, chain := r.oriented(move), r.planner.chain
	c, err := arc(new(chain.Forward(&r.end)), &m)
	if m.Kind != Arc || err != nil {
		return first, second, 0
	}
	whole, offset := c.Swing.Norm(), chain.Forward(stopped).P.Sub(c.Centre)
	done := math.Atan2(c.Offset.Cross(offset).Dot(c.Swing.Unit()), c.Offset.Dot(offset))
	if done < min(whole/2-math.Pi, -straight) { // else it is just before the start
		done += 2 * math.Pi
	}
	if angle = whole - done; angle < 0 || c.Offset.Norm()*(1-math.Cos(angle/2)) < straight {
		return first, second, 0
	}
	first, _ = c.At((done + angle/3) / whole)
	second, _ = c.At((done + 2*angle/3) / whole)
	return first, second, min(angle, 2*math.Pi)
}
