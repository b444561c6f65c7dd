package drives

import "time"

// Protocol is one entry in the table of protocols. None of its functions runs in the core.
type Protocol struct {
	Name             string
	Variants         []string // the first is the default
	VariantKey       string   // what a cell file calls the variant
	MinNode, MaxNode uint8
	CountsPerTurn    float64       // position units in a turn of the motor, if the protocol fixes that
	Geared           bool          // that turn is one of the output shaft, so a joint needs no scale
	Wrap             Range         // where positions wrap, unless the cell or the drive says otherwise
	Motors           []MotorModel  // those that a cell may name, if the drives are torque motors
	ReplyOffset      uint16        // what makes a node id its usual reply id, if that is a setting
	FD               bool          // it can use CAN FD
	TellsRanges      bool          // the master reads each motor's ranges from it
	Gripper          OwnGripper    // zero if it has none
	SinkTime         time.Duration // the longest that it lowers the arm by itself, when it is told to settle

	// Validate refuses a drive's settings that the protocol cannot honour.
	Validate func(cfg *Config, d *Drive) error
	// Traffic lists the frames on a bus that carries these drives, in both directions.
	Traffic func(cfg *Config, drives []*Drive) []Flow
	// NewMaster returns the master of one bus.
	NewMaster func(cfg *Config, bus *Bus, axes []*Axis) Master
	// Explain words the protocol's own part of a problem: an error code, an abort or a status. It may return "".
	Explain func(d *Drive, p Problem) string
	// ExplainBus gives a likely cause of a bus's problem that is the protocol's own, or "". It may be nil.
	ExplainBus func(code Code) string
	// Reword says what happened and what to do, where the usual sentence for the problem's code would mislead.
	// It may be nil, or return "".
	Reword func(d *Drive, p Problem) (what, remedy string)
	// Warnings words the bits of [Axis.Skipped]. It may be nil.
	Warnings func(d *Drive, skipped uint32) []string
	// Scan finds the protocol's nodes on a bus, given the frames overheard on it, and enables nothing. It may be nil.
	Scan func(port Port, overheard []Frame) ([]Node, error)
	// Gauge reads one drive, and Zero makes one that has no torque count from where it stands, for good. Both may be nil.
	Gauge func(port Port, d *Drive) (Reading, error)
	Zero  func(port Port, d *Drive) error
}

// Master speaks one protocol to all the drives of one bus. It talks to the rack through their [Axis] values.
type Master interface {
	// Receive takes one frame from the bus. It is never given an error frame, or one that is too long for its kind.
	Receive(now time.Duration, f *Frame) Verdict
	// Send adds this cycle's frames: first the cyclic ones, then whatever spare allows.
	Send(now time.Duration, out *Outbox, spare *Spare)
}

// Verdict is what a master made of a frame.
type Verdict uint8

// The verdicts.
const (
	Accepted  Verdict = iota
	Foreign           // not from one of the cell's drives
	Malformed         // from one of them, but of the wrong length or content
	Rival             // a command to them that only their master may send
)

// Request is what the rack asks of a drive.
type Request uint8

// What a drive can be asked.
const (
	SwitchOff Request = iota // no torque, at once
	Settle                   // from rest: close the drive's own brake if it has one, then drop torque
	QuickStop                // brake on the drive's own ramp, ignoring targets, then as Settle
	Follow                   // follow [Axis.Target], with [Axis.FeedForward] where the protocol has it
	Home                     // with torque on, search for the reference point
)

// State is what a master knows of a drive.
type State uint8

// The states of a drive.
const (
	Absent      State = iota // it has not answered since the start or the last restart
	Configuring              // it answers, and is being set up and cleared of old faults
	Idle                     // set up, with its watchdog armed, and without torque
	Energised                // it has torque, but is not following targets
	Following                // it has torque and follows targets
)

var stateNames = [...]string{"absent", "configuring", "idle", "energised", "following"}

// String is the state's stable name.
func (s State) String() string { return stateNames[min(int(s), len(stateNames)-1)] }
