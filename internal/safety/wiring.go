package safety

import (
	"fmt"
	"time"
)

// Levels holds one bit for each input, or for each output, after polarity. A set
// input bit is a closed contact, so a broken wire reads as stop.
type Levels uint32

// The inputs. Each switch has a bit for either channel.
const (
	EStopA Levels = 1 << iota // closed while the button is out
	EStopB
	EnablingA // closed in the middle position only
	EnablingB
	DoorA // closed with the door
	DoorB
	KeyAuto      // closed in automatic mode
	ResetPressed // closed while pressed
)

// The outputs.
const (
	Heartbeat Levels = 1 << iota // toggled by the cycle, for a watchdog relay
	Permit                       // the drives may have power
	FaultLamp
	firstBrake
)

// MaxGeneral is how many general inputs a cell may have, and how many outputs.
const MaxGeneral = 16

// General returns the bit of a general input or output, by its place in the Wiring.
func General(index int) Levels { return 1 << (16 + index) }

// BrakeRelease returns the output that opens a joint's brake.
func BrakeRelease(joint int) Levels { return firstBrake << joint }

// Has reports whether all of the bits are set.
func (l Levels) Has(bits Levels) bool { return l&bits == bits }

// With returns the levels with the bits set or cleared.
func (l Levels) With(bits Levels, on bool) Levels {
	if on {
		return l | bits
	}
	return l &^ bits
}

// A Bias is an input's pull resistor.
type Bias uint8

// The biases.
const (
	PullInactive Bias = iota // toward the inactive level, so that a loose wire reads as open
	PullUp
	PullDown
	NoBias // the board has its own resistor
	BiasAsIs
)

// A Line is a GPIO line, found by Name or else by Chip and Offset.
type Line struct {
	Name      string
	Chip      string
	Offset    int
	ActiveLow bool
	Bias      Bias
	Debounce  time.Duration
}

// String says where the line is.
func (l Line) String() string {
	if l.Name != "" {
		return fmt.Sprintf("%q", l.Name)
	}
	return fmt.Sprintf("%s:%d", l.Chip, l.Offset)
}

// A Switch is a safety switch with one or two channels, or none if it is not wired.
type Switch struct {
	Channels    []Line
	Discrepancy time.Duration // how long two channels may disagree
}

// A Signal is a general input or output, which programs use by name.
type Signal struct {
	Name string
	Line Line
}

// Wiring says which GPIO lines the cell has. A switch that is not wired counts as
// permitting motion.
type Wiring struct {
	EStop, Enabling, Door Switch
	Key, Reset            *Line

	Heartbeat, Permit, FaultLamp *Line
	Brakes                       []*Line // by joint; nil where the drive runs the brake

	Inputs, Outputs []Signal
	Indicators      [NumIndications]Levels // the general output that carries each, or zero
}

// A Pin ties a line to its bit in Levels.
type Pin struct {
	Role string // for messages
	Bit  Levels
	Line Line
}

type pins []Pin

func (p *pins) add(role string, bit Levels, line *Line) {
	if line != nil {
		*p = append(*p, Pin{role, bit, *line})
	}
}

func (p *pins) addSwitch(role string, channelA Levels, s Switch) {
	for i := range s.Channels {
		p.add(role, channelA<<i, &s.Channels[i])
	}
}

func (p *pins) addGeneral(kind string, signals []Signal) {
	for i, s := range signals {
		p.add(kind+" "+s.Name, General(i), &s.Line)
	}
}

// InputPins lists the wired inputs. It allocates.
func (w *Wiring) InputPins() []Pin {
	var p pins
	p.addSwitch("emergency stop", EStopA, w.EStop)
	p.addSwitch("enabling switch", EnablingA, w.Enabling)
	p.addSwitch("guard door", DoorA, w.Door)
	p.add("mode key", KeyAuto, w.Key)
	p.add("reset button", ResetPressed, w.Reset)
	p.addGeneral("input", w.Inputs)
	return p
}

// OutputPins lists the wired outputs. It allocates.
func (w *Wiring) OutputPins() []Pin {
	var p pins
	p.add("heartbeat", Heartbeat, w.Heartbeat)
	p.add("drive-power permit", Permit, w.Permit)
	p.add("fault lamp", FaultLamp, w.FaultLamp)
	for joint, line := range w.Brakes {
		p.add(fmt.Sprintf("brake of joint %d", joint+1), BrakeRelease(joint), line)
	}
	p.addGeneral("output", w.Outputs)
	return p
}

// Warnings says which safety switches the cell does without, for every start. It allocates.
func (w *Wiring) Warnings() []string {
	if len(w.EStop.Channels)+len(w.Enabling.Channels)+len(w.Door.Channels) == 0 {
		return []string{"this cell has no safety wiring: armd sees no emergency stop, enabling switch or guard door"}
	}
	var warnings []string
	warn := func(s Switch, text string) {
		if len(s.Channels) == 0 {
			warnings = append(warnings, text)
		}
	}
	warn(w.EStop, "no emergency stop is wired to armd")
	warn(w.Enabling, "no enabling switch is wired: manual mode moves without one")
	warn(w.Door, "no guard door is wired: automatic mode moves with people in reach")
	return warnings
}
