package api

// Status is the cell at one cycle, for people and their programs. Units are SI.
type Status struct {
	Time    float64 `json:"time" doc:"The core's clock. Leases and streams echo it as their stamp."`
	State   string  `json:"state" enum:"starting,disabled,ready,moving,stopping,fault" doc:"What the controller is doing."`
	Reason  string  `json:"reason" doc:"A stable name for the fault, or for the last stop; or empty."`
	Message string  `json:"message" doc:"The reason as a sentence, with the way out."`

	Warnings []string `json:"warnings" doc:"What the operator should know of, though it is no fault. Each is a sentence with the way out."`

	Mode      string  `json:"mode" enum:"manual,auto" doc:"Manual mode caps the speed and needs the enabling switch; automatic mode needs the door closed."`
	ModeKeyed bool    `json:"mode_keyed" doc:"A wired key chooses the mode."`
	Override  float64 `json:"override" doc:"From 0.01 to 1."`
	Paused    bool    `json:"paused" doc:"A move or program waits for resume."`

	Robot      string        `json:"robot" doc:"The robot's name."`
	Simulated  bool          `json:"simulated" doc:"The drives are armd's own simulation."`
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

	SigmaMin       float64 `json:"sigma_min" doc:"The smallest singular value of the scaled Jacobian, which is zero at a singularity."`
	SigmaSlow      float64 `json:"sigma_slow" doc:"Below this sigma_min, Cartesian motion slows down."`
	SigmaStop      float64 `json:"sigma_stop" doc:"Cartesian motion never takes sigma_min below this."`
	Limiter        string  `json:"limiter" doc:"A stable name for what holds the motion back, or empty."`
	LimiterMessage string  `json:"limiter_message" doc:"The limiter as a sentence, or empty."`

	Clearance *Clearance `json:"clearance,omitempty" doc:"Absent for an arm without capsules, and while it is not referenced."`

	Control      *Client        `json:"control" doc:"Who has control, or null."`
	Program      *ProgramStatus `json:"program" doc:"The program that runs or is paused, or null."`
	ProgramError string         `json:"program_error" doc:"Why the last program ended early, until the next starts."`
	Programs

	Period   float64 `json:"period" doc:"The length of one control cycle, in seconds."`
	Cycles   uint64  `json:"cycles" doc:"The control cycles run since the start."`
	Overruns uint64  `json:"overruns" doc:"The control cycles missed since the start."`
	Faults   uint64  `json:"faults" doc:"Since the start."`
	Loop     Loop    `json:"loop" doc:"The timing of the control loop."`

	Drives   []DriveStatus   `json:"drives" doc:"The state of each drive."`
	Buses    []BusStatus     `json:"buses" doc:"The state of each CAN bus."`
	Switches Switches        `json:"switches" doc:"The state of the safety switches."`
	Inputs   map[string]bool `json:"inputs" doc:"The general inputs, by name."`
	Outputs  map[string]bool `json:"outputs" doc:"The general outputs, by name."`

	Forces

	Revision uint64 `json:"revision" doc:"Changes whenever a point, frame, tool or program does."`
}

// A Client is a source of commands. One has control at a time.
type Client struct {
	ID   string `json:"id" doc:"What the daemon calls this client for as long as it is connected."`
	Name string `json:"name" doc:"For people."`
}

// ProgramStatus is the place in a stored program that the arm has come to.
type ProgramStatus struct {
	Name     string `json:"name" doc:"The innermost program, when one has called another."`
	Line     int    `json:"line" doc:"The line that runs; or when paused between lines, the next."`
	Text     string `json:"text" doc:"The text of that line."`
	Paused   bool   `json:"paused" doc:"The program waits for resume."`
	Calls    Calls  `json:"calls" doc:"The chain of calls, outermost first. The last is this line."`
	Detached bool   `json:"detached" doc:"It has been handed to the cell, and outlives the client that started it."`
}

// Loop is the timing of the core's cycles during the last second. It is zero in virtual time.
type Loop struct {
	WakeMean  float64 `json:"wake_mean" doc:"How late the core woke."`
	WakeMax   float64 `json:"wake_max" doc:"The latest that the core woke, in seconds."`
	CycleMean float64 `json:"cycle_mean" doc:"How long it then worked."`
	CycleMax  float64 `json:"cycle_max" doc:"The longest that a cycle worked, in seconds."`
}

// DriveStatus is the drive of one joint.
type DriveStatus struct {
	Joint          string  `json:"joint" doc:"The name of the joint that it moves."`
	Protocol       string  `json:"protocol" doc:"The protocol, as the cell file names it."`
	Bus            string  `json:"bus" doc:"The name of its CAN interface."`
	Node           int     `json:"node" doc:"Its address on that bus."`
	State          string  `json:"state" doc:"Its power state, in the same words for every protocol."`
	Problem        string  `json:"problem" doc:"A stable name, or empty."`
	Valid          bool    `json:"valid" doc:"Its position can be trusted."`
	Referenced     bool    `json:"referenced" doc:"Its joint's zero is known."`
	FollowingError float64 `json:"following_error" doc:"The target less the encoder."`
}

// BusStatus is one CAN bus.
type BusStatus struct {
	Name        string  `json:"name" doc:"The name of the CAN interface."`
	Load        float64 `json:"load" doc:"The share of its bit rate used in the last second, at worst."`
	Problem     string  `json:"problem" doc:"A stable name, or empty."`
	Received    uint64  `json:"received" doc:"The frames received since the start."`
	Sent        uint64  `json:"sent" doc:"The frames sent since the start."`
	Ignored     uint64  `json:"ignored" doc:"Foreign, short or malformed frames."`
	ErrorFrames uint64  `json:"error_frames" doc:"The error frames that the adapter has reported since the start."`
}

// Switches are the safety inputs. One that is not wired permits motion.
type Switches struct {
	EStop      bool `json:"estop" doc:"The emergency stop is pressed."`
	Enabling   bool `json:"enabling" doc:"The enabling switch is held."`
	DoorClosed bool `json:"door_closed" doc:"The guard door is closed."`
}

// ReasonCoreLost is the status's reason while the core does not answer.
const ReasonCoreLost = "core_lost"
