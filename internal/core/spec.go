// Package core is the real-time process, and the supervisor's handle on it.
//
// The supervisor starts its own binary again as `armd core`, with three rings and
// two pipes. It writes a Spec to the core's standard input and keeps that open:
// however the supervisor ends, the core sees the pipe close, brakes, disables
// and exits. The core answers the Spec once on its standard output. From then
// on, only the rings carry anything.
package core

import (
	"encoding/gob"
	"io"
	"time"

	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/rt"
	"armd/internal/safety"
	"armd/internal/sim/rig"
)

// Subcommand is the hidden command that must call Main.
const Subcommand = "core"

// The descriptors that the core inherits.
const (
	messageFD = 3 + iota
	statusFD
	trafficFD
)

// The rings' capacities. The statuses outlast the time after which the core gives up on its supervisor.
const (
	messageSlots = 256
	statusSlots  = 1024
	trafficSlots = 8192
)

// A Spec is all that the core is told at its start.
type Spec struct {
	Control  control.Config
	RealTime rt.Settings
	// Simulation puts a simulated cell in place of SocketCAN and GPIO.
	Simulation *Simulation
}

// A Simulation advances one period in each cycle, whatever the wall clock does,
// so no stall of the core shows in it.
type Simulation struct {
	Start kin.Joints
	// Lead is how far the simulation may run ahead of the supervisor before it
	// waits, so no short stall of the supervisor shows in it either.
	Lead time.Duration
	// Patience is how long it then waits. Longer than that is a hang and not a busy
	// machine, and the core deals with it as it would on real drives.
	Patience time.Duration
	// Unpaced runs it as fast as the supervisor follows, and so never with real-time priority.
	Unpaced bool
}

// A Greeting is the core's answer to its Spec.
type Greeting struct {
	Refusal  string   // why it will not run; empty if it does
	RealTime bool     // it has SCHED_FIFO
	Lacks    []string // what it asked the kernel for in vain, each with the remedy
}

// message is one slot of the ring to the core.
type message struct {
	IsAction bool
	Action   rig.Action
	Command  control.Command
}

// specOnPipe is a Spec as gob can carry it: gob refuses nil elements in a slice.
type specOnPipe struct {
	Spec
	Brakes    map[int]safety.Line
	NumBrakes int
}

func writeSpec(w io.Writer, spec *Spec) error {
	brakes := spec.Control.Safety.Wiring.Brakes
	flat := specOnPipe{*spec, map[int]safety.Line{}, len(brakes)}
	flat.Control.Safety.Wiring.Brakes = nil
	for joint, line := range brakes {
		if line != nil {
			flat.Brakes[joint] = *line
		}
	}
	return gob.NewEncoder(w).Encode(flat)
}

func readSpec(r io.Reader) (*Spec, error) {
	var flat specOnPipe
	if err := gob.NewDecoder(r).Decode(&flat); err != nil {
		return nil, err
	}
	wiring := &flat.Control.Safety.Wiring
	for joint := range flat.NumBrakes {
		wiring.Brakes = append(wiring.Brakes, nil)
		if line, wired := flat.Brakes[joint]; wired {
			wiring.Brakes[joint] = &line
		}
	}
	return &flat.Spec, nil
}
