package motion

import (
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
)

// Activity is what a Generator is doing.
type Activity uint8

// The activities.
const (
	Idle     Activity = iota // no motion is in hand
	Running                  // also while braking to give way to a newer request
	Stopping                 // braking after Stop
	Paused                   // braking or at rest after Pause
)

// Outcome is how the latest request ended.
type Outcome uint8

// The outcomes.
const (
	Unfinished Outcome = iota
	Arrived
	Stopped
	Held // it went as far as it could: Report.Limit says why
)

// Limiter is what holds a motion back.
type Limiter uint8

// The limiters. The first five can end a motion; the others only slow it or qualify it.
const (
	Nothing Limiter = iota
	JointLimit
	Singularity
	Zone
	Collision   // a link would touch another, or a zone
	Unreachable // the arm has no joint motion that goes this way
	JointSpeed
	JointAcceleration // or jerk, in a bend of the path
	ManualCap
	SlowZone
	Starved     // the planner is behind
	Orientation // an arm with fewer than six joints reached the position only
	Approach    // the gap to a stream's setpoint is closed at manual mode's speeds
	Corner      // the arm stops between two moves, since no blend that is allowed there would be quicker
	Turning     // the tool turns as fast as a speed in m/s lets it
	Torque      // a motor has no more for this bend of the path
)

var limiterNames = [...]string{
	"", "joint_limit", "singularity", "zone", "collision", "unreachable", "joint_speed", "joint_acceleration",
	"manual_cap", "slow_zone", "planner", "orientation", "approach", "corner", "turning", "torque",
}

// String is the stable name that status and traces show as the limiter.
func (l Limiter) String() string {
	if int(l) >= len(limiterNames) {
		return "unknown"
	}
	return limiterNames[l]
}

// Limit is a Limiter and the thing that it concerns.
type Limit struct {
	Limiter Limiter
	Index   uint8        // the joint or the zone
	Upper   bool         // which end of a joint's range
	Point   zone.Point   // which point of the arm a zone or cap holds
	Pair    collide.Pair // of a Collision
}

// Report is the state of a Generator after a step.
type Report struct {
	Activity  Activity
	Outcome   Outcome // of the latest request accepted
	Kind      Kind    // of the motion in hand, or the last one
	Limit     Limit   // a held motion keeps its limit until the next request
	Moving    bool    // the targets changed in this step, or are about to
	Cartesian bool    // the σ_min thresholds apply to this step
	Tag       uint32  // of the move that the arm is in
	Room      uint16  // knots that Feed can take now
	Fed       uint32  // knots taken since FollowPath
}
