package safety

import (
	"math"
	"time"
)

// Config is a cell's safety settings. It is plain data.
type Config struct {
	Wiring        Wiring
	EStopCategory Category // 0 or 1

	// Cartesian motion slows below SigmaSlow and stops before SigmaStop.
	SigmaSlow, SigmaStop float64

	ManualSpeed      float64 // m/s, of the tool point, flange, elbow and prismatic joints
	ManualJointSpeed float64 // rad/s, of revolute joints

	Unreferenced Amount // per second: the fastest jog of an arm that is not referenced

	Bounds
}

// An Amount is a bound on a joint, in the unit of either kind of joint.
type Amount struct {
	Angle  float64 // rad
	Length float64 // m
}

// Bounds separates what is ridden through from what is a fault.
type Bounds struct {
	// An encoder may be FollowingError from its target, plus the distance that
	// the target covers in FollowingLag.
	FollowingError Amount
	FollowingLag   time.Duration
	EncoderJump    Amount // in one sample, beyond what the joint's speed explains
	MovedWhileOff  Amount

	MissedCycles    int // in a row, by the host, in motion
	LostSamples     int // in a row, by one drive, in motion
	LostSamplesIdle int // the same at rest

	CommandAge        time.Duration // a command to move that is older than this is dropped
	SupervisorTimeout time.Duration
	DriveTimeout      time.Duration // for the drives to enable, disable or reset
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
			EncoderJump:       Amount{0.5 * degree, 0.002},
			MovedWhileOff:     Amount{1 * degree, 0.003},
			MissedCycles:      2,
			LostSamples:       2,
			LostSamplesIdle:   10,
			CommandAge:        200 * time.Millisecond,
			SupervisorTimeout: 500 * time.Millisecond,
			DriveTimeout:      5 * time.Second,
		},
	}
}
