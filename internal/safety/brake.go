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
		wanted := math.Copysign(min(j.maxAccel, brakingAccel(math.Abs(j.step), j.maxJerk)), -j.step)
		accel := min(max(wanted, j.accel-j.maxJerk), j.accel+j.maxJerk)
		q[i] = min(max(g.target[i]+(j.step+accel), min(j.low, g.target[i])), max(j.high, g.target[i]))
	}
	g.advance(&q)
}

// brakingAccel is the deceleration from which easing off by jerk a cycle uses up
// exactly the speed step: accel + (accel − jerk) + (accel − 2·jerk) + … = step.
func brakingAccel(step, jerk float64) float64 {
	easings := math.Floor((math.Sqrt(1+8*step/jerk) - 1) / 2)
	return step/(easings+1) + jerk*easings/2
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
