package kin

// Bounds on a Shape, which bound the work of a cycle.
const (
	MaxLinks    = 32
	MaxCapsules = 32 // of one link
)

// Capsule is every point within Radius of a segment, in metres.
type Capsule struct {
	From, To Vec3
	Radius   float64
}

// Moved is the same capsule in another frame.
func (c Capsule) Moved(by *Pose) Capsule { return Capsule{by.Apply(c.From), by.Apply(c.To), c.Radius} }

// Link is one rigid part of an arm.
type Link struct {
	Name     string
	Frame    int   // 0 is the base's, and i is the moved frame of Axes[i−1]
	Tool     uint8 // 0, or the Chain.Fitted at which the link is there
	Capsules []Capsule
}

// Shape is the room that an arm takes up. The zero Shape is an arm without thickness.
type Shape struct {
	Links   []Link
	Tools   []string  // the tools that have links, for Link.Tool from 1
	Ignored [][2]int  // pairs of Links that are not kept apart
	NoSelf  bool      // no pair is; the links still keep to zones
	Margin  float64   // the clearance that motion keeps, in metres, if that is more than the least
	Rest    []float64 // joint values at which the arm may lie on itself; nil takes Robot.Park
}

// Fitting is the value of Chain.Fitted for a tool.
func (s *Shape) Fitting(tool string) uint8 {
	for i, name := range s.Tools {
		if name == tool {
			return uint8(i + 1)
		}
	}
	return 0
}
