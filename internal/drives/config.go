package drives

import (
	"fmt"
	"strings"
	"time"
	"unicode"
)

// Defaults of a cell's drive settings.
const (
	DefaultBitRate      = 1_000_000
	DefaultQueueLength  = 10 // Linux's txqueuelen for CAN
	DefaultMasterNode   = 127
	DefaultWatchdog     = 100 * time.Millisecond
	DefaultMissedMoving = 2
	DefaultMissedAtRest = 10
)

// WatchdogCycles is the shortest watchdog, in cycles.
const WatchdogCycles = 4

// Config describes a cell's buses and drives. It is plain data.
type Config struct {
	Period   time.Duration // of the control loop
	Watchdog time.Duration // a drive stops itself after this long without a sign of life from armd
	// The most cycles in a row without feedback that are ridden through. A stalled host runs no cycles,
	// so a stall does not count against them.
	MissedMoving, MissedAtRest int

	Buses   []Bus
	Drives  []Drive  // one for each joint, in the robot's order, and then the auxiliary ones
	Gripper *Gripper // nil if the cell has none

	MarkedPose []float64 // the joint positions at the arm's mastering marks; nil if it has none
	MarkedAs   string    // that pose in words, for whoever puts the arm in it
	Imagined   bool      // the cell file describes no drives, and these exist only in simulation
	Irregular  bool      // cycles may wait for their answers, so no drive is to expect them on time
}

// Bus is one CAN interface. All drives on it speak the same protocol.
type Bus struct {
	Interface   string
	BitRate     int    // bit/s
	DataBitRate int    // bit/s of a CAN FD frame's data; 0 on a classic bus
	QueueLength int    // frames that the interface's transmit queue holds
	MasterNode  uint8  // armd's own CANopen node id, for its heartbeat
	Simulate    Quirks // of its simulated adapter
}

// FrameFlags are those of the frames that armd sends on the bus.
func (b *Bus) FrameFlags() uint8 {
	if b.DataBitRate > 0 {
		return FD | BitRateSwitch
	}
	return 0
}

// CheckInterfaceName refuses a name that Linux would not give a network interface.
func CheckInterfaceName(name string) error {
	const longest = 15
	forbidden := func(r rune) bool { return r == '/' || r == ':' || r == ' ' || !unicode.IsPrint(r) }
	if name == "" || len(name) > longest || strings.ContainsFunc(name, forbidden) {
		return fmt.Errorf("%.40q is not the name of a network interface, such as can0; \"ip link show\" lists them", name)
	}
	return nil
}

// Drive is the drive of one joint. Joint position = Sign × counts / CountsPerUnit + Offset.
type Drive struct {
	Joint    string // the joint's name, for messages
	Protocol string // a name in the table of protocols: "cia402", "odrive"
	Variant  string // one of the protocol's variants: "csp" or "interpolated"; "0.6" or "0.5"
	Bus      int    // index into Config.Buses
	Node     uint8
	ReplyID  uint16 // the identifier on which it answers, where that is a setting

	CountsPerUnit float64 // the drive's position units (counts; motor turns for ODrive) in a radian or metre
	CountsPerTurn float64 // those in a turn of the motor; 0 if the cell does not say
	Sign          float64 // +1 or −1
	Offset        float64 // rad or m
	Referenced    bool    // Offset is known to be right, so no homing or mastering is needed
	Wrap          Range   // where the count wraps; zero leaves that to the protocol

	Auxiliary       bool // it is no joint of the arm, as a gripper is not: the arm is referenced without it
	Prismatic       bool
	Centre          float64 // middle of the joint's range: a wrapping count is first taken on the lap nearest it
	Travel          float64 // the length of that range
	MaxSpeed        float64 // the joint's speed limit: feedback that moves much faster has jumped
	MaxAcceleration float64 // its acceleration limit, for the time that a stop may take
	FollowingWindow float64 // rad or m, for the drive's own following-error check; 0 leaves the drive's setting

	Motor    Motor
	SinkTime time.Duration // its protocol's

	Brake            Brake
	Homing           *Homing // nil if the joint is not homed
	NodeGuarding     bool    // its watchdog is fed by CANopen guard requests, not by heartbeats
	AcceptNoWatchdog bool    // run even if the drive cannot be made to stop when armd dies
	DeviceFile       string  // path of the drive's EDS or DCF file, or empty
	Startup          []Write // written after armd's own settings, in order

	AcceptNoFollowBit bool   // a CiA 402 drive follows its targets without saying so in statusword bit 12
	NoIdleWatchdog    bool   // an ODrive's watchdog runs only in closed loop, so the set-up cannot prove it
	Simulate          Quirks // of its simulation
}

// RefuseCANopenKeys is for the Validate of a protocol that has no homing, object dictionary or wrapping count.
func (d *Drive) RefuseCANopenKeys() error {
	if d.Homing != nil || d.DeviceFile != "" || len(d.Startup) > 0 || d.Wrap.Span != 0 || d.NodeGuarding {
		return fmt.Errorf("homing, device_file, startup, wrap and node_guarding are not for %s drives; remove them", d.Protocol)
	}
	return nil
}

// Counts converts a joint position to the drive's units, before any wrapping.
func (d *Drive) Counts(position float64) float64 {
	return (position - d.Offset) * d.Sign * d.CountsPerUnit
}

// Position converts the drive's units to a joint position.
func (d *Drive) Position(counts float64) float64 {
	return counts*d.Sign/d.CountsPerUnit + d.Offset
}

// Range is the interval [Min, Min+Span) in which a drive reports and takes positions. A zero Span never wraps.
type Range struct{ Min, Span float64 }

// BrakeKind says who works a joint's holding brake.
type BrakeKind uint8

// The kinds of brake.
const (
	// NoBrake leaves the joint free without torque.
	NoBrake BrakeKind = iota
	// DriveBrake is worked by the drive: it opens with torque, and when told to stop the drive closes it and
	// keeps its torque until it holds.
	DriveBrake
	// OutputBrake is worked by armd through a GPIO line, from [Rack.OpenBrakes].
	OutputBrake
)

// Brake is a joint's holding brake.
type Brake struct {
	Kind    BrakeKind
	Release time.Duration // from the order to open until the joint is free
	Engage  time.Duration // from the order to close until the brake holds
}

// Homing is a drive's own search for its reference point (CiA 402 mode 6).
type Homing struct {
	Order        int     // joints home one at a time, lowest first
	Method       int8    // object 0x6098
	Speed        float64 // towards the switch, rad/s or m/s
	CreepSpeed   float64 // towards the zero
	Acceleration float64
	Position     float64 // the joint's position at the reference point
	Timeout      time.Duration

	// The drive's own units, in counts a second and counts/s². Zero leaves it to the drive to say.
	SpeedUnit, AccelerationUnit float64
}

// Write is a value for one object of a CANopen drive.
type Write struct {
	Index uint16
	Sub   uint8
	Size  uint8  // 1 to 4 bytes
	Value uint32 // two's complement in the low Size bytes
}
