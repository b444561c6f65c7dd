package sim402

import (
	"math"
	"time"
)

type homingState uint8

const (
	notHomed homingState = iota
	searching
	homed
	homingFailed
)

var homingBits = [...]uint64{
	notHomed: bitReached, searching: 0, homed: bitActive | bitReached, homingFailed: bitModeError | bitReached,
}

// creepTime is how long the last stretch, at the zero-search speed, takes.
const creepTime = 0.1 // s

// homing is the search for the reference point. Every method that moves finds it at the joint position
// that the cell gives, from either side.
type homing struct {
	state       homingState
	goal, speed float64
	at          time.Duration // of the last step
}

func (d *Drive) startHoming() {
	h := &d.motion.homing
	*h = homing{state: searching, goal: d.joint.Demand(), at: d.now}
	switch method := d.homingMethod.signed(); {
	case method == 35 || method == 37: // the present position
	case method == 0 || d.config.Homing == nil || d.searchSpeed.value == 0 || d.creepSpeed.value == 0:
		h.state = homingFailed
	default:
		h.goal = d.config.Homing.Position + d.joint.EncoderError
	}
}

func (d *Drive) runHoming() {
	h := &d.motion.homing
	step := d.now - h.at
	h.at = d.now
	left := h.goal - d.joint.Demand()
	switch {
	case d.controlword.value&(bitStart|bitHalt) != bitStart:
		h.state = notHomed
		d.joint.Halt(d.accelerationOf(d.homingAccel))
	case left != 0 && step > 0:
		h.speed = d.homingSpeed(math.Abs(left), h.speed, step.Seconds())
		next := h.goal
		if travel := h.speed * step.Seconds(); travel < math.Abs(left) {
			next = d.joint.Demand() + math.Copysign(travel, left)
		}
		d.joint.Aim(next, step)
	case left == 0 && math.Abs(h.goal-d.joint.Sag-d.joint.Encoder())*d.config.CountsPerUnit < 1:
		h.state = homed
		d.motion.zero = d.config.Counts(h.goal) - float64(d.homeOffset.signed())
	}
}

// homingSpeed rises to the search speed, and falls to the creeping speed in time for the last stretch.
func (d *Drive) homingSpeed(left, speed, dt float64) float64 {
	creep, acceleration := d.speedOf(d.creepSpeed), d.accelerationOf(d.homingAccel)
	if acceleration == 0 {
		acceleration = d.speedOf(d.searchSpeed) / creepTime
	}
	braking := math.Sqrt(creep*creep + 2*acceleration*max(left-creep*creepTime, 0))
	return min(speed+acceleration*dt, d.speedOf(d.searchSpeed), braking)
}
