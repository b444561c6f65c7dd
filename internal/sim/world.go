// Package sim simulates an arm's drives, wires and joints, in a time that the caller gives. The same cell
// serves dryrun, the demo, the tests and, through a [Bridge], real CAN interfaces.
//
// A cycle is Advance, Receive, the controller, Transmit. After NewWorld nothing allocates, and the same calls
// give the same results, so a World may run in the core.
package sim

import (
	"fmt"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/sim/plant"
	"armd/internal/sim/simpiper"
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

// World is the simulated hardware of one arm.
type World struct {
	stations []station
	fingers  *plant.Joint // nil without a gripper
	wires    []*wire.Wire
	arm      *plant.Arm                     // nil without torque motors
	pipers   [drives.MaxBuses]*simpiper.Arm // the controller that a bus's drives share, if they do
	now      time.Duration
	permit   bool
}

// NewWorld returns the hardware that cfg describes, just switched on at time 0, with the arm at start.
// Each drive holds the target 0, as real ones do.
func NewWorld(robot *kin.Robot, cfg *drives.Config, start kin.Joints) (*World, error) {
	ofArm := len(cfg.Drives)
	if cfg.Gripper != nil {
		ofArm--
	}
	if ofArm != len(robot.Joints) {
		return nil, fmt.Errorf("%d drives cannot move %d joints; give each joint one drive", ofArm, len(robot.Joints))
	}
	w := &World{permit: true}
	for b, bus := range cfg.Buses {
		w.wires = append(w.wires, wire.New(bus, uint64(b)))
		w.SetAdapter(b, wire.AdapterOf(bus.Simulate))
	}
	for j, d := range cfg.Drives {
		s := station{
			joint: newJoint(robot, &d, j, &start), port: w.wires[d.Bus].NewPort(),
			bus: d.Bus, outputBrake: d.Brake.Kind == drives.OutputBrake,
		}
		var err error
		if s.drive, err = w.newDrive(cfg, d, s.joint, s.port); err != nil {
			return nil, fmt.Errorf("%s: %w", cfg.Name(j), err)
		}
		w.wires[d.Bus].Attach(s.port, s.drive)
		w.stations = append(w.stations, s)
	}
	var joints []*plant.Joint
	for _, s := range w.stations {
		joints = append(joints, s.joint)
	}
	w.arm = plant.Couple(robot, joints)
	if cfg.Gripper != nil {
		w.fingers = w.stations[cfg.Gripper.Axis].joint
	}
	return w, nil
}

// longestStep keeps the drives' timers and joints going while the host is stalled.
const longestStep = time.Millisecond

// Advance runs the hardware up to now.
func (w *World) Advance(now time.Duration) {
	for {
		w.now = max(w.now, min(now, w.now+longestStep))
		for _, link := range w.wires {
			link.Advance(w.now)
		}
		w.arm.Advance(w.now)
		for i := range w.stations {
			if s := &w.stations[i]; s.unpowered {
				s.joint.Advance(w.now)
			} else {
				s.drive.Advance(w.now)
			}
		}
		if w.now >= now {
			return
		}
	}
}

// Receive fills each bus's inbox with what has reached the host since the last call.
func (w *World) Receive(rx *drives.Received) {
	for b, link := range w.wires {
		link.Receive(&rx[b])
	}
}

// Transmit queues the host's frames.
func (w *World) Transmit(tx *drives.Sent) {
	for b, link := range w.wires {
		link.Transmit(w.now, tx[b].Frames[:tx[b].N])
	}
}

// SetPermit switches the motors' power, as the relay behind the drive-power permit does. It starts on.
func (w *World) SetPermit(on bool) {
	if on == w.permit {
		return
	}
	w.permit = on
	for i := range w.stations {
		w.stations[i].drive.Supply(on)
	}
}

// SetBrake works a joint's brake if it is wired to an output, and otherwise does nothing.
func (w *World) SetBrake(joint int, release bool) {
	if s := &w.stations[joint]; s.outputBrake {
		s.joint.ReleaseBrake(release)
	}
}

// Axes counts the joints and the gripper, which comes after them.
func (w *World) Axes() int { return len(w.stations) }

// Truth is the real state of a joint, counted from 0.
func (w *World) Truth(joint int) Truth { return w.stations[joint].joint.Truth() }

// Tap shows see every frame on one bus, at the time of its last bit.
func (w *World) Tap(bus int, see func(at time.Duration, f drives.Frame, fromHost bool)) {
	w.wires[bus].Tap = see
}

// SetAdapter changes how one bus's frames reach the host. It allocates.
func (w *World) SetAdapter(bus int, a wire.Adapter) { w.wires[bus].SetAdapter(a) }

// Now is the time up to which the hardware has run.
func (w *World) Now() time.Duration { return w.now }
