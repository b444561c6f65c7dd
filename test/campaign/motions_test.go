package campaign

import (
	"fmt"
	"strings"

	"armd/internal/kin"
)

func init() {
	motions = append(motions,
		move{name: "line", weight: 10, do: func(o *operator) { o.begin("%s", o.motionLine()) }},
		move{name: "queued moves", weight: 2, do: (*operator).queueMoves},
		move{name: "setpoints", weight: 2, do: (*operator).changeSetpoints},
		move{name: "into a limit", weight: 1, do: (*operator).runAtLimit},
	)
}

// motionLine is a line that moves the arm. Many ask for too much: more speed than is allowed,
// or a way through a limit, a zone or a singularity.
func (o *operator) motionLine() string {
	if !o.auto() && !o.oneIn(3) {
		return o.jog()
	}
	blend := o.pick("", "", " blend=30mm")
	switch o.IntN(6) {
	case 0:
		return "servo " + o.position(o.near(1.5))
	case 1:
		return fmt.Sprintf("movel %s speed=%.0fmm/s%s", o.position(o.near(0.6)), o.between(200, 3000), blend)
	case 2:
		return fmt.Sprintf("movec %s to %s speed=%.0fmm/s", o.position(o.near(0.4)), o.position(o.near(0.4)), o.between(200, 2000))
	default:
		return o.jointMove() + blend
	}
}

func (o *operator) jointMove() string {
	return fmt.Sprintf("movej %s speed=%.0f%%", o.joints(o.near(o.between(0.3, 2))), o.between(40, 100))
}

// queueMoves leaves one move running, and another waiting for its end.
func (o *operator) queueMoves() {
	_ = o.try("%s &", o.jointMove())
	o.begin("%s", o.motionLine())
}

// changeSetpoints has each setpoint replace the last in mid-motion. They lie anywhere, out of reach too,
// so the arm turns at speed and meets singularities.
func (o *operator) changeSetpoints() {
	for range 2 + o.IntN(2) {
		q := o.near(3)
		p := o.chain().Forward(&q).P.Scale(o.between(0.8, 1.4)).Array()
		turn := o.pick("", fmt.Sprintf(" %.2f %.2f %.2f", o.signed(0.1, 3), o.signed(0.1, 1.5), o.signed(0.1, 3)))
		o.begin("servo %s%s", strings.Trim(fmt.Sprintf("%.4f", p), "[]"), turn)
		o.wait(o.between(0.2, 1))
	}
}

// runAtLimit leaves a joint on its way into one of its limits, which random motions seldom reach.
func (o *operator) runAtLimit() {
	i, q := o.joint()-1, o.near(0.1)
	j := &o.cell.Robot.Joints[i]
	if j.Type == kin.Continuous {
		return
	}
	limit, sign, speed := j.Max, "", o.pick("40deg/s", "200deg/s")
	if o.oneIn(2) {
		limit, sign = j.Min, "-"
	}
	if j.Type == kin.Prismatic {
		speed = "500mm/s"
	}
	q[i] = limit + (j.Middle()-limit)*o.between(0.001, 0.05)
	if o.auto() {
		o.begin("movej %s &", o.joints(q))
	} else {
		_ = o.try("movej %s", o.joints(q))
		o.begin("jog joint %d %s%s for 3s", i+1, sign, speed)
	}
	o.wait(o.between(0.2, 2))
}

func (o *operator) jog() string {
	var axis string
	switch kind := o.IntN(10); {
	case kind < 3:
		joint := o.joint()
		axis = fmt.Sprintf("joint %d %s", joint, o.speed(o.cell.Robot.Joints[joint-1].Type != kin.Prismatic))
	case kind < 7:
		axis = fmt.Sprintf("%s %s %s", o.pick("world", "world", "tool"), o.pick("x", "y", "z"), o.speed(false))
	case kind < 8:
		axis = fmt.Sprintf("%s %s %s", o.pick("world", "tool"), o.pick("rx", "ry", "rz"), o.speed(true))
	case kind < 9 && o.chain().N > 6:
		axis = "elbow " + o.speed(true)
	default:
		axis = fmt.Sprintf("cylinder r %s theta %s", o.speed(false), o.speed(true))
	}
	return fmt.Sprintf("jog %s for %.2fs", axis, o.between(0.3, 4))
}

func (o *operator) speed(angular bool) string {
	if angular {
		return fmt.Sprintf("%.1fdeg/s", o.signed(10, 200))
	}
	return fmt.Sprintf("%.0fmm/s", o.signed(50, 1000))
}

// near returns joint values within the limits, and within some radians of the working pose.
func (o *operator) near(radians float64) kin.Joints {
	q := o.home
	for i, j := range o.cell.Robot.Joints {
		reach := radians
		if j.Type == kin.Prismatic {
			reach *= (j.Max - j.Min) / 2
		}
		q[i] = min(max(q[i]+reach*(2*o.Float64()-1), j.Min+1e-3), j.Max-1e-3)
	}
	return q
}

func (o *operator) joints(q kin.Joints) string {
	return strings.Trim(fmt.Sprintf("%.4f", q[:o.chain().N]), "[]")
}

func (o *operator) position(q kin.Joints) string {
	return strings.Trim(fmt.Sprintf("%.4f", o.chain().Forward(&q).P.Array()), "[]")
}
