// Package plant simulates what a drive is bolted to: a servo that lags and sags, an encoder, a holding
// brake, and a joint that falls when nothing holds it. Joints with torque motors move by the
// arm's dynamics instead. It knows no protocol.
//
// Positions are radians or metres. Nothing here allocates, so it may run in the core.
package plant

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
)

const (
	// Lag is how far the servo runs behind its demand at a steady speed.
	Lag = 2 * time.Millisecond

	// The motor can do more than the joint's limits allow.
	speedReserve   = 1.3
	brakingReserve = 2.0

	// A free joint falls against the friction of its gear, until the arm lands on something.
	// A prismatic joint's figures are those of a revolute one at this radius.
	gravity      = 4.0  // rad/s²
	friction     = 0.05 // s in which a coasting joint loses its speed
	fallDistance = 0.2  // rad
	radius       = 0.25 // m

	sticking = 0.01 // rad/s below which stiction takes hold

	settled = 1e-13 // a smaller servo error is none, which keeps denormal numbers away
)

// Joint is one joint with its motor, encoder and brake.
type Joint struct {
	// Faults, which the cell sets.
	Jammed       bool
	Sag          float64 // the servo settles this far below its demand
	Stiction     float64 // a joint at rest stays until it is this far from its demand; half as much drags on it in motion
	Backlash     float64 // the play between the motor and the encoder
	EncoderError float64 // the encoder reads this much more than the truth

	limits kin.Joint
	scale  float64 // 1, or radius on a prismatic joint
	brake  drives.Brake
	motor  *motor // nil on a position servo

	now                time.Duration
	position, velocity float64
	torque             bool
	ground             float64 // where a fall ends

	// The demand moves at rate until it reaches target, or while halting, until rate is used up.
	// All are as the encoder sees them.
	target, demand, rate float64
	deceleration         float64 // above zero while halting
	targetAt             time.Duration
	pace                 float64 // the demand's recent speed

	brakeReleased bool // as last ordered
	brakeHolds    bool
	brakeMovesAt  time.Duration
}

// NewJoint returns a joint at rest without torque. One that has no brake rests on a stand until it first has torque.
func NewJoint(limits kin.Joint, brake drives.Brake, position float64) *Joint {
	j := &Joint{
		limits: limits, scale: 1, brake: brake, position: position, ground: position, target: position, demand: position,
		brakeReleased: brake.Kind == drives.NoBrake, brakeHolds: brake.Kind != drives.NoBrake,
	}
	if limits.Type == kin.Prismatic {
		j.scale = radius
	}
	return j
}

// Advance moves the joint on to now. An earlier time changes nothing.
func (j *Joint) Advance(now time.Duration) {
	if now <= j.now {
		return
	}
	dt := float64(now-j.now) * 1e-9
	j.now = now
	if j.motor != nil {
		if !j.motor.coupled {
			j.turnAlone(dt)
		}
		return
	}
	if now >= j.brakeMovesAt {
		j.brakeHolds = !j.brakeReleased
	}
	before := j.demand
	if j.rate != 0 {
		j.moveDemand(dt)
	}
	j.pace = max(math.Abs(j.demand-before)/dt, j.pace-dt*brakingReserve*j.limits.Acceleration)
	switch {
	case j.brakeHolds || j.Jammed:
		j.velocity = 0
	case j.torque:
		j.servo(dt)
	default:
		j.fall(dt)
	}
}

func (j *Joint) moveDemand(dt float64) {
	if j.deceleration > 0 {
		j.rate = math.Copysign(max(math.Abs(j.rate)-j.deceleration*dt, 0), j.rate)
		j.demand += j.rate * dt
		j.target = j.demand
		return
	}
	if j.demand += j.rate * dt; (j.target-j.demand)*j.rate <= 0 {
		j.demand = j.target
	}
}

// servo is a first-order lag by the implicit Euler rule, whose steady lag does not depend on dt.
func (j *Joint) servo(dt float64) {
	distance := j.resist(j.demand - j.Sag - j.Encoder())
	if math.Abs(distance) < settled {
		j.velocity = 0
		return
	}
	j.velocity = distance / (float64(Lag)*1e-9 + dt)
	if top := speedReserve * j.limits.Velocity; math.Abs(j.velocity) > top {
		j.velocity = math.Copysign(top, distance)
	}
	j.position += j.velocity * dt
}

// resist is what backlash and friction leave of the way to the demand.
func (j *Joint) resist(distance float64) float64 {
	if j.Stiction+j.Backlash == 0 {
		return distance
	}
	way := math.Abs(distance) - j.Backlash/2
	if math.Abs(j.velocity) < sticking*j.scale && way <= j.Stiction {
		return 0
	}
	return math.Copysign(max(0, way-j.Stiction/2), distance)
}

func (j *Joint) fall(dt float64) {
	j.velocity = (j.velocity - gravity*j.scale*dt) / (1 + dt/friction)
	if j.position += j.velocity * dt; j.position <= j.ground {
		j.position, j.velocity = j.ground, 0
	}
}

// SetTorque switches the motor's current. The servo starts by holding the joint where it is.
// A brake that the drive works follows the torque.
func (j *Joint) SetTorque(on bool) {
	if on == j.torque {
		return
	}
	j.torque = on
	j.Hold()
	j.findGround()
	if j.brake.Kind == drives.DriveBrake {
		j.ReleaseBrake(on)
	}
}

// findGround ends the next fall some way down, or at the joint's end stop.
func (j *Joint) findGround() {
	j.ground = min(j.position, max(j.position-fallDistance*j.scale, j.limits.Min))
}

// Hold makes the present position the demand.
func (j *Joint) Hold() {
	j.demand = j.Encoder()
	j.target, j.rate, j.deceleration = j.demand, 0, 0
}

// Aim moves the demand along a straight line, to reach target after the given time.
func (j *Joint) Aim(target float64, within time.Duration) {
	j.target, j.targetAt, j.deceleration = target, j.now, 0
	j.rate = (target - j.demand) / (float64(within) * 1e-9)
}

// Halt gives up the target and ramps to rest. A deceleration of zero, or more than the motor can do, means all that it can.
func (j *Joint) Halt(deceleration float64) {
	if most := brakingReserve * j.limits.Acceleration; deceleration <= 0 || deceleration > most {
		deceleration = most
	}
	// The ramp starts from what the joint is doing, not from a demand that it could not follow. But this servo
	// has no inertia, so the speed at which it has just begun to close an error is not the joint's to keep.
	speed := math.Copysign(min(math.Abs(j.velocity), j.pace), j.velocity)
	j.demand = j.Encoder() + j.Sag + speed*Lag.Seconds()
	j.target, j.rate, j.deceleration = j.demand, speed, deceleration
}

// Halted reports whether the ramp that Halt began has ended.
func (j *Joint) Halted() bool { return j.rate == 0 }

// ReleaseBrake orders the brake to open or close, which takes its time.
func (j *Joint) ReleaseBrake(release bool) {
	if j.brake.Kind == drives.NoBrake || release == j.brakeReleased {
		return
	}
	j.brakeReleased, j.brakeMovesAt = release, j.now+j.brake.Engage
	if release {
		j.brakeMovesAt = j.now + j.brake.Release
	}
}

// Secure closes the brake if the drive works it, and reports whether the drive is done with it.
func (j *Joint) Secure() bool {
	if j.brake.Kind != drives.DriveBrake {
		return true
	}
	j.ReleaseBrake(false)
	return j.brakeHolds
}

// Resume undoes Secure, for a drive that goes back to work with its torque still on.
func (j *Joint) Resume() {
	if j.brake.Kind == drives.DriveBrake {
		j.ReleaseBrake(true)
	}
}

// Slip forces the joint to move.
func (j *Joint) Slip(distance float64) {
	j.position += distance
	j.ground += distance
}

// Encoder is the position that the drive sees.
func (j *Joint) Encoder() float64 { return j.position + j.EncoderError }

// Velocity is the joint's speed over the last step.
func (j *Joint) Velocity() float64 { return j.velocity }

// Demand is where the servo is trying to hold the encoder.
func (j *Joint) Demand() float64 { return j.demand }

// Truth is what is really happening at a joint, for tests to judge the controller by.
type Truth struct {
	Position, Velocity float64
	Encoder            float64       // Position, plus any jumps of the encoder
	Target             float64       // the last one that the drive took up, or the demand while it stops by itself
	Demand             float64       // on the way to Target
	TargetAt           time.Duration // when the drive last took up a target
	Torque             bool
	Braked             bool // the brake holds
}

// Truth is the joint's present state.
func (j *Joint) Truth() Truth {
	return Truth{
		Position: j.position, Velocity: j.velocity, Encoder: j.Encoder(),
		Target: j.target, Demand: j.demand, TargetAt: j.targetAt, Torque: j.torque, Braked: j.brakeHolds,
	}
}
