package api

// Status is the cell at one cycle, for people and their programs. Units are SI.
type Status struct {
	Time    float64 `json:"time" doc:"The core's clock. Leases and streams echo it as their stamp."`
	State   string  `json:"state" enum:"starting,disabled,ready,moving,stopping,fault"`
	Reason  string  `json:"reason" doc:"A stable name for the fault, or for the last stop; or empty."`
	Message string  `json:"message" doc:"The reason as a sentence, with the way out."`

	Warnings []string `json:"warnings" doc:"What the operator should know of, though it is no fault. Each is a sentence with the way out."`

	Mode      string  `json:"mode" enum:"manual,auto"`
	ModeKeyed bool    `json:"mode_keyed" doc:"A wired key chooses the mode."`
	Override  float64 `json:"override" doc:"From 0.01 to 1."`
	Paused    bool    `json:"paused" doc:"A move or program waits for resume."`

	Robot      string        `json:"robot"`
	Simulated  bool          `json:"simulated"`
	Referenced bool          `json:"referenced" doc:"Every joint's zero is known."`
	Tool       string        `json:"tool" doc:"The named tool in use; empty for the robot's own."`
	Q          []float64     `json:"q" doc:"The encoders."`
	Target     []float64     `json:"target" doc:"The joint targets."`
	Position   [3]float64    `json:"position" doc:"Of the tool point in the world, from the encoders."`
	Rotation   [3][3]float64 `json:"rotation" doc:"Of the tool in the world, as rows."`

	ActualPosition [3]float64    `json:"actual_position" doc:"Of the tool point in the world, by the encoders. It equals position."`
	ActualRotation [3][3]float64 `json:"actual_rotation" doc:"Of the tool in the world, by the encoders. It equals rotation."`
	Velocity       []float64     `json:"velocity" doc:"Of each joint, as its drive reports it, or else from its last two positions."`
	Torque         []float64     `json:"torque,omitempty" doc:"Of each joint, in N·m or N. It is absent unless every joint's drive reports it."`
	Correction     []float64     `json:"correction" doc:"What each drive is sent on top of its target, to bring the encoder there."`

	SigmaMin       float64 `json:"sigma_min"`
	SigmaSlow      float64 `json:"sigma_slow"`
	SigmaStop      float64 `json:"sigma_stop"`
	Limiter        string  `json:"limiter" doc:"A stable name for what holds the motion back, or empty."`
	LimiterMessage string  `json:"limiter_message"`

	Clearance *Clearance `json:"clearance,omitempty" doc:"Absent for an arm without capsules, and while it is not referenced."`

	Control      *Client        `json:"control" doc:"Who has control, or null."`
	Program      *ProgramStatus `json:"program" doc:"The program that runs or is paused, or null."`
	ProgramError string         `json:"program_error" doc:"Why the last program ended early, until the next starts."`
	Programs

	Period   float64 `json:"period"`
	Cycles   uint64  `json:"cycles"`
	Overruns uint64  `json:"overruns"`
	Faults   uint64  `json:"faults" doc:"Since the start."`
	Loop     Loop    `json:"loop"`

	Drives   []DriveStatus   `json:"drives"`
	Buses    []BusStatus     `json:"buses"`
	Switches Switches        `json:"switches"`
	Inputs   map[string]bool `json:"inputs" doc:"The general inputs, by name."`
	Outputs  map[string]bool `json:"outputs" doc:"The general outputs, by name."`

	Forces

	Revision uint64 `json:"revision" doc:"Changes whenever a point, frame, tool or program does."`
}

// A Client is a source of commands. One has control at a time.
type Client struct {
	ID   string `json:"id"`
	Name string `json:"name" doc:"For people."`
}

// ProgramStatus is the place in a stored program that the arm has come to.
type ProgramStatus struct {
	Name     string `json:"name" doc:"The innermost program, when one has called another."`
	Line     int    `json:"line" doc:"The line that runs; or when paused between lines, the next."`
	Text     string `json:"text"`
	Paused   bool   `json:"paused"`
	Calls    Calls  `json:"calls" doc:"The chain of calls, outermost first. The last is this line."`
	Detached bool   `json:"detached" doc:"It has been handed to the cell, and outlives the client that started it."`
}

// Loop is the timing of the core's cycles during the last second. It is zero in virtual time.
type Loop struct {
	WakeMean  float64 `json:"wake_mean" doc:"How late the core woke."`
	WakeMax   float64 `json:"wake_max"`
	CycleMean float64 `json:"cycle_mean" doc:"How long it then worked."`
	CycleMax  float64 `json:"cycle_max"`
}

// DriveStatus is the drive of one joint.
type DriveStatus struct {
	Joint          string  `json:"joint"`
	Protocol       string  `json:"protocol"`
	Bus            string  `json:"bus"`
	Node           int     `json:"node"`
	State          string  `json:"state"`
	Problem        string  `json:"problem" doc:"A stable name, or empty."`
	Valid          bool    `json:"valid" doc:"Its position can be trusted."`
	Referenced     bool    `json:"referenced"`
	FollowingError float64 `json:"following_error" doc:"The target less the encoder."`
}

// BusStatus is one CAN bus.
type BusStatus struct {
	Name        string  `json:"name"`
	Load        float64 `json:"load" doc:"The share of its bit rate used in the last second, at worst."`
	Problem     string  `json:"problem" doc:"A stable name, or empty."`
	Received    uint64  `json:"received"`
	Sent        uint64  `json:"sent"`
	Ignored     uint64  `json:"ignored" doc:"Foreign, short or malformed frames."`
	ErrorFrames uint64  `json:"error_frames"`
}

// Switches are the safety inputs. One that is not wired permits motion.
type Switches struct {
	EStop      bool `json:"estop" doc:"The emergency stop is pressed."`
	Enabling   bool `json:"enabling" doc:"The enabling switch is held."`
	DoorClosed bool `json:"door_closed"`
}

// ReasonCoreLost is the status's reason while the core does not answer.
const ReasonCoreLost = "core_lost"
