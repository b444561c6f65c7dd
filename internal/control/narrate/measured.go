package narrate

import (
	"fmt"
	"math"

	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety"
	"armd/internal/safety/zone"
)

// Shortfalls has a sentence for each joint whose correction cannot bring it to its target.
func (n *Narrator) Shortfalls(s *control.Status) []string {
	var sentences []string
	for i := range n.cfg.Robot.Joints {
		kind := spatial.KindOf(&n.cfg.Robot.Joints[i])
		var why string
		switch s.Shortfalls[i] {
		case control.NoShortfall:
			continue
		case control.AtBound:
			bound := n.cfg.Safety.Corrections[i].Bound.Of(&n.cfg.Robot.Joints[i])
			why = fmt.Sprintf("its correction has run out at %s: lighten the load, stiffen the drive, or raise bound in [correction]", units.Format(bound, kind))
		case control.AtLimit:
			why = "its correction has run out at the joint's limit: move it away from the limit"
		case control.Blocked:
			why = "it does not answer its correction: look for a jam, or raise slack in [correction] if the joint has that much play"
		}
		off := units.Format(math.Abs(s.Target[i]-s.Actual[i]), kind)
		sentences = append(sentences, fmt.Sprintf("%s is %s off its target, and %s", spatial.JointLabel(n.cfg.Robot, i), off, why))
	}
	return sentences
}

func (n *Narrator) pair(c safety.Cause) string {
	return collide.NewModel(kin.NewChain(n.cfg.Robot), zone.Barriers(n.cfg.Safety.Zones)).Describe(c.Pair)
}

// measuredSentence words a fault of the measured monitor. It is empty for any other.
func (n *Narrator) measuredSentence(c safety.Cause) string {
	const (
		pushed  = ": check for too much load or a push, then reset, enable and jog it back"
		hurried = ": check for a push, a falling load or a drive that runs away, then reset"
	)
	joint, kind := spatial.JointLabel(n.cfg.Robot, int(c.Joint)), spatial.KindOf(&n.cfg.Robot.Joints[c.Joint])
	speed, top := units.FormatApart(c.Value, c.Bound, units.Speed)
	var text string
	switch c.Reason {
	case safety.MeasuredPosition:
		value, bound := units.FormatApart(c.Value, c.Bound, kind)
		text = fmt.Sprintf("%s is at %s, beyond its limit of %s", joint, value, bound) + pushed
	case safety.MeasuredZone:
		text = fmt.Sprintf("the %s is %s past the border of zone %q", c.Point, units.Format(c.Value, units.Length), n.cfg.Safety.Zones[c.Zone].Name) + pushed
	case safety.MeasuredCollision:
		text = fmt.Sprintf("%s overlap by %s", n.pair(c), units.Format(c.Value, units.Length)) + pushed
	case safety.MeasuredSingularity:
		text = fmt.Sprintf("σ_min is %.4f, well below %g: reset, enable, and jog a joint away from the singularity", c.Value, c.Bound)
	case safety.MeasuredJointSpeed:
		value, bound := units.FormatApart(c.Value, c.Bound, kind.Rate())
		text = fmt.Sprintf("%s moved at %s, above its %s", joint, value, bound) + hurried
	case safety.MeasuredManualSpeed:
		text = fmt.Sprintf("the %s moved at %s, above manual mode's %s", c.Point, speed, top) + hurried
	case safety.MeasuredZoneSpeed:
		text = fmt.Sprintf("the %s moved at %s in zone %q, above its %s", c.Point, speed, n.cfg.Safety.Zones[c.Zone].Name, top) + hurried
	default:
		return ""
	}
	return "by the encoders, " + text
}
