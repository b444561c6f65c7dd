package drives

// Code names a kind of problem.
type Code uint8

// The problems of one drive, then those of a bus.
const (
	OK             Code = iota
	Missing             // the drive does not answer
	FeedbackLost        // no position for too many cycles; Detail counts them
	FeedbackFrozen      // the cyclic position stands still while the drive's own has moved by Value
	EncoderJump         // the position changed by Value in one sample
	DriveFault          // Detail is the drive's error code
	DriveFollowing      // the drive reports that it cannot follow its targets
	Rebooted            // the drive restarted
	LeftState           // it dropped out of operation unasked; Detail is its status
	EnableFailed        // it did not take up torque in time; Detail is its status
	SetupRefused        // it aborted access to object Index:Sub; Detail is the abort code
	SetupMismatch       // object Index:Sub reads Detail, which is not what armd needs
	Unsupported         // it lacks the mode that the cell asks for; Detail is its list of modes
	NoWatchdog          // it cannot be made to stop when armd dies; Index:Sub and Detail say why
	HomingFailed        // Detail is its status; Value is the joint's speed if that was too high
	StillOn             // it was told to switch off, and kept its torque; Detail is its status
	BusOff              // the CAN controller left the bus
	BusErrors           // too many errors; Detail is its class bits, Sub its controller state
	QueueFull           // the transmit queue takes no frames
	InterfaceDown       // the interface is down or gone
	SecondMaster        // someone else commands the drives; Detail is the frame's identifier
	NumCodes            // the number of codes
)

var codeNames = [NumCodes]string{
	"", "drive_missing", "feedback_lost", "feedback_frozen", "encoder_jump", "drive_fault", "following_error",
	"drive_rebooted", "drive_left_state", "enable_failed", "drive_setup_refused", "drive_setup_mismatch",
	"drive_mode_unsupported", "drive_no_watchdog", "homing_failed", "drive_still_on",
	"bus_off", "bus_errors", "tx_queue_full", "interface_down", "second_master",
}

// String is the code's stable name.
func (c Code) String() string {
	if c >= NumCodes {
		return "unknown_problem"
	}
	return codeNames[c]
}

// OfBus reports whether the problem is a whole bus's rather than one drive's.
func (c Code) OfBus() bool { return c >= BusOff }

// Problem is something wrong with a drive or a bus, as numbers. protocols.Describe makes a sentence of it.
type Problem struct {
	Code        Code
	Joint       uint8 // from 0; meaningless for a bus's problem
	Bus         uint8
	Sub         uint8
	Together    bool // every drive of the bus fell silent at once
	Calibrating bool // a Missing drive answers, but is busy with its own start-up
	Index       uint16
	Detail      uint32
	Value       float64 // rad or m
}
