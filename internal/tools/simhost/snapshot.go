package simhost

import (
	"math"
	"slices"

	"armd/internal/kin"
	"armd/internal/sim"
)

// Snapshot is the answer to "show": what is really happening at the joints.
type Snapshot struct {
	Time    float64 `json:"t"` // seconds since the drives were switched on
	Joints  []Joint `json:"joints"`
	Gripper Joint   `json:"gripper,omitzero"` // its position is the width
}

// Joint is one joint of a Snapshot, in SI units.
type Joint struct {
	Position float64 `json:"position"`
	Velocity float64 `json:"velocity"`
	Torque   bool    `json:"torque"`
	Braked   bool    `json:"braked"`
}

// Take fills in the time, and as many joints as the snapshot has.
func (s *Snapshot) Take(c *sim.World) {
	s.Time = c.Now().Seconds()
	for j := range s.Joints {
		s.Joints[j] = jointOf(c.Truth(j))
	}
	if c.Axes() > len(s.Joints) {
		s.Gripper = jointOf(c.Truth(len(s.Joints)))
	}
}

func jointOf(truth sim.Truth) Joint {
	return Joint{Position: truth.Position, Velocity: truth.Velocity, Torque: truth.Torque, Braked: truth.Braked}
}

// Q is the joints' positions.
func (s Snapshot) Q() (q kin.Joints) {
	for j, joint := range s.Joints {
		q[j] = joint.Position
	}
	return q
}

// Farthest is how far the joint is that is farthest from q.
func (s Snapshot) Farthest(q kin.Joints) (distance float64) {
	for j, joint := range s.Joints {
		distance = max(distance, math.Abs(joint.Position-q[j]))
	}
	return distance
}

// All reports whether every joint is as wanted.
func (s Snapshot) All(wanted func(Joint) bool) bool {
	return !slices.ContainsFunc(s.Joints, func(j Joint) bool { return !wanted(j) })
}

// Resting reports whether the joint stands still.
func (j Joint) Resting() bool { return math.Abs(j.Velocity) < 1e-6 }

// Parked reports whether it does so without torque.
func (j Joint) Parked() bool { return j.Resting() && !j.Torque }
