package campaign

import "armd/internal/testkit/touch"

func init() {
	cells = append(cells, cellFile("posts", "test/campaign/cells/posts.toml"))
	rules = append(rules, rule{"links", keepsLinksApart})
	motions = append(motions, move{name: "into a contact", weight: 1, when: (*operator).hasLinks, do: (*operator).runAtContact})
}

// keepsLinksApart holds that no capsule of the real arm overlaps another, or a zone that applies to the links.
func keepsLinksApart(m *monitor) func() error {
	witness := touch.New(m.cell.Robot, m.cell.Safety.Zones, &m.arm.placed)
	return func() error {
		excuse := m.arm.sweep(func(j *joint) float64 { return j.pushed + j.astray + j.owed })
		err := witness.Move(&m.arm.placed, m.skew()+excuse)
		if m.rejoined {
			witness.Place(&m.arm.placed)
		}
		return err
	}
}

func (o *operator) hasLinks() bool { return len(o.cell.Robot.Shape.Links) > 0 }

// runAtContact leaves the arm on its way into itself or its surroundings: in manual mode by a jog that
// would go on for long, and in automatic mode after a setpoint at its own base.
func (o *operator) runAtContact() {
	if o.auto() {
		o.begin("servo %.3f %.3f %.3f", o.signed(0.05, 0.3), o.signed(0.05, 0.3), o.signed(0.01, 0.2))
	} else {
		o.begin("jog joint %d %s45deg/s for 6s", 1+o.IntN(3), o.pick("", "-"))
	}
	o.wait(o.between(0.5, 3))
}
