package campaign

import (
	"fmt"
	"math"
	"time"
)

func init() {
	rules = append(rules, rule{"fingers", fingersStay})
	motions = append(motions, move{name: "gripper", weight: 3, when: func(o *operator) bool { return o.cell.Drives.Gripper != nil }, do: (*operator).workGripper})
}

// fingers is the leave that the gripper has to move. It ends at a stop, and a pause holds it.
type fingers struct {
	asked    order // of the latest gripper line or stream, or zero
	held     bool
	objectAt time.Duration // when the thing between them last changed
}

func (p *permission) permitFingers(asked order) {
	if !p.overtook(asked) && asked >= p.fingers.asked {
		p.fingers.asked, p.fingers.held = asked, asked < p.pausedAt
	}
}

func (o *operator) workGripper() {
	if o.oneIn(3) {
		o.sim("object %s", o.pick("none", "30mm"))
		o.monitor.fingers.objectAt = o.monitor.arm.now
	}
	o.begin("gripper %s%s", o.pick("open", "close", "20mm", "60mm force=8N"), o.pick("", " &"))
}

// fingersStay holds that powered fingers do not travel without leave. Those that squeezed something close once it is gone.
func fingersStay(m *monitor) func() error {
	const (
		braking, closing = 200 * time.Millisecond, 3 * time.Second
		leeway           = 0.003 // m
	)
	gripper := m.cell.Drives.Gripper
	var anchor float64
	var freeTil time.Duration
	return func() error {
		if gripper == nil {
			return nil
		}
		now, truth := m.arm.now, m.arm.plant.Truth(gripper.Axis)
		if m.fingers.asked != 0 && !m.fingers.held || !truth.Torque || !undisturbed(m, 0) || now < m.fingers.objectAt+closing {
			freeTil = now + braking
		}
		if now <= freeTil {
			anchor = truth.Position
		}
		if moved := math.Abs(truth.Position - anchor); moved > leeway {
			return fmt.Errorf("the fingers moved by %.3g m with no live request", moved)
		}
		return nil
	}
}
