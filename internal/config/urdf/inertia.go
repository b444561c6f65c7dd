package urdf

import (
	"armd/internal/format/text"
	"armd/internal/kin"
)

// A Weighing is what the file says of the body that one axis moves. Its problems do not stop a
// Chain, since kinematics needs no masses.
type Weighing struct {
	Missing error   // why the body is unknown, or nil
	Doubts  []error // inertias that no real body has
}

// heaviest is the most that a link may weigh, in kg. More is a model in grams.
const heaviest = 1e5

// weigh gives each axis the links that it moves. Joints beside the path and beyond its end count as
// locked at zero.
func (b *builder) weigh(path []*joint) {
	moves := map[*joint]bool{}
	for _, j := range path {
		moves[j] = j.drivable()
	}
	for _, j := range path {
		if !moves[j] {
			continue
		}
		s := scale{Model: Model{file: b.file}, stopAt: moves}
		s.add(j.child, kin.Identity)
		if !s.stated {
			s.failf(j.child.line, "link %q has no <inertial>", j.child.name)
		}
		b.chain.Robot.Axes[len(b.chain.Weighings)].Body = s.body
		b.chain.Weighings = append(b.chain.Weighings, Weighing{s.err, s.doubts})
	}
}

// A scale adds up the links of one rigid body. Its own Model keeps its errors apart.
type scale struct {
	Model
	stopAt map[*joint]bool
	body   kin.Inertia
	stated bool
	doubts []error
}

func (s *scale) add(l *link, bodyFromLink kin.Pose) {
	const mostDoubts = 5
	if l.inertial != nil {
		part := s.inertia(l.inertial)
		if s.err != nil {
			s.body = kin.Inertia{}
			return
		}
		if !part.Possible() && len(s.doubts) < mostDoubts {
			s.doubts = append(s.doubts, text.Errorf(s.file, l.inertial.line, "link %q has %s", l.name, ImpossibleInertia))
		}
		s.body, s.stated = s.body.Add(part.In(bodyFromLink)), true
	}
	for _, j := range l.children {
		if !s.stopAt[j] && s.err == nil {
			s.add(j.child, bodyFromLink.Mul(j.origin))
		}
	}
}

// ImpossibleInertia words the warning for a body that is not [kin.Inertia.Possible].
const ImpossibleInertia = "an inertia that no real body has: a principal moment is negative, or more than the sum of the other two; it is used as given"

// inertia reads an <inertial>, in its link's frame. Without an <inertia> it is a point mass.
func (s *scale) inertia(inertial *element) kin.Inertia {
	origin, mass := inertial.child("origin"), inertial.child("mass")
	if mass.attribute("value") == "" {
		s.failf(inertial.line, `<inertial> has no <mass value="…"/>`)
		return kin.Inertia{}
	}
	body := kin.Inertia{Mass: s.number(mass, "value", 0)}
	if !(body.Mass >= 0 && body.Mass <= heaviest) {
		s.failf(mass.line, "<mass> is %g, but must be from 0 to %g kg", body.Mass, heaviest)
	}
	var entries [6]float64
	for i, name := range []string{"ixx", "ixy", "ixz", "iyy", "iyz", "izz"} {
		if entry := s.numbers(inertial.child("inertia"), name, 1); entry != nil {
			entries[i] = entry[0]
		}
	}
	body.Tensor = kin.TensorOf(entries)
	centre := s.vector(origin, "xyz", kin.Vec3{})
	if centre.Norm() > longestLink {
		s.failf(origin.line, "the centre of mass lies %.6g m from its link; URDF is in metres", centre.Norm())
	}
	return body.In(kin.Pose{R: s.rotation(origin), P: centre})
}
