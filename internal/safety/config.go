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

	Corrections [kin.MaxJoints]Correction

	Bounds
}

// A Correction says how the loop is closed on one joint's encoder.
type Correction struct {
	Gain     float64 // of the integral, per second
	Bound    Amount  // the most that is added to a target; zero turns the correction off
	Slack    Amount  // the most that is added while the joint does not answer: its backlash and friction
	DeadBand Amount  // a smaller error is left alone, and so is one of a single count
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
	SoftJoints     bool    // a torque motor may also be as far off as half its peak torque bends it
	ContactForce   float64 // N that the model does not explain; 0 is no check
	MovedWhileOff  Amount

	// By the encoders, a joint may be this far beyond a limit, and a point this many metres inside a zone.
	MeasuredMargin     Amount
	MeasuredZoneMargin float64

	MissedCycles int // in a row, by the host, in motion

	CommandAge        time.Duration // a command to move that is older than this is dropped
	SupervisorTimeout time.Duration
	DriveTimeout      time.Duration // for all the drives to take up torque, or to give it up
}

// Lag is how long a servo may take to show a target in its feedback, with the way there and back.
func (b *Bounds) Lag(period time.Duration) time.Duration {
	const pipelineCycles = 3
	return b.FollowingLag + pipelineCycles*period
}

// DefaultConfig returns the settings of a cell that states none, with no wiring.
func DefaultConfig() Config {
	const degree = math.Pi / 180
	var corrections [kin.MaxJoints]Correction
	for i := range corrections {
		corrections[i] = Correction{Gain: 6, Bound: Amount{1 * degree, 0.003}, Slack: Amount{0.1 * degree, 3e-4}, DeadBand: Amount{2e-6, 2e-6}}
	}
	return Config{
		EStopCategory:    Category1,
		SigmaSlow:        0.04,
		SigmaStop:        0.01,
		ManualSpeed:      0.25,
		ManualJointSpeed: 45 * degree,
		Unreferenced:     Amount{10 * degree, 0.02},
		Corrections:      corrections,
		Bounds: Bounds{
			FollowingError:     Amount{1 * degree, 0.003},
			FollowingLag:       20 * time.Millisecond,
			MovedWhileOff:      Amount{1 * degree, 0.003},
			MeasuredMargin:     Amount{0.5 * degree, 0.002},
			MeasuredZoneMargin: 0.01,
			MissedCycles:       2,
			CommandAge:         200 * time.Millisecond,
			SupervisorTimeout:  500 * time.Millisecond,
			DriveTimeout:       5 * time.Second,
			ContactForce:       12,
		},
	}
}
