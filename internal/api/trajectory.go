package api

import "armd/internal/format/spatial"

// TrajectoryPath takes a Trajectory.
const TrajectoryPath = Prefix + "/trajectory"

// A Trajectory is joint values against time.
type Trajectory struct {
	Points     []TrajectoryPoint `json:"points" minItems:"1" maxItems:"250000" doc:"In the order of their times"`
	Retime     bool              `json:"retime,omitempty" doc:"Run its path as fast as the limits allow, in place of its own times"`
	Background bool              `json:"background,omitempty" doc:"Answer as soon as the arm has started, as a line that ends in & does"`
}

// A TrajectoryPoint is the arm at one time.
type TrajectoryPoint struct {
	Time         *float64        `json:"time" nullable:"false" doc:"Seconds from the start"`
	Q            spatial.Numbers `json:"q" doc:"One value for each joint"`
	Velocity     spatial.Numbers `json:"velocity,omitempty" doc:"The joints' speeds here; without it, those of the smoothest path"`
	Acceleration spatial.Numbers `json:"acceleration,omitempty" doc:"Their accelerations, likewise"`
	Row          int             `json:"row,omitempty" doc:"The number by which errors name this point; by default its place, from 1"`
}
