package campaign

import (
	"math"

	"armd/internal/kin"
)

func init() {
	interludes = append(interludes, move{name: "tool", weight: 2, do: (*operator).changeTool})
}

// changeTool moves the tool point, so that the caps and zones hold for another.
func (o *operator) changeTool() {
	tool := o.cell.Robot.Tool
	if o.must("tool default"); !o.oneIn(3) {
		millimetres := func(most float64) float64 { return math.Round(most*o.Float64()) / 1000 }
		tool = kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: millimetres(100), Z: millimetres(300)}}
		o.monitor.setTool(o.cell.Robot.Tool)
		o.must("tool set probe %.3f 0 %.3f", tool.P.X, tool.P.Z)
		o.must("tool probe")
	}
	o.monitor.setTool(tool)
}
