package control

import (
	"time"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
)

// MaxCommands is the most commands that one cycle takes.
const MaxCommands = 16

// An Op is what a Command asks for.
type Op uint8

// The operations, and the fields that each uses.
const (
	// Heartbeat only shows that the supervisor lives, as every command does. One
	// must come within Bounds.SupervisorTimeout while the arm is powered.
	Heartbeat Op = iota + 1

	// Enable, Disable and Reset are answered at once, and done when Status.Settled.
	// Each is accepted, and does nothing, if it has nothing to do.
	Enable
	Disable
	Reset

	Stop    // brake on the path, whatever is moving
	Pause   // the same, keeping the motion for Resume
	GivenUp // the supervisor has taken the core for hung, and told its clients so
	Resume  // Deadline
	Move    // Request, Deadline, For
	Feed    // Knot, for the FollowPath in hand
	Renew   // Motion, Deadline: move a lease's end, unless it has run out
	Release // Motion: stop it, if it is still the one in hand; likewise the fingers, for the ID of a SetGrip

	SetMode     // Mode
	SetOverride // Value: 0.01 to 1
	SetTool     // Tool, and as Index its kin.Chain.Fitted; at rest
	SetOutput   // Index, On

	Home        // Index, Deadline: that joint's drive searches for its reference point
	SetOffset   // Index, Value: that joint's offset, which makes it referenced; at rest
	ExpectAt    // Q: where the arm stood when armd last ran; while disabled
	Unreference // Index: that joint's offset cannot be trusted; while disabled

	Guide      // Deadline, For: a person moves the arm
	SetGrip    // Value, Force: the gripper's width; a force of 0 is the cell's own
	SetPayload // Value, Tool.P: its mass, and its centre in the flange's frame
	SetContact // Force: the threshold; 0 is no check

	endOfOps
)

// A Command is one message from the supervisor. It is plain data, and the core
// checks it as it would a stranger's. Times are on the clock of Status.Time.
type Command struct {
	ID uint64 // greater than the one before
	Op Op

	// Issued is when the command was asked for. One that could set something in
	// motion is dropped if that is more than Bounds.CommandAge ago.
	Issued time.Duration
	// Deadline is the end of a lease: the motion stops then, unless renewed. Zero
	// is no lease, which a Stream must have.
	Deadline time.Duration
	// For ends a motion after this much time has been run; zero does not.
	For    time.Duration
	Motion uint64 // the ID of the Move or Home that is meant

	// Program is what the supervisor knows of programs, for the PLC. Every command carries it.
	Program safety.Indications

	Mode  safety.Mode
	Index uint8 // from 0
	On    bool
	Value float64
	Force float64 // N

	Tool    kin.Pose // flangeFromTool
	Q       kin.Joints
	Request motion.Request
	Knot    motion.Knot
}

func (op Op) known() bool { return op >= Heartbeat && op < endOfOps }

// mayMove reports whether the operation could start or prolong motion, of the arm or a gripper.
func (op Op) mayMove() bool {
	switch op {
	case Enable, Reset, Resume, Move, Renew, Home, SetOutput, Guide, SetGrip, SetPayload:
		return true
	default:
		return false
	}
}
