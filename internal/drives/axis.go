package drives

import (
	"math"
	"time"
)

// Axis is where the rack and a [Master] meet for one drive. The master reads Request and Target, keeps State
// up to date, calls Sample once a cycle from Idle on, and calls Fail when something is wrong.
type Axis struct {
	Drive Drive // the rack's own copy: homing and mastering change its Offset

	Request Request // set by the rack

	State   State  // set by the master, as are the rest
	Status  uint32 // the drive's own status word, for diagnostics
	Skipped uint32 // bits for optional settings that the drive lacks
	Wrap    Range  // starts as Drive.Wrap

	Calibrating bool // it is busy with its own start-up
	CannotHome  bool // it could not be told the speed of its search

	joint   uint8
	whole   bool // it counts in whole numbers, which Wrap may show only once it is set up
	problem Problem
	restart bool

	// Feedback.
	raw                 float64 // the latest sample, as the drive sent it
	fresh               bool    // raw arrived in this cycle
	tracking            bool    // counts has followed the samples since the first
	steady              bool    // the next sample must be continuous with the last
	away                bool    // it was silent before a reset, so it may have lost power unseen
	counts              float64 // raw, unwrapped
	turns               float64 // what a single-turn encoder lacks of counts
	position            float64
	speed, torque       float64
	hasSpeed, hasTorque bool // the drive reports them
	temperature         float64
	hasTemperature      bool
	sampledAt           time.Duration
	missed              int

	// Power.
	stage              stage
	since              time.Duration // when the stage began
	stopTimeout        time.Duration
	target             float64 // joint position
	command            Command // what is in force of the controller's; target stands for its Position
	preload, preloaded float64 // to be added to target until the controller is in charge, and added so far
	still              int     // cycles for which target has not changed

	doubts

	// Homing.
	homing     bool // the drive is not following targets
	searching  bool // and may be moving by itself
	stopHoming bool
}

// Sample gives the drive's position in its own units. It must be finite.
func (a *Axis) Sample(counts float64) {
	a.raw, a.fresh, a.unlocated, a.silentIndex, a.silentSub = counts, true, false, 0, 0
}

// SampleSpeed gives the speed that came with the sample, in the drive's units a second.
func (a *Axis) SampleSpeed(counts float64) {
	a.speed, a.hasSpeed = counts*a.Drive.Sign/a.Drive.CountsPerUnit, true
}

// SampleTorque gives the torque that came with the sample, in N·m or N at the joint, and in the drive's direction.
func (a *Axis) SampleTorque(torque float64) { a.torque, a.hasTorque = torque*a.Drive.Sign, true }

// SampleTemperature gives the motor's temperature in °C.
func (a *Axis) SampleTemperature(celsius float64) { a.temperature, a.hasTemperature = celsius, true }

// FeedForward is the speed and torque to send with Target, in the units of SampleSpeed and SampleTorque.
func (a *Axis) FeedForward() (speed, torque float64) {
	return a.command.Speed * a.Drive.Sign * a.Drive.CountsPerUnit, a.command.Torque * a.Drive.Sign
}

// Target is the position to send, in the drive's units and within Wrap, but not rounded unless it wraps.
// Without torque it is where the drive stands, so that enabling moves nothing.
func (a *Axis) Target() float64 {
	counts := a.Drive.Counts(a.target+a.preloaded) - a.turns
	if a.Wrap.Span == 0 {
		return counts
	}
	counts = math.RoundToEven(counts)
	if counts < a.Wrap.Min || counts >= a.Wrap.Min+a.Wrap.Span {
		counts -= a.Wrap.Span * math.Floor((counts-a.Wrap.Min)/a.Wrap.Span)
	}
	return counts
}

// Fail records the drive's problem. The first one stays until reset, unless a later one explains it.
func (a *Axis) Fail(p Problem) {
	if p.Code == Rebooted && a.Drive.Homing != nil {
		a.Drive.Referenced = false // an encoder that needs homing forgets its place
	}
	explains := a.problem.Code == FeedbackLost && p.Code == Rebooted ||
		a.problem.Code == p.Code && a.problem.Detail == 0 && p.Detail != 0
	if a.problem.Code == OK || explains {
		p.Joint, p.Bus = a.joint, uint8(a.Drive.Bus)
		if p.Code == FeedbackLost && p.Sub == 0 {
			p.Index, p.Sub = a.silentIndex, a.silentSub
		}
		a.problem = p
	}
}

// Failed reports whether the drive has a problem that awaits reset.
func (a *Axis) Failed() bool { return a.problem.Code != OK }

// TakeRestart reports, once, that the rack was reset and the master must set this drive up afresh.
func (a *Axis) TakeRestart() bool {
	restart := a.restart
	a.restart = false
	return restart
}

// EndSearch tells the rack that a homing drive has come to rest, so that it holds the joint there. If the
// reference point was found, the drive must count from zero at it, and the latest sample must show that.
func (a *Axis) EndSearch(found bool) {
	if found && a.searching {
		a.Drive.Offset, a.Drive.Referenced = a.Drive.Homing.Position, true
		a.tracking = false
		a.track()
		a.target = a.position
	}
	a.searching = false
}

// EndHoming tells the rack that the drive follows targets again, whether or not it found its reference point.
func (a *Axis) EndHoming() { a.homing, a.searching = false, false }

// Distance is the shortest way from one position to another in the drive's units, given that they wrap.
func (a *Axis) Distance(from, to float64) float64 {
	d := to - from
	if span := a.Wrap.Span; span != 0 && math.Abs(d) > span/2 {
		d -= span * math.Round(d/span)
	}
	return d
}

// track unwraps the latest sample into counts and position.
func (a *Axis) track() {
	if a.Drive.TakesTorque() && (!a.tracking || !a.steady && (a.stage == off || a.State <= Idle)) {
		a.turns = a.findTurns()
	}
	if !a.tracking {
		a.counts, a.tracking = a.Drive.Counts(a.Drive.Centre), true
	}
	if a.Wrap.Span == 0 {
		a.counts = a.raw + a.turns
	} else {
		last := math.RoundToEven(a.counts)
		a.counts = last + a.Distance(last, a.raw)
	}
	a.position = a.Drive.Position(a.counts)
}

// A step in the feedback is a jump if it is longer than a joint at jumpSpeed times its limit could travel,
// plus some slack for noise.
const (
	jumpSpeed       = 1.5
	jumpSlackAngle  = 0.004  // rad
	jumpSlackLength = 0.0005 // m
	jumpSlackCounts = 4
	fallingSpeed    = 30 // rad/s, in place of the limit for a joint that falls, or is swung by hand
)

// observe takes in this cycle's sample, which the drive took at about sampledAt, or notes that none came.
func (a *Axis) observe(sampledAt time.Duration, cfg *Config) {
	if !a.fresh {
		a.miss(cfg)
		return
	}
	a.locate()
	before, elapsed := a.position, sampledAt-a.sampledAt+cfg.Period // a sample may come a cycle late
	resumed := a.tracking && !a.steady                              // after a gap in its samples, as while it is set up
	a.track()
	if interval := sampledAt - a.sampledAt; !a.hasSpeed {
		if a.speed = 0; a.steady && interval > 0 {
			a.speed = (a.position - before) * 1e9 / float64(interval)
		}
	}
	a.watchSearch(a.position-before, sampledAt-a.sampledAt)
	switch step := a.position - before; {
	case a.steady && !a.searching && math.Abs(step) > a.longestStep(elapsed):
		a.Fail(Problem{Code: EncoderJump, Value: step})
		if a.Drive.Falls() && a.Drive.TakesTorque() {
			a.jumped, a.jumps = true, a.jumps+step
		}
	case a.Drive.Homing != nil && (a.away && !a.keptCount(step) || resumed && a.beganAfresh(step)):
		a.Drive.Referenced = false
	}
	a.fresh, a.away, a.steady, a.missed, a.sampledAt = false, false, a.State >= Idle, 0, sampledAt
}

// keptCount reports whether a drive that is back shows that its incremental encoder kept counting: it reads
// what it read before, and that is not the zero at which it would have started afresh.
func (a *Axis) keptCount(step float64) bool {
	slack := a.longestStep(0)
	return math.Abs(step) <= slack && math.Abs(a.raw) > slack*a.Drive.CountsPerUnit
}

// beganAfresh reports whether a drive has come back reading zero, which it did not before.
func (a *Axis) beganAfresh(step float64) bool {
	slack := a.longestStep(0)
	return math.Abs(step) > slack && math.Abs(a.raw) <= slack*a.Drive.CountsPerUnit
}

func (a *Axis) longestStep(elapsed time.Duration) float64 {
	slack := jumpSlackAngle
	if a.Drive.Prismatic {
		slack = jumpSlackLength
	}
	if a.Wrap.Span != 0 { // whole counts, which may be coarse
		slack = max(slack, jumpSlackCounts/a.Drive.CountsPerUnit)
	}
	speed := a.Drive.MaxSpeed
	if a.Drive.Falls() && !a.Drive.Prismatic && a.State != Following {
		speed = max(speed, fallingSpeed)
	}
	return slack + jumpSpeed*speed*float64(elapsed)*1e-9
}

func (a *Axis) miss(cfg *Config) {
	if a.State < Idle {
		a.steady, a.missed = false, 0
		return
	}
	a.missed++
	limit := cfg.MissedAtRest
	if a.moving() {
		limit = cfg.MissedMoving
	}
	if a.missed > limit {
		a.steady = false
		a.Fail(Problem{Code: FeedbackLost, Detail: uint32(a.missed)})
	}
}

// moving reports whether the drive may have been given a new target since its last sample.
func (a *Axis) moving() bool { return a.searching || a.still <= a.missed }

// trusted reports whether position says where the joint is.
func (a *Axis) trusted() bool {
	return a.steady && a.State >= Idle && !a.inDoubt()
}
