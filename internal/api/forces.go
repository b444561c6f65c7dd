package api

// Forces is the part of the status that concerns what the arm carries and feels.
type Forces struct {
	TorqueControl bool    `json:"torque_control" doc:"The arm has torque motors, so it can be guided by hand and feels a contact."`
	CanPark       bool    `json:"can_park" doc:"The robot has a park pose."`
	Support       string  `json:"support" enum:",holding,sinking" doc:"What the motors do for an arm without brakes that is no longer enabled; empty otherwise."`
	Guided        bool    `json:"guided" doc:"A person is moving the arm."`
	Payload       float64 `json:"payload" doc:"The mass that the last payload line gave, in kg."`
	ContactForce  float64 `json:"contact_force" doc:"The force at the TCP that the model does not explain, in N, less the model's own uncertainty."`
	ContactLimit  float64 `json:"contact_limit" doc:"The contact_force that raises the fault contact; 0 while the check is off."`

	Temperature []float64 `json:"temperature,omitempty" doc:"Of each joint's motor and then the gripper's, in °C, as far as they report it."`

	Gripper *Gripper `json:"gripper,omitempty" doc:"Absent if the cell has no gripper on its bus."`
}

// Gripper is the state of the fingers.
type Gripper struct {
	State    string  `json:"state" enum:"off,resting,moving,holding,blocked" doc:"Fingers that a pause holds count as moving. Holding is stopped by something while closing, and blocked while opening."`
	Holding  bool    `json:"holding" doc:"It squeezes something."`
	Width    float64 `json:"width" doc:"Between the fingers, as measured."`
	Target   float64 `json:"target" doc:"The width that was last asked for."`
	MaxWidth float64 `json:"max_width" doc:"Fully open."`
	Force    float64 `json:"force" doc:"With which its motor squeezes, in N."`
}
