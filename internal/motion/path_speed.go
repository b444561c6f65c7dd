package motion

import (
	"math"

	"armd/internal/kin"
)

// A Measure says what the Speed of a Move is the speed of.
type Measure uint8

// The measures.
const (
	Natural   Measure = iota // Share for MoveJoints, ToolSpeed for the others
	Share                    // of its speed limit, for the joint that comes nearest to it
	ToolSpeed                // of the tool point, m/s
	TurnRate                 // rad/s: of the fastest joint in MoveJoints, else of the tool
)

// natural reports whether a path is laid at its speed from the start.
func (m *Move) natural() bool {
	return m.Speed == 0 || m.Measure == Natural || m.Measure == Share && m.Kind == MoveJoints || m.Measure == ToolSpeed && m.Kind != MoveJoints
}

// trace gives the knots of one move, from its start. There are none if it goes nowhere.
func (p *Planner) trace(from *kin.Joints, m *Move) ([]Knot, error) {
	if !m.wellFormed() {
		return nil, errMalformed
	}
	if m.natural() {
		return p.lay(from, m)
	}
	// One factor on every path speed keeps the move even, and makes its fastest part as fast as asked.
	flatOut := *m
	flatOut.Speed = 0
	knots, err := p.lay(from, &flatOut)
	fastest := 0.0
	for i := range knots {
		fastest = max(fastest, knots[i].PathSpeed*p.measure(m, &knots[i]))
	}
	for i := range knots {
		knots[i].PathSpeed = min(max(knots[i].PathSpeed*m.Speed/fastest, leastRate*leastRate), mostValue)
	}
	return knots, err
}

// measure is a move's speed at a knot, for a path speed of one. A way that the measure
// alone would not see, such as a turn on the spot in m/s, counts at the scale of the arm.
func (p *Planner) measure(m *Move, knot *Knot) (speed float64) {
	if m.Measure == Share || m.Measure == TurnRate && m.Kind == MoveJoints {
		for i, joint := range p.joints {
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
	return max(twist.Linear.Norm(), turningRadius*twist.Angular.Norm())
}
