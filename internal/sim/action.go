package sim

import (
	"fmt"
	"strconv"
)

// Action is one thing done to the simulated cell: a `sim drive` or `sim bus` line. It is plain data.
type Action struct {
	Kind Kind
	// Target is the joint of a drive action or the bus of a bus action, from 0. AllBuses is allowed for the latter.
	Target int8
	// Value is the line's argument, if it has one: see Argument.
	Value float64
}

// AllBuses is the Target of a bus action that names no bus.
const AllBuses = -1

// Kind says what an Action does. Verbs describes each.
type Kind uint8

// The kinds of action. The zero Kind is none.
const (
	DriveMute Kind = iota + 1
	DriveUnmute
	DriveUnplug
	DrivePlug
	DriveFault
	DriveReboot
	DriveQuit
	DriveJam
	DriveFree
	DriveFreeze
	DriveThaw
	DriveJump
	DriveSlip
	DriveSag
	DriveStiction
	DriveBacklash
	DriveRefuse
	DriveIgnore
	DriveAccept
	BusOff
	BusOn
	BusDown
	BusBlock
	BusUnpower
	BusDrop
	BusErrors
	BusGarbage
	BusIntruder
)

// Argument is what follows a verb.
type Argument uint8

// The kinds of argument.
const (
	NoArgument  Argument = iota
	Distance             // radians, or metres on a prismatic joint
	Fraction             // 0 to 1, typed as a percentage
	ObjectIndex          // an index of the object dictionary, such as 0x1A00
)

// Verb describes one kind of action as a script spells it: sim drive JOINT WORD [ARGUMENT], or
// sim bus [NUMBER] WORD [ARGUMENT].
type Verb struct {
	Kind     Kind
	Subject  string // "drive" or "bus"
	Word     string
	Argument Argument
	Summary  string
}

// Verbs lists every action, in the order of their Kinds.
var Verbs = [...]Verb{
	{DriveMute, "drive", "mute", NoArgument, "the drive sends nothing, but still listens"},
	{DriveUnmute, "drive", "unmute", NoArgument, "ends mute"},
	{DriveUnplug, "drive", "unplug", NoArgument, "the drive neither sends nor hears"},
	{DrivePlug, "drive", "plug", NoArgument, "ends unplug"},
	{DriveFault, "drive", "fault", NoArgument, "the drive trips on over-current, once"},
	{DriveReboot, "drive", "reboot", NoArgument, "the drive restarts with its factory settings and is deaf at first"},
	{DriveQuit, "drive", "quit", NoArgument, "the drive stops and switches off by itself, with no error"},
	{DriveJam, "drive", "jam", NoArgument, "the joint cannot move"},
	{DriveFree, "drive", "free", NoArgument, "ends jam"},
	{DriveFreeze, "drive", "freeze", NoArgument, "the drive goes on reporting the position that it has now"},
	{DriveThaw, "drive", "thaw", NoArgument, "ends freeze"},
	{DriveJump, "drive", "jump", Distance, "the encoder's reading jumps; the joint does not"},
	{DriveSlip, "drive", "slip", Distance, "the joint is forced to move, brake or no brake"},
	{DriveSag, "drive", "sag", Distance, "the servo settles this far below its target"},
	{DriveStiction, "drive", "stiction", Distance, "the joint sticks until it is this far from its target, and then slips half of the way"},
	{DriveBacklash, "drive", "backlash", Distance, "there is this much play between the motor and the joint, where the encoder is"},
	{DriveRefuse, "drive", "refuse", ObjectIndex, "the drive aborts SDO writes to this object"},
	{DriveIgnore, "drive", "ignore", ObjectIndex, "the drive leaves SDO writes to this object unanswered"},
	{DriveAccept, "drive", "accept", NoArgument, "ends refuse and ignore"},
	{BusOff, "bus", "off", NoArgument, "the host's CAN controller goes bus-off"},
	{BusOn, "bus", "on", NoArgument, "ends off, down, block, unpower and intruder"},
	{BusDown, "bus", "down", NoArgument, "the network interface is taken down"},
	{BusBlock, "bus", "block", NoArgument, "the host's frames stay in its transmit queue, which fills"},
	{BusUnpower, "bus", "unpower", NoArgument, "the drives lose all power; queued frames go out when it returns"},
	{BusDrop, "bus", "drop", Fraction, "this share of the frames is lost"},
	{BusErrors, "bus", "errors", Fraction, "this share of the frames ends in an error frame and is sent again"},
	{BusGarbage, "bus", "garbage", Fraction, "this share of the frames is followed by a short, malformed or foreign one"},
	{BusIntruder, "bus", "intruder", NoArgument, "a second master starts to send"},
}

// Known reports whether k is one of the kinds above.
func (k Kind) Known() bool { return k > 0 && int(k) <= len(Verbs) }

// OnBus reports whether an action of this kind targets a bus, and not a drive.
func (k Kind) OnBus() bool { return k >= BusOff }

// String returns the script line that repeats the action exactly.
func (a Action) String() string {
	if !a.Kind.Known() {
		return fmt.Sprintf("# unknown sim action %d", a.Kind)
	}
	verb := Verbs[a.Kind-1]
	line := "sim " + verb.Subject
	if a.Target != AllBuses {
		line += " " + strconv.Itoa(int(a.Target)+1)
	}
	line += " " + verb.Word
	switch verb.Argument {
	case Distance:
		line += " " + strconv.FormatFloat(a.Value, 'f', -1, 64)
	case Fraction:
		line += " " + strconv.FormatFloat(100*a.Value, 'f', -1, 64) + "%"
	case ObjectIndex:
		line += fmt.Sprintf(" 0x%04X", int(a.Value))
	case NoArgument:
	}
	return line
}
