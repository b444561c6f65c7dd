package api

// Robot is the arm and its surroundings, which do not change while armd runs.
type Robot struct {
	Name   string  `json:"name"`
	Joints []Joint `json:"joints"`
	Reach  float64 `json:"reach" doc:"The length of the chain, with every slide extended"`
	Zones  []Zone  `json:"zones"`
	Links  []Link  `json:"links" doc:"Empty for an arm without capsules"`
}

// A Joint is one joint and the limits in force for it.
type Joint struct {
	Name         string   `json:"name"`
	Type         string   `json:"type" enum:"revolute,continuous,prismatic"`
	Min          *float64 `json:"min" doc:"Null when continuous"`
	Max          *float64 `json:"max" doc:"Null when continuous"`
	Velocity     float64  `json:"velocity"`
	Acceleration float64  `json:"acceleration"`
	Jerk         float64  `json:"jerk"`
}

// A Zone is a region with a rule.
type Zone struct {
	Name string `json:"name"`
	Rule string `json:"rule" enum:"keep_inside,keep_outside,slow"`
	Placement
	Size []float64 `json:"size,omitempty" doc:"Of a box. Without it, the zone is the side of a plane that its z axis points to."`
}

// A Placement is a frame within another.
type Placement struct {
	Position [3]float64    `json:"position"`
	Rotation [3][3]float64 `json:"rotation" doc:"As rows"`
}

// A Skeleton is what it takes to draw an arm, in the world frame. With it a client needs no kinematics of its own.
type Skeleton struct {
	Base   Placement   `json:"base"`
	Axes   []Axis      `json:"axes" doc:"From base to flange, those that mimic a joint included"`
	Flange Placement   `json:"flange"`
	Tool   Placement   `json:"tool"`
	Links  []Placement `json:"links,omitempty" doc:"In the status stream, the frame of each of the robot's links"`
}

// An Axis is the line about or along which a joint moves.
type Axis struct {
	Joint     int        `json:"joint" doc:"The index in q of the joint that moves it"`
	Point     [3]float64 `json:"point"`
	Direction [3]float64 `json:"direction"`
}
