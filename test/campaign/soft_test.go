package campaign

import (
	"errors"
	"fmt"
	"math"
	"time"

	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
)

func init() {
	// A soft joint does not follow its targets closely, and sinks or holds where another would be braked.
	rigid := []string{"still", "held", "off", "rates", "caps", "limits", "links", "sag", "accuracy under sag", "power cycles under sag"}
	for _, name := range []string{"yam", "openarm", "rebot-rs"} { // Damiao on classic CAN and on CAN FD, and RobStride
		load := func() (*config.Cell, error) { return config.ReadyCell(name, config.ReadyInterface) }
		cells = append(cells, cell{name: name, without: rigid, load: load, longOnly: name != "yam"})
	}
	movingLines = append(movingLines, "guide", "park")

	rules = append(rules, rule{"soft: stays", softly(staysOrSinks)}, rule{"soft: lowered", softly(isLowered)})
	soft := func(o *operator) bool { return isSoft(o.cell) }
	motions = append(motions, move{name: "guide", weight: 4, when: soft, do: (*operator).guideByHand})
	interludes = append(interludes, move{name: "park", weight: 1, when: soft, do: func(o *operator) {
		if o.try("park") == nil {
			o.must("expect disabled")
			o.must("enable")
		}
	}})
}

func isSoft(cell *config.Cell) bool { return cell.Drives.Drives[0].TakesTorque() }

// softly makes a rule apply to soft arms alone.
func softly(start func(*monitor) func() error) func(*monitor) func() error {
	return func(m *monitor) func() error {
		if !isSoft(m.cell) {
			return func() error { return nil }
		}
		return start(m)
	}
}

func (o *operator) guideByHand() {
	o.begin("guide")
	o.wait(0.02)
	if o.status.Guided {
		o.pushed = true
		lasts := o.between(0.1, 1)
		o.sim("push %.1fN %.1fN %.1fN for %.3fs &", o.signed(1, 6), o.signed(1, 6), o.signed(1, 6), lasts)
		o.monitor.wildTil = max(o.monitor.wildTil, o.monitor.arm.now+time.Duration(lasts*float64(time.Second)))
	}
}

// awaitStill lets an arm that has fallen stop swinging, as anyone would before they enabled it.
func (o *operator) awaitStill() {
	// It is judged by positions: a simulated link that lies on another has a speed that each step takes back.
	var before kin.Joints
	still := 0
	o.until("the swinging", func() bool {
		still++
		for i := range o.cell.Robot.Joints {
			position := o.monitor.arm.joints[i].Position
			if math.Abs(position-before[i]) > 0.02*o.cell.Period.Seconds() {
				still = 0
			}
			before[i] = position
		}
		return !isSoft(o.cell) || still > 50
	})
}

// undisturbed reports that for so long nothing has been done to the cell.
func undisturbed(m *monitor, lasting time.Duration) bool {
	return m.arm.now > max(m.roughTil, m.wildTil, m.dropsTil)+lasting
}

// staysOrSinks holds that an arm with no live request stays where it is while it is enabled. Otherwise it may sink, but slowly.
func staysOrSinks(m *monitor) func() error {
	const (
		settling = 700 * time.Millisecond // of the joints' springs
		leeway   = 0.01                   // m
		topSpeed = 0.25                   // m/s
	)
	anchor, since := m.arm.posture.Tool.P, time.Duration(0)
	return func() error {
		tool := m.arm.posture.Tool.P
		if !m.resting() || m.retooled || !m.arm.hasTorque() || !undisturbed(m, 0) {
			since = m.arm.now
		}
		if m.arm.now < since+settling || !m.enabled || m.suspect != 0 {
			anchor = tool
		}
		if moved := tool.Sub(anchor).Norm(); moved > leeway {
			return fmt.Errorf("the tool moved by %.3g m with no live request", moved)
		}
		if m.arm.now < since+settling || m.cycles < window {
			return nil
		}
		if speed := m.speedOver(tool.Sub(m.before().points[0]).Norm()); speed > topSpeed {
			return fmt.Errorf("the tool sinks at %.3g m/s", speed)
		}
		return nil
	}
}

// isLowered holds that torque goes only from an arm that stays put without it, and that an emergency stop ends without torque.
func isLowered(m *monitor) func() error {
	var letGoAt, pressedAt time.Duration
	return func() error {
		now := m.arm.now
		if m.arm.switchedOff && undisturbed(m, time.Second) && m.suspect == 0 {
			letGoAt = now
		}
		if letGoAt != 0 && now < letGoAt+200*time.Millisecond && !m.arm.powered && undisturbed(m, 0) &&
			m.arm.any(func(j *joint) bool { return math.Abs(j.Truth.Velocity) > 0.3 }) {
			return errors.New("the arm falls once its torque is gone")
		}
		if !m.estop {
			pressedAt = now
		}
		if now > pressedAt+control.LongestSinking && m.arm.powered {
			return errors.New("the arm still has torque long after the emergency stop")
		}
		return nil
	}
}
