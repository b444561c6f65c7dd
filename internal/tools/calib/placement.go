package calib

import (
	"fmt"

	"armd/internal/format/units"
	"armd/internal/kin"
)

// Keep says which parts of the nominal robot stand in the result, because what was measured
// there belongs to the instrument: its frame, and its target.
type Keep struct{ Base, Tool bool }

// place gives the fitted robot the base and the tool that it is to run with.
func (r *Result) place(nominal *kin.Robot, keep Keep) {
	const farShift, farTurn = 0.02, 0.03 // arm sizes and radians: more than an arm is ever misbuilt
	r.Base, r.Target = r.Robot.Mount, r.Robot.Tool.P
	moved := kin.PoseError(&r.Base, &nominal.Mount)
	if keep.Base {
		r.Robot.Mount = nominal.Mount
	} else if moved.Linear.Norm() > farShift*sizeOf(nominal) || moved.Angular.Norm() > farTurn {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the base moves by %s and %s, so the fitted robot's world is the instrument's frame; "+
			"--keep-base keeps the present world", units.Format(moved.Linear.Norm(), units.Length), units.Format(moved.Angular.Norm(), units.Angle)))
	}
	if shift := r.Target.Sub(nominal.Tool.P).Norm(); keep.Tool {
		r.Robot.Tool = nominal.Tool
	} else if shift > farShift*sizeOf(nominal) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the tool point moves by %s, to the instrument's target; --keep-tool keeps the present tool",
			units.Format(shift, units.Length)))
	}
}
