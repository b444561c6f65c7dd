package planner

import (
	"math"

	"armd/internal/kin"
	"armd/internal/motion"
)

// A Measure says what the Speed of a Move is the speed of.
type Measure uint8

// The measures.
const (
	Natural   Measure = iota // Share for a joint move, ToolSpeed for the others
	Share                    // of its speed limit, for the joint that comes nearest to it
	ToolSpeed                // of the tool point, m/s
	TurnRate                 // rad/s: of the fastest joint in a joint move, else of the tool
)

// natural reports whether a path is laid at its speed from the start.
func (m *Move) natural() bool {
	return m.Speed == 0 || m.Measure == Natural || m.Measure == Share && m.Kind == Joints || m.Measure == ToolSpeed && m.Kind != Joints
}

// rateOf is the rate of s at which a course keeps to a move's speed in m/s, and what holds the tool
// point below that speed, if anything does.
func (p *Planner) rateOf(c *motion.Course, m *Move) (float64, motion.Limiter) {
	if m.Speed == 0 || !m.natural() {
		return mostValue, motion.Nothing
	}
	_, twist := c.At(0)
	linear, turn := twist.Linear.Norm(), twist.Angular.Norm()
	for s := 0.125; s <= 1 && c.Lean != (kin.Vec3{}); s += 0.125 {
		_, twist = c.At(s)
		turn = max(turn, twist.Angular.Norm())
	}
	for _, joint := range c.SelfMotion {
		turn = max(turn, math.Abs(joint))
	}
	if turning := motion.TurningRadius * turn; turning > linear*1.001 {
		return m.Speed / turning, motion.Turning
	}
	return m.Speed / linear, motion.Nothing
}

// rescale gives its speed to a move that was laid flat out. One factor on every path speed keeps
// the move even, and makes its fastest part as fast as asked.
func (p *Planner) rescale(knots []motion.Knot, m *Move) {
	fastest := leastSpeed
	for i := range knots {
		fastest = max(fastest, knots[i].PathSpeed*p.measure(m, &knots[i]))
	}
	for i := range knots {
		knots[i].PathSpeed = min(max(knots[i].PathSpeed*m.Speed/fastest, leastSpeed*leastSpeed), mostValue)
	}
}

// measure is a move's speed at a knot, for a path speed of one. A way that the measure
// alone would not see, such as a turn on the spot in m/s, counts at the scale of the arm.
func (p *Planner) measure(m *Move, knot *motion.Knot) (speed float64) {
	if m.Measure == Share || m.Measure == TurnRate && m.Kind == Joints {
		for i, joint := range p.chain.Robot.Joints {
			switch slope := math.Abs(knot.DQ[i]); {
			case m.Measure == Share:
				speed = max(speed, slope/joint.Velocity)
			case joint.Type == kin.Prismatic:
				speed = max(speed, slope/p.chain.Length)
			default:
				speed = max(speed, slope)
			}
		}
		return speed
	}
	var at kin.Posture
	p.chain.Evaluate(&knot.Q, &at)
	twist := p.chain.ToolVelocity(&at, &knot.DQ)
	if m.Measure == TurnRate {
		return max(twist.Angular.Norm(), twist.Linear.Norm()/p.chain.Length)
	}
	return max(twist.Linear.Norm(), motion.TurningRadius*twist.Angular.Norm())
}
