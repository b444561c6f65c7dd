// Package collide keeps an arm's links, which are sets of capsules, off one another and out of zones.
//
// A Model measures clearances at joint values, and a Guard follows them along a motion. Both run in
// the core, and once made they do not allocate.
package collide

import (
	"math"
	"slices"

	"armd/internal/kin"
)

// Region is a part of the world that the links keep out of.
type Region interface {
	// CapsuleClearance is the distance to a capsule in the world frame. It is negative once that is inside.
	CapsuleClearance(kin.Capsule) float64
	// Flat reports that the region has no edge or corner that points at the arm.
	Flat() bool
	// String is its name.
	String() string
}

// Pair is two things that are kept apart.
type Pair struct {
	Link  uint8 // in Shape.Links
	Other uint8 // a link nearer the base, or a zone
	Zone  bool
}

// Model is an arm's shape among its regions. It never changes, but heeds the tool that its chain has.
type Model struct {
	chain   *kin.Chain
	mount   kin.Pose
	margin  float64
	axes    []axis
	links   []link
	regions []Region
	pairs   []pair
	levers  kin.Joints // the longest of any pair
	rest    []float64  // the pose in which the arm may lie on itself, or nil
	folding []int      // the joints that lie on a limit there
}

// axis is a kin.Axis between frames that are turned so that each moves about or along its own z.
type axis struct {
	kin.Axis
	turned kin.Mat3 // the robot's frame from this one
}

type link struct {
	frame    int
	capsules []kin.Capsule // in the turned frame
	hull     kin.Capsule   // around them all
	thinnest float64       // radius
}

type pair struct {
	Pair
	tool uint8 // as Link.Tool
	// Only the joints from first to before last move the pair. For each unit that one of them travels,
	// no capsule's axis moves further than its lever, in metres.
	first, last int
	lever       kin.Joints
	roundness   float64 // the least radius of the pair's surfaces together; +Inf against a flat region
	atRest      float64 // its clearance in the rest pose, or more than far
	folding     []int   // the joints that must be near the rest pose for its relief
	relief      float64 // by how much the pair may close in at the rest pose, in metres
}

// NewModel prepares the shape of a chain's robot. A region may be nil, so that the others keep their numbers.
func NewModel(chain *kin.Chain, regions []Region) *Model {
	robot := chain.Robot
	m := &Model{chain: chain, mount: robot.Mount, margin: max(LeastMargin, robot.Shape.Margin), regions: regions, rest: robot.Shape.Rest}
	if m.rest == nil {
		m.rest = robot.Park
	}
	if len(robot.Shape.Links) == 0 {
		return m
	}
	m.folding = m.stopped(0, len(m.rest))
	before := kin.NoRotation
	for _, a := range robot.Axes {
		d := a.Direction
		turned := kin.FromRPY(0, math.Atan2(math.Hypot(d.X, d.Y), d.Z), math.Atan2(d.Y, d.X))
		a.Origin = kin.Pose{R: before.Transpose()}.Mul(a.Origin).Mul(kin.Pose{R: turned})
		m.axes, before = append(m.axes, axis{a, turned}), turned
	}
	for i := range robot.Shape.Links {
		m.links = append(m.links, m.newLink(&robot.Shape.Links[i]))
	}
	for i := range m.links {
		m.addSelfPairs(i)
		m.addZonePairs(i)
	}
	for i := range m.pairs {
		for j, lever := range m.pairs[i].lever {
			m.levers[j] = max(m.levers[j], lever)
		}
	}
	return m
}

func (m *Model) newLink(from *kin.Link) link {
	l, turn := link{frame: from.Frame, thinnest: math.Inf(1)}, kin.Identity
	if l.frame > 0 {
		turn.R = m.axes[l.frame-1].turned.Transpose()
	}
	for _, c := range from.Capsules {
		l.capsules, l.thinnest = append(l.capsules, c.Moved(&turn)), min(l.thinnest, c.Radius)
	}
	l.hull = enclose(l.capsules)
	return l
}

// addSelfPairs pairs a link with those nearer the base, but for its neighbours across one axis, which meet it there.
func (m *Model) addSelfPairs(i int) {
	shape := &m.chain.Robot.Shape
	for j := range m.links {
		a, b := &shape.Links[i], &shape.Links[j]
		if shape.NoSelf || a.Frame-b.Frame < 2 || slices.Contains(shape.Ignored, [2]int{i, j}) || slices.Contains(shape.Ignored, [2]int{j, i}) {
			continue
		}
		p := m.newPair(Pair{Link: uint8(i), Other: uint8(j)}, b.Frame)
		p.roundness += m.links[j].thinnest
		if m.rest != nil {
			m.allowRest(&p)
		}
		m.pairs = append(m.pairs, p)
	}
}

// addZonePairs leaves out the base, which cannot be moved out of a zone or into one.
func (m *Model) addZonePairs(i int) {
	for j, region := range m.regions {
		if region != nil && m.links[i].frame > 0 {
			p := m.newPair(Pair{Link: uint8(i), Other: uint8(j), Zone: true}, 0)
			if region.Flat() {
				p.roundness = math.Inf(1)
			}
			m.pairs = append(m.pairs, p)
		}
	}
}

// newPair finds the levers with which the axes after a frame move the pair's link.
func (m *Model) newPair(id Pair, frame int) pair {
	l := &m.links[id.Link]
	p := pair{Pair: id, tool: m.chain.Robot.Shape.Links[id.Link].Tool, first: kin.MaxJoints, atRest: math.Inf(1), roundness: l.thinnest}
	var radial, reach float64 // of the capsules' axes, from the z axis and the origin of frame i+1
	for _, c := range l.capsules {
		radial = max(radial, math.Hypot(c.From.X, c.From.Y), math.Hypot(c.To.X, c.To.Y))
		reach = max(reach, c.From.Norm(), c.To.Norm())
	}
	for i := l.frame - 1; i >= frame; i-- {
		a := &m.axes[i]
		if a.Prismatic {
			joint := &m.chain.Robot.Joints[a.Joint]
			radial = 1
			reach += max(math.Abs(a.Multiplier*joint.Min+a.Offset), math.Abs(a.Multiplier*joint.Max+a.Offset))
		}
		p.lever[a.Joint] += math.Abs(a.Multiplier) * radial
		p.first, p.last = min(p.first, a.Joint), max(p.last, a.Joint+1)
		radial, reach = reach+math.Hypot(a.Origin.P.X, a.Origin.P.Y), reach+a.Origin.P.Norm()
	}
	return p
}

// place carries the pose of one frame on to a later one.
func (m *Model) place(pose kin.Pose, from, to int, q *kin.Joints) kin.Pose {
	for i := from; i < to; i++ {
		a := &m.axes[i]
		r, o, amount := &pose.R, &a.Origin, a.Multiplier*q[a.Joint]+a.Offset
		pose.P = pose.P.AddScaled(o.P.X, r.X).AddScaled(o.P.Y, r.Y).AddScaled(o.P.Z, r.Z)
		x := r.X.Scale(o.R.X.X).AddScaled(o.R.X.Y, r.Y).AddScaled(o.R.X.Z, r.Z)
		z := r.X.Scale(o.R.Z.X).AddScaled(o.R.Z.Y, r.Y).AddScaled(o.R.Z.Z, r.Z)
		if a.Prismatic {
			pose.P = pose.P.AddScaled(amount, z)
		} else {
			sin, cos := kin.Sincos(amount)
			x = x.Scale(cos).AddScaled(sin, z.Cross(x))
		}
		r.X, r.Y, r.Z = x, z.Cross(x), z
	}
	return pose
}

func (m *Model) present(p *pair) bool { return p.tool == 0 || p.tool == m.chain.Fitted }

// Margin is the clearance that motion keeps, in metres.
func (m *Model) Margin() float64 { return m.margin }

// Empty reports that there is nothing to keep apart.
func (m *Model) Empty() bool { return len(m.pairs) == 0 }

// Lever bounds how much any clearance changes, in metres, for each radian or metre of a joint.
func (m *Model) Lever(joint int) float64 { return m.levers[joint] }

// Nearest finds the pair with the least clearance at q, in metres. That is +Inf if there is no pair.
func (m *Model) Nearest(q *kin.Joints) (nearest Pair, clearance float64) {
	clearance = math.Inf(1)
	for i := range m.pairs {
		if p := &m.pairs[i]; m.present(p) {
			if c := m.clearance(p, q, clearance); c < clearance {
				nearest, clearance = p.Pair, c
			}
		}
	}
	return nearest, clearance
}

// Free reports whether a planned move may end at q.
func (m *Model) Free(q *kin.Joints) bool {
	resting := m.AtRest(q)
	for i := range m.pairs {
		p := &m.pairs[i]
		if m.present(p) && !(resting && p.relief > 0) && m.clearance(p, q, m.margin) < m.margin-mostNoise {
			return false
		}
	}
	return true
}

// Collides reports whether any pair touches at q. It is nil if there is no pair.
func (m *Model) Collides(q *kin.Joints) *bool {
	if m.Empty() {
		return nil
	}
	_, clearance := m.Nearest(q)
	return new(clearance <= 0)
}

// Clearance is that of one pair at q.
func (m *Model) Clearance(of Pair, q *kin.Joints) float64 {
	return m.clearance(&pair{Pair: of}, q, math.Inf(1))
}

// Pairs lists all that are kept apart, with any tool.
func (m *Model) Pairs() []Pair {
	pairs := make([]Pair, len(m.pairs))
	for i := range pairs {
		pairs[i] = m.pairs[i].Pair
	}
	return pairs
}

// Frame is the pose in the world, at q, of the frame that a link's capsules are given in.
func (m *Model) Frame(link int, q *kin.Joints) kin.Pose {
	frame := m.links[link].frame
	pose := m.place(m.mount, 0, frame, q)
	if frame > 0 {
		pose.R = pose.R.Mul(m.axes[frame-1].turned.Transpose())
	}
	return pose
}
