// Package sim simulates an arm's drives, wires and joints, in a time that the caller gives. The same cell
// serves dryrun, the demo, the tests and, through a [Bridge], real CAN interfaces.
//
// A cycle is Advance, Receive, the controller, Transmit. After NewCell nothing allocates, and the same calls
// give the same results, so a Cell may run in the core.
package sim

import (
	"fmt"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/eds"
	"armd/internal/format/text"
	"armd/internal/kin"
	"armd/internal/sim/plant"
	"armd/internal/sim/sim402"
	"armd/internal/sim/simodrive"
	"armd/internal/sim/wire"
)

// drive is a simulated drive of any protocol.
type drive interface {
	wire.Node
	Advance(now time.Duration)
	Supply(on bool)
	Fault()
	Reboot()
	Quit()
	Freeze(frozen bool)
}

// obstructable is a drive that has an object dictionary.
type obstructable interface {
	Obstruct(index uint16, silently bool)
}

// station is one joint with its drive.
type station struct {
	drive drive
	joint *plant.Joint
	port  *wire.Port
	bus   int

	outputBrake          bool
	unplugged, unpowered bool
}

// Truth is what is really happening at a joint.
type Truth = plant.Truth

// Cell is the simulated hardware of one arm.
type Cell struct {
	stations []station
	wires    []*wire.Wire
	now      time.Duration
	permit   bool
}

// NewCell returns the hardware that cfg describes, just switched on at time 0, with the arm at start.
// Each drive holds the target 0, as real ones do.
func NewCell(robot *kin.Robot, cfg *drives.Config, start kin.Joints) (*Cell, error) {
	if len(cfg.Drives) != len(robot.Joints) {
		return nil, fmt.Errorf("%d drives cannot move %d joints; give each joint one drive", len(cfg.Drives), len(robot.Joints))
	}
	c := &Cell{permit: true}
	for b, bus := range cfg.Buses {
		c.wires = append(c.wires, wire.New(bus.BitRate, bus.QueueLength, uint64(b)))
	}
	for j, d := range cfg.Drives {
		s := station{
			joint: plant.NewJoint(robot.Joints[j], d.Brake, start[j]), port: c.wires[d.Bus].NewPort(),
			bus: d.Bus, outputBrake: d.Brake.Kind == drives.OutputBrake,
		}
		var err error
		if s.drive, err = newDrive(cfg, d, s.joint, s.port); err != nil {
			return nil, fmt.Errorf("%s: %w", cfg.Name(j), err)
		}
		c.wires[d.Bus].Attach(s.port, s.drive)
		c.stations = append(c.stations, s)
	}
	return c, nil
}

func newDrive(cfg *drives.Config, d drives.Drive, joint *plant.Joint, port *wire.Port) (drive, error) {
	switch d.Protocol {
	case "cia402":
		sheet, err := readSheet(d.DeviceFile)
		if err != nil {
			return nil, err
		}
		return sim402.New(d, sheet, joint, port), nil
	case "odrive":
		if d.AcceptNoWatchdog {
			return simodrive.New(d, 0, joint, port), nil
		}
		return simodrive.New(d, cfg.Watchdog, joint, port), nil
	}
	return nil, fmt.Errorf("there is no simulated drive for the protocol %q", d.Protocol)
}

func readSheet(path string) (*eds.File, error) {
	if path == "" {
		return nil, nil
	}
	content, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return eds.Parse(path, content)
}

// longestStep keeps the drives' timers and joints going while the host is stalled.
const longestStep = time.Millisecond

// Advance runs the hardware up to now.
func (c *Cell) Advance(now time.Duration) {
	for {
		c.now = max(c.now, min(now, c.now+longestStep))
		for _, w := range c.wires {
			w.Advance(c.now)
		}
		for i := range c.stations {
			if s := &c.stations[i]; s.unpowered {
				s.joint.Advance(c.now)
			} else {
				s.drive.Advance(c.now)
			}
		}
		if c.now >= now {
			return
		}
	}
}

// Receive fills each bus's inbox with what has reached the host since the last call.
func (c *Cell) Receive(rx *drives.Received) {
	for b, w := range c.wires {
		w.Receive(&rx[b])
	}
}

// Transmit queues the host's frames.
func (c *Cell) Transmit(tx *drives.Sent) {
	for b, w := range c.wires {
		w.Transmit(c.now, tx[b].Frames[:tx[b].N])
	}
}

// SetPermit switches the motors' power, as the relay behind the drive-power permit does. It starts on.
func (c *Cell) SetPermit(on bool) {
	if on == c.permit {
		return
	}
	c.permit = on
	for i := range c.stations {
		c.stations[i].drive.Supply(on)
	}
}

// SetBrake works a joint's brake if it is wired to an output, and otherwise does nothing.
func (c *Cell) SetBrake(joint int, release bool) {
	if s := &c.stations[joint]; s.outputBrake {
		s.joint.ReleaseBrake(release)
	}
}

// Truth is the real state of a joint, counted from 0.
func (c *Cell) Truth(joint int) Truth { return c.stations[joint].joint.Truth() }

// Tap shows see every frame on one bus, at the time of its last bit.
func (c *Cell) Tap(bus int, see func(at time.Duration, f drives.Frame, fromHost bool)) {
	c.wires[bus].Tap = see
}

// Now is the time up to which the hardware has run.
func (c *Cell) Now() time.Duration { return c.now }
