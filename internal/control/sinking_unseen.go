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
	springEnd = unseen(25 * time.Second) // what the spring still carries is then little enough for damping alone
	sagEnd    = unseen(30 * time.Second)

	// Under its motor's peak torque, a joint would begin to sag by sagTravel in each sagTime.
	sagTravel = 2.0 // rad
	sagTime   = 8.0 // s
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
	left := sagTravel * springEnd.firmness(motor) * motor.Gains.Stiffness
	return min(max(left*sagTime/sagTravel, motor.Gains.Damping), motor.MaxGains.Damping)
}
