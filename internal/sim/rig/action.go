// Package rig is a whole cell in virtual time: the real core, joined to simulated
// drives, wires and switches. It serves dry runs, tests and the demo. A step does
// not allocate, and the same commands and actions always give the same run.
package rig

import (
	"time"

	"armd/internal/safety"
	"armd/internal/sim"
)

// An Action is one `sim` line. It is plain data. Exactly one of Plant, Force, Contacts
// and Stall is set.
type Action struct {
	Plant sim.Action // on a drive or a bus
	Force sim.Force  // on the arm or its gripper

	Contacts safety.Levels // inputs to open or close
	Closed   bool

	Stall time.Duration // the host runs no cycle for this long
}

// MaxStall is the longest stall of the host that can be simulated.
const MaxStall = time.Minute

// EStop presses or releases the emergency stop.
func EStop(pressed bool) Action {
	return Action{Contacts: safety.EStopA | safety.EStopB, Closed: !pressed}
}

// Enabling holds or lets go the enabling switch.
func Enabling(held bool) Action {
	return Action{Contacts: safety.EnablingA | safety.EnablingB, Closed: held}
}

// Door opens or closes the guard door.
func Door(open bool) Action { return Action{Contacts: safety.DoorA | safety.DoorB, Closed: !open} }

// Key turns the mode key.
func Key(auto bool) Action { return Action{Contacts: safety.KeyAuto, Closed: auto} }

// ResetButton presses or releases the reset button.
func ResetButton(pressed bool) Action { return Action{Contacts: safety.ResetPressed, Closed: pressed} }

// Input sets a general input, by its place in the wiring.
func Input(index int, on bool) Action { return Action{Contacts: safety.General(index), Closed: on} }

// Wiring returns a cell's wiring as it is in simulation, where there is always an
// emergency stop, an enabling switch, a door and a reset button. The key is there
// only if the cell has one. A cell with no general inputs and outputs gets a few.
func Wiring(w safety.Wiring) safety.Wiring {
	for _, s := range []*safety.Switch{&w.EStop, &w.Enabling, &w.Door} {
		if len(s.Channels) == 0 {
			s.Channels = []safety.Line{{}}
		}
	}
	if w.Reset == nil {
		w.Reset = &safety.Line{}
	}
	if len(w.Inputs)+len(w.Outputs) == 0 {
		w.Inputs = []safety.Signal{{Name: "part"}, {Name: "in1"}, {Name: "in2"}}
		w.Outputs = []safety.Signal{{Name: "gripper"}, {Name: "out1"}, {Name: "out2"}}
	}
	return w
}
