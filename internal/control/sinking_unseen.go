package control

import (
	"math"
	"time"

	"armd/internal/drives"
)

// unseen is how long the motor of a sinking joint has not been heard.
//
// It may still obey. So it keeps pulling towards where it was last seen, with a spring that grows softer by the clock.
// The joint sags on that spring as slowly as the spring softens, whatever its load, and is never pushed down.
type unseen time.Duration

const (
	sagStart  = unseen(time.Second)      // until then the joint just holds: frames may come back
	springEnd = unseen(35 * time.Second) // what the spring still carries is then little enough for damping alone
	sagEnd    = unseen(40 * time.Second)

	// Under its motor's peak torque, a joint would begin to sag by sagTravel in each sagTime. An upright arm
	// gains load as it leans, and sags about twice as fast as its load alone would have it.
	sagTravel = 1.25 // rad
	sagTime   = 10.0 // s
)

func (u unseen) sags() bool { return u > sagStart }

// firmness is the share of its stiffness and of its torque that the motor still has.
func (u unseen) firmness(motor *drives.Motor) float64 {
	switch {
	case !u.sags():
		return 1
	case u > springEnd:
		return 0
	}
	softened := math.Expm1(time.Duration(u-sagStart).Seconds() / sagTime)
	return 1 / (1 + softened*sagTravel*motor.Gains.Stiffness/motor.PeakTorque)
}

// sagDamping lets what the spring may carry at its end move the joint no faster than the spring did.
func sagDamping(motor *drives.Motor) float64 {
	return min(max(springEnd.firmness(motor)*motor.Gains.Stiffness*sagTime, motor.Gains.Damping), motor.MaxGains.Damping)
}

// checkFrozen finds a motor that reports a position which it no longer has. Its spring then gives a torque that
// the position does not account for, and the joint would be taken for landed in mid-air.
func (c *Core) checkFrozen(joint int) {
	const (
		tolerance = 0.03 // of the motor's peak torque
		patience  = 100 * time.Millisecond
	)
	k, f, motor := &c.torque.sinking, &c.status.Drives[joint], &c.torque.drives[joint].Motor
	excess := f.Torque - k.torque[joint]
	if f.Unbroken != k.last[joint] || !f.HasTorque || math.Abs(excess) < tolerance*motor.PeakTorque {
		k.stuck[joint] = 0
	} else if k.stuck[joint] += c.period; k.stuck[joint] > patience {
		c.rack.Distrust(joint, -excess/motor.Gains.Stiffness)
	}
}
