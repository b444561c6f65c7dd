package api

// Robot is the arm and its surroundings, which do not change while armd runs.
type Robot struct {
	Name   string  `json:"name" doc:"The robot's name."`
	Joints []Joint `json:"joints" doc:"Its joints, from the base to the flange."`
	Reach  float64 `json:"reach" doc:"The length of the chain, with every slide extended"`
	Zones  []Zone  `json:"zones" doc:"The zones of the cell."`
	Links  []Link  `json:"links" doc:"Empty for an arm without capsules"`
}

// A Joint is one joint and the limits in force for it.
type Joint struct {
	Name         string   `json:"name" doc:"The joint's name."`
	Type         string   `json:"type" enum:"revolute,continuous,prismatic" doc:"A continuous joint turns without limits, and a prismatic one slides."`
	Min          *float64 `json:"min" doc:"Null when continuous"`
	Max          *float64 `json:"max" doc:"Null when continuous"`
	Velocity     float64  `json:"velocity" doc:"Its speed limit, in rad/s or m/s."`
	Acceleration float64  `json:"acceleration" doc:"Its acceleration limit, in rad/s² or m/s²."`
	Jerk         float64  `json:"jerk" doc:"Its jerk limit, in rad/s³ or m/s³."`
}

// A Zone is a region with a rule.
type Zone struct {
	Name string `json:"name" doc:"The zone's name."`
	Rule string `json:"rule" enum:"keep_inside,keep_outside,slow" doc:"What the zone asks of the arm."`
	Placement
	Size []float64 `json:"size,omitempty" doc:"Of a box. Without it, the zone is the side of a plane that its z axis points to."`
}

// A Placement is a frame within another.
type Placement struct {
	Position [3]float64    `json:"position" doc:"The origin as x, y and z, in metres."`
	Rotation [3][3]float64 `json:"rotation" doc:"As rows"`
}

// A Skeleton is what it takes to draw an arm, in the world frame. With it a client needs no kinematics of its own.
type Skeleton struct {
	Base   Placement   `json:"base" doc:"The robot's base in the world."`
	Axes   []Axis      `json:"axes" doc:"From base to flange, those that mimic a joint included"`
	Flange Placement   `json:"flange" doc:"The flange in the world."`
	Tool   Placement   `json:"tool" doc:"The tool centre point in the world."`
	Links  []Placement `json:"links,omitempty" doc:"In the status stream, the frame of each of the robot's links"`
}

// An Axis is the line about or along which a joint moves.
type Axis struct {
	Joint     int        `json:"joint" doc:"The index in q of the joint that moves it"`
	Point     [3]float64 `json:"point" doc:"A point on the axis in the world, in metres."`
	Direction [3]float64 `json:"direction" doc:"The axis as a unit vector in the world."`
}
