package sim

import (
	"slices"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
)

// Interface is a CAN interface outside the simulation, with a master somewhere behind it.
type Interface interface {
	Receive(in *drives.Inbox)
	Send(out *drives.Outbox)
}

// Bridge puts a cell's drives on CAN interfaces. Like the World, it neither allocates nor reads a clock.
type Bridge struct {
	*World
	Interfaces []Interface // one for each bus, set before the first Step

	in  drives.Inbox
	out drives.Outbox
}

// NewBridge is NewWorld for drives behind interfaces.
//
// The interfaces take the wire's time, so the simulated wire takes none. The master's outputs cannot be seen
// from here, so a brake on an output opens with the drive's torque and closes as that goes.
func NewBridge(robot *kin.Robot, cfg drives.Config, start kin.Joints) (*Bridge, error) {
	cfg.Buses, cfg.Drives = slices.Clone(cfg.Buses), slices.Clone(cfg.Drives)
	for b := range cfg.Buses {
		cfg.Buses[b].BitRate, cfg.Buses[b].QueueLength = 0, drives.MaxReceived
	}
	for j := range cfg.Drives {
		if brake := &cfg.Drives[j].Brake; brake.Kind == drives.OutputBrake {
			brake.Kind, brake.Engage = drives.DriveBrake, 0
		}
	}
	cell, err := NewWorld(robot, &cfg, start)
	if err != nil {
		return nil, err
	}
	return &Bridge{World: cell}, nil
}

// Step runs the drives up to now, hands them the frames that have come, and sends all that they have to say.
func (b *Bridge) Step(now time.Duration) {
	b.Advance(now)
	for bus, iface := range b.Interfaces {
		w := b.wires[bus]
		iface.Receive(&b.in)
		for i := range b.in.N {
			if b.in.Frames[i].ID&drives.FlagError == 0 {
				w.Transmit(b.now, b.in.Frames[i:i+1])
				w.Advance(b.now)
			}
		}
		w.Receive(&b.in)
		for answers := b.in.Frames[:b.in.N]; len(answers) > 0; answers = answers[b.out.N:] {
			b.out.N = copy(b.out.Frames[:], answers)
			iface.Send(&b.out)
		}
	}
}
