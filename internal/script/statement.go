// Package script reads armd's command language, which serves the command line,
// the API, stored programs and dry runs alike.
//
// The package knows no robot and no stored name: it turns text into statements
// and leaves their meaning to package interp, whose table of lines is also the grammar.
package script

import (
	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/safety"
)

// A Line is one command of a script.
type Line struct {
	Number     int    // from 1
	Text       string // as typed, without its comment
	Try        bool   // carry on if it is refused or ends in a fault
	Background bool   // it ends in "&": do not wait for the arm
	Statement  Statement
}

// A Statement is what a line asks for: one of this package's types.
type Statement any

// A Verb is a line of one word.
type Verb string

// The lines of one word.
const (
	Enable  Verb = "enable"
	Disable Verb = "disable"
	Reset   Verb = "reset"
	Stop    Verb = "stop"
	Pause   Verb = "pause"
	Resume  Verb = "resume"
	Home    Verb = "home"
	Where   Verb = "where"
)

// Mode chooses between manual and automatic mode.
type Mode struct{ Auto bool }

// Override scales the speed of all motion by a fraction from 0.01 to 1.
type Override struct{ Fraction float64 }

// A Space is the set of axes that a jog moves along.
type Space string

// The spaces of a jog.
const (
	Joints    Space = "joint"
	World     Space = "world"
	ToolFrame Space = "tool"
	UserFrame Space = "frame"
	Cylinder  Space = "cylinder"
	Elbow     Space = "elbow"
)

// A Jog moves one or more axes at given speeds. With neither For nor By it is
// held until something ends it.
type Jog struct {
	Space Space
	Frame string // the name of a UserFrame
	Axes  []JogAxis
	For   float64 // s
	By    float64 // m or rad, positive; the only axis's speed gives the direction
}

// A JogAxis is one pressed key of a jog.
type JogAxis struct {
	Joint   string  // in joint space: a number from 1, or a name
	Index   int     // otherwise: the place in x y z rx ry rz, or in r theta z
	Speed   float64 // m/s or rad/s, signed
	Angular bool
}

// A Target is where a motion goes: a point, a pose or joint values. Offset moves a point, or
// if there is none, the pose from which the move starts.
type Target struct {
	Point  string
	Pose   *spatial.Target
	Joints []units.Quantity // only the robot knows which are angles
	Offset *kin.Pose        // along and about the axes of the line's frame
}

// Relative reports a target that is measured from where the move starts.
func (t Target) Relative() bool { return t.Offset != nil && t.Point == "" }

// Servo tracks a Cartesian setpoint with closed-loop IK.
type Servo struct {
	To    Target
	Frame string // as in a Move
}

// A Shape is the form of a move's path.
type Shape string

// The shapes of a move.
const (
	JointMove  Shape = "movej"
	LinearMove Shape = "movel"
	ArcMove    Shape = "movec"
)

// A Move goes to a target along a path that is checked before the arm starts.
type Move struct {
	Shape  Shape
	Via    Target // of an ArcMove
	To     Target
	Speed  Speed
	Blend  float64 // m; zero stops at the target
	Frame  string  // the user frame of typed poses and offsets; for offsets it may be ToolFrame
	Config string  // the label of the IK solution that a JointMove takes
	Angle  float64 // rad for which an ArcMove goes on; zero ends it at To
}

// A Speed is a move's speed. At most one field is set.
type Speed struct {
	Fraction float64 // of the joints' limits
	Linear   float64 // m/s
	Angular  float64 // rad/s
}

// Wait lets time pass.
type Wait struct{ Seconds float64 }

// WaitRest waits until the arm is at rest.
type WaitRest struct{}

// WaitInput waits until a general input has a level.
type WaitInput struct {
	Name    string
	On      bool
	Timeout float64 // s; zero waits for ever
}

// Output sets a general output.
type Output struct {
	Name string
	On   bool
}

// Expect fails unless the arm is in a state, for a reason if one is given.
type Expect struct {
	State  safety.State
	Reason string
}

// Play runs a stored program.
type Play struct {
	Program string
	From    int // the line to start at; zero for the first
}

// Step runs one line of a stored program: the first of Program, or if that is
// empty, the next of the program that is paused.
type Step struct{ Program string }

// A Kind is a kind of named thing that the cell stores.
type Kind string

// The kinds of stored thing.
const (
	Point    Kind = "point"
	Frame    Kind = "frame"
	Tool     Kind = "tool"
	Program  Kind = "program"
	Variable Kind = "variable"
)

// Teach stores where the arm is as a point.
type Teach struct {
	Name  string
	Frame string // the user frame that the point is to move with; empty for none
}

// List lists the stored things of a kind.
type List struct{ Kind Kind }

// Show shows one stored thing.
type Show struct {
	Kind Kind
	Name string
}

// Rename renames a stored thing.
type Rename struct {
	Kind     Kind
	From, To string
}

// Delete deletes a stored thing.
type Delete struct {
	Kind Kind
	Name string
}

// KeepPart mends a point whose pose and joints disagree, by keeping one and computing the other.
type KeepPart struct {
	Pose bool   // keep the pose; otherwise the joints
	Name string // "all" stands for every point, unless one has that name
}

// Define stores a tool or a frame from a typed pose.
type Define struct {
	Kind Kind
	Name string
	Pose kin.Pose
}

// Fit stores a tool or a frame computed from taught points.
type Fit struct {
	Kind   Kind
	Name   string
	Points []string
}

// UseTool selects a named tool, or the robot file's own if Name is empty.
type UseTool struct{ Name string }

// Check checks a stored program and moves nothing.
type Check struct{ Program string }

// Abandon forgets the place of the program that was interrupted.
type Abandon struct{}

// Master declares that the arm stands at its marked pose: these joint values,
// or if there are none, the configured ones.
type Master struct{ Joints []units.Quantity }

// Probe moves one joint a little and back, or each in turn if Joint is empty.
type Probe struct{ Joint string }

// SimSwitch works a switch of the simulated cell.
type SimSwitch struct {
	Switch string // estop, enabling, door, key, reset or input
	Input  string // the name of a general input
	On     bool   // for the door, closed; for the key, automatic
}

// A SimVerb is one thing that a simulated drive or bus can be told.
type SimVerb struct {
	Subject  string // "drive" or "bus"
	Word     string
	Argument SimArgument
	Code     int // the simulator's own number for it
}

// A SimArgument is what follows a SimVerb.
type SimArgument uint8

// The kinds of argument.
const (
	NoArgument SimArgument = iota
	DistanceArgument
	FractionArgument
	IndexArgument // of the object dictionary, such as 0x1A00
)

// SimFault does something to a simulated drive or bus.
type SimFault struct {
	Verb   SimVerb
	Which  string // a drive's joint, by number or name; a bus's number, or empty for all
	Amount units.Quantity
}

// SimStall keeps the simulated host from running cycles for a time.
type SimStall struct{ Seconds float64 }

// Malformed stands for a line under "try" whose arguments could not be read.
type Malformed struct{ Err error }
