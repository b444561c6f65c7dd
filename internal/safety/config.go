package safety

import (
	"math"
	"time"

	"armd/internal/kin"
	"armd/internal/safety/zone"
)

// Config is a cell's safety settings. It is plain data.
type Config struct {
	Wiring        Wiring
	EStopCategory Category // 0 or 1
	Zones         []zone.Zone

	// Cartesian motion slows below SigmaSlow and stops before SigmaStop.
	SigmaSlow, SigmaStop float64

	ManualSpeed      float64 // m/s, of the tool point, flange, elbow and prismatic joints
	ManualJointSpeed float64 // rad/s, of revolute joints

	Unreferenced Amount // per second: the fastest jog of an arm that is not referenced

	Bounds
}

// Category returns how this cell stops for a reason.
func (c *Config) Category(r Reason) Category {
	if r == EStop || r == EStopDiscrepancy {
		return c.EStopCategory
	}
	return r.Category()
}

// An Amount is a bound on a joint, in the unit of either kind of joint.
type Amount struct {
	Angle  float64 // rad
	Length float64 // m
}

// Of returns the bound for one joint.
func (a Amount) Of(joint *kin.Joint) float64 {
	if joint.Type == kin.Prismatic {
		return a.Length
	}
	return a.Angle
}

// Bounds separates what is ridden through from what is a fault. Those on lost
// frames belong to the drives' settings.
type Bounds struct {
	// An encoder may be FollowingError from its target, plus the distance that
	// the target covers in FollowingLag.
	FollowingError Amount
	FollowingLag   time.Duration
	MovedWhileOff  Amount

	MissedCycles int // in a row, by the host, in motion

	CommandAge        time.Duration // a command to move that is older than this is dropped
	SupervisorTimeout time.Duration
	DriveTimeout      time.Duration // for all the drives to take up torque, or to give it up
}

// DefaultConfig returns the settings of a cell that states none, with no wiring.
func DefaultConfig() Config {
	const degree = math.Pi / 180
	return Config{
		EStopCategory:    Category1,
		SigmaSlow:        0.04,
		SigmaStop:        0.01,
		ManualSpeed:      0.25,
		ManualJointSpeed: 45 * degree,
		Unreferenced:     Amount{10 * degree, 0.02},
		Bounds: Bounds{
			FollowingError:    Amount{1 * degree, 0.003},
			FollowingLag:      20 * time.Millisecond,
			MovedWhileOff:     Amount{1 * degree, 0.003},
			MissedCycles:      2,
			CommandAge:        200 * time.Millisecond,
			SupervisorTimeout: 500 * time.Millisecond,
			DriveTimeout:      5 * time.Second,
		},
	}
}
