package urdf

import (
	"math"
	"slices"

	"armd/internal/kin"
)

// A Solid is one <geometry> of a link.
type Solid struct {
	Link   string
	Line   int
	Kind   string     // "mesh", "box", "cylinder", "sphere" or "capsule"
	File   string     // of a mesh, as written
	Size   kin.Vec3   // a mesh's scale or a box's edges; of the others, the radius in X and the length in Z
	Visual bool       // it stands in for collision geometry that the link lacks
	Poses  []kin.Pose // in its Part's frame. A finger has several, from one end of its travel to the other
}

// A Part is all that moves with one frame of a chain.
type Part struct {
	Name   string // of its first link
	Solids []Solid
}

// Solids is the geometry of one arm.
type Solids struct {
	Parts   []Part   // the base, and then one for each axis
	LeftOut []string // links with geometry that the arm's joints do not place, each the first of its branch
}

// travelSteps is the number of steps in which a finger's travel is covered.
const travelSteps = 12

// Solids collects the geometry of the Chain between two links.
func (m *Model) Solids(chain *Chain) (*Solids, error) {
	base, tip := m.links[chain.Base], m.links[chain.Tip]
	c := &collector{builder: builder{Model: *m}, onPath: map[*joint]bool{}}
	baseFromRoot := kin.Identity
	for !tip.descendsFrom(base) {
		baseFromRoot, base = baseFromRoot.Mul(base.parent.origin.Inverse()), base.parent.parent
	}
	for l := tip; l != base; l = l.parent.parent {
		c.onPath[l.parent] = l.parent.drivable()
	}
	for l := base; l.parent != nil; l = l.parent.parent {
		if above := l.parent.parent; len(above.shapes()) > 0 {
			c.LeftOut = append(c.LeftOut, above.name)
		}
	}
	c.last = len(chain.Robot.Axes)
	c.Parts = make([]Part, c.last+1)
	c.Parts[0].Name = base.name
	c.collect(base, 0, []kin.Pose{baseFromRoot})
	return &c.Solids, c.err
}

type collector struct {
	builder
	Solids
	onPath map[*joint]bool
	last   int // the flange's part
}

func (c *collector) collect(l *link, part int, partFromLink []kin.Pose) {
	for _, e := range l.shapes() {
		solid, origin := c.solid(e), e.child("origin")
		solid.Link = l.name
		linkFromSolid := kin.Pose{R: c.rotation(origin), P: c.vector(origin, "xyz", kin.Vec3{})}
		for _, pose := range partFromLink {
			solid.Poses = append(solid.Poses, pose.Mul(linkFromSolid))
		}
		c.Parts[part].Solids = append(c.Parts[part].Solids, solid)
	}
	for _, j := range l.children {
		switch {
		case c.err != nil:
		case c.onPath[j]:
			c.Parts[part+1].Name = j.child.name
			c.collect(j.child, part+1, []kin.Pose{kin.Identity})
		case j.kind == "fixed" || j.drivable() && part == c.last:
			c.collect(j.child, part, c.travel(j, partFromLink))
		case j.child.hasShapes():
			c.LeftOut = append(c.LeftOut, j.child.name)
		}
	}
}

// travel carries poses across a joint. All the joints of a gripper run through their ranges together.
func (c *collector) travel(j *joint, before []kin.Pose) (after []kin.Pose) {
	if !j.drivable() {
		for _, pose := range before {
			after = append(after, pose.Mul(j.origin))
		}
		return after
	}
	leader, multiplier, offset := c.leaderOf(j)
	low, high := c.number(leader.element.child("limit"), "lower", 0), c.number(leader.element.child("limit"), "upper", 0)
	if leader.kind == "continuous" || !(math.Abs(low)+math.Abs(high) < endless) {
		low, high = -math.Pi, math.Pi
	}
	direction := c.vector(j.element.child("axis"), "xyz", kin.UnitX).Unit()
	for step := range travelSteps + 1 {
		amount, moved := multiplier*(low+(high-low)*float64(step)/travelSteps)+offset, kin.Identity
		if j.kind == "prismatic" {
			moved.P = direction.Scale(amount)
		} else {
			moved.R = kin.FromRotationVector(direction.Scale(amount))
		}
		after = append(after, before[min(step, len(before)-1)].Mul(j.origin).Mul(moved))
	}
	return after
}

// shapes gives a link's <collision> elements, or else its <visual> ones.
func (l *link) shapes() []*element {
	for _, name := range []string{"collision", "visual"} {
		found := slices.DeleteFunc(slices.Clone(l.parts), func(e *element) bool {
			geometry := e.child("geometry")
			return e.name != name || geometry == nil || len(geometry.children) == 0
		})
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

func (l *link) hasShapes() bool {
	return len(l.shapes()) > 0 || slices.ContainsFunc(l.children, func(j *joint) bool { return j.child.hasShapes() })
}

func (c *collector) solid(shape *element) Solid {
	e := shape.child("geometry").children[0]
	s := Solid{Line: e.line, Kind: e.name, Visual: shape.name == "visual"}
	length := func(attribute string) float64 {
		c.word(e, attribute)
		return c.number(e, attribute, 0)
	}
	switch e.name {
	case "mesh":
		if s.File = c.value(e, "filename"); s.File == "" {
			c.failf(e.line, "<mesh> has no filename")
		}
		if s.Size = c.vector(e, "scale", kin.Vec3{X: 1, Y: 1, Z: 1}); s.Size.X*s.Size.Y*s.Size.Z == 0 {
			c.failf(e.line, "<mesh> has a scale of zero")
		}
		return s
	case "box":
		c.word(e, "size")
		s.Size = c.vector(e, "size", kin.Vec3{})
	case "cylinder", "capsule":
		s.Size = kin.Vec3{X: length("radius"), Z: length("length")}
	case "sphere":
		s.Size.X = length("radius")
	default:
		c.failf(e.line, "<%.40s> is no geometry that armd knows: use a mesh, box, cylinder or sphere", e.name)
	}
	if !(min(s.Size.X, s.Size.Y, s.Size.Z) >= 0 && s.Size.Norm() <= longestLink) {
		c.failf(e.line, "the sizes of a <%s> must be from 0 to %g m; URDF is in metres", e.name, longestLink)
	}
	return s
}
