package safety

import (
	"math"
	"time"

	"armd/internal/kin"
)

// Brake makes the next target itself, when the source of targets cannot be
// trusted. Each joint stops as fast as its acceleration and jerk limits allow.
// That leaves the path, but no stop within the limits takes a joint less far.
// Call it every cycle until AtRest, then Reset the gate.
func (g *Gate) Brake() {
	var q kin.Joints
	for i := range g.joints {
		j := &g.joints[i]
		wanted := math.Copysign(min(j.maxBend, brakingBend(math.Abs(j.step), j.maxJolt)), -j.step)
		bend := min(max(wanted, j.bend-j.maxJolt), j.bend+j.maxJolt)
		q[i] = min(max(g.target[i]+(j.step+bend), min(j.low, g.target[i])), max(j.high, g.target[i]))
	}
	g.advance(&q)
}

// brakingBend is the deceleration from which easing off by jolt a cycle uses up
// exactly the speed step: bend + (bend − jolt) + (bend − 2·jolt) + … = step.
func brakingBend(step, jolt float64) float64 {
	easings := math.Floor((math.Sqrt(1+8*step/jolt) - 1) / 2)
	return step/(easings+1) + jolt*easings/2
}

// BrakingTime bounds the time in which an arm stops on its path from these joint
// speeds. Braking there has only about half of the joints' acceleration and jerk,
// shared among them; the rest is kept for the path's bends. The arm may also have
// to undo its full acceleration first.
func BrakingTime(robot *kin.Robot, speeds *kin.Joints) time.Duration {
	var squares, ramp float64
	for i := range robot.Joints {
		j := &robot.Joints[i]
		alone := speeds[i] / j.Acceleration
		squares += alone * alone
		ramp = max(ramp, j.Acceleration/j.Jerk)
	}
	return time.Duration((2*math.Sqrt(squares) + 3*ramp) * float64(time.Second))
}
