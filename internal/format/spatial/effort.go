package spatial

import (
	"armd/internal/format/units"
	"armd/internal/kin"
)

// EffortOf is what a joint's motor gives: a torque, or a force on a slide.
func EffortOf(joint *kin.Joint) units.Kind {
	if joint.Type == kin.Prismatic {
		return units.Force
	}
	return units.Torque
}
