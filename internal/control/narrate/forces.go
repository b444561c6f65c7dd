package narrate

import (
	"fmt"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/safety"
)

// forceSentence words the causes that concern a torque or a force. It is empty for any other.
func (n *Narrator) forceSentence(c safety.Cause) string {
	if int(c.Joint) >= len(n.cfg.Robot.Joints) {
		return ""
	}
	name, effort := spatial.JointLabel(n.cfg.Robot, int(c.Joint)), spatial.EffortOf(&n.cfg.Robot.Joints[c.Joint])
	value, bound := units.FormatApart(c.Value, c.Bound, effort)
	switch c.Reason {
	case safety.Contact:
		return fmt.Sprintf(`the arm met a force of more than %s, felt most at %s: free it, or declare its load with "payload", then reset`,
			units.Format(c.Bound, units.Force), name)
	case safety.GateTorque:
		return fmt.Sprintf("%s needs %s, and its motor has %s: lighten the load, or move slower or nearer the base, then reset", name, value, bound)
	case safety.TooHeavy:
		return fmt.Sprintf("with that payload %s needs %s here, and its motor has %s: check the mass, or take it up nearer the base", name, value, bound)
	case safety.MotorsHold:
		return `the arm has no brakes, so its motors still hold it: give "enable" to go on, or "disable" to lower it`
	case safety.NeedsTorque:
		return "this needs torque motors, and this arm's drives take only positions"
	case safety.NoGripper:
		return "this cell has no gripper on its bus: add one to the cell file"
	default:
		return ""
	}
}
