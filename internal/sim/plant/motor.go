package plant

import (
	"math"

	"armd/internal/drives"
	"armd/internal/kin"
)

// Impedance is the law that a torque motor runs: Kp × position error + Kd × speed error + Torque, up to
// ±Limit. It is in the joint's units, as the encoder sees them.
type Impedance struct {
	Position, Speed float64
	Kp, Kd          float64
	Torque, Limit   float64
}

// motor is the part of a Joint that only a torque motor has.
type motor struct {
	law     Impedance
	applied float64 // N·m or N, over the last step
	coupled bool    // an Arm moves the joint
	object  float64 // the width of what is between the fingers, or zero
}

// lightestRotor stands in for a rotor whose inertia is not given, in kg·m².
const lightestRotor = 0.002

// NewMotor returns a joint at rest that a torque motor drives, without a brake and with hard stops at its limits.
// Until Couple makes it part of an arm, it has only its rotor's inertia and its friction.
func NewMotor(limits kin.Joint, position float64) *Joint {
	j := NewJoint(limits, drives.Brake{}, position)
	j.motor = &motor{}
	j.limits.Min, j.limits.Max = min(limits.Min, position), max(limits.Max, position)
	if limits.RotorInertia == 0 {
		j.limits.RotorInertia = lightestRotor / (j.scale * j.scale)
	}
	return j
}

// Impede gives a torque motor its law, which stays in force until the next.
func (j *Joint) Impede(law Impedance) {
	j.motor.law = law
	j.target, j.demand, j.targetAt = law.Position, law.Position, j.now
}

// MotorTorque is what a torque motor gave over the last step.
func (j *Joint) MotorTorque() float64 { return j.motor.applied }

// Obstruct puts something of this width between a gripper's fingers, as soon as they are open far enough.
// Zero takes it away.
func (j *Joint) Obstruct(width float64) {
	if j.motor != nil {
		j.motor.object = width
	}
}

// turnAlone is Advance for a motor that is no part of an arm.
func (j *Joint) turnAlone(dt float64) {
	inertia := j.limits.RotorInertia
	j.settle(j.nextSpeed(inertia, inertia*j.velocity, dt), dt)
}

// nextSpeed is the joint's speed after a step of implicit Euler, which is stable at any gains. Without its motor,
// friction and stops, it would be momentum / inertia.
func (j *Joint) nextSpeed(inertia, momentum, dt float64) float64 {
	if j.Jammed {
		return 0
	}
	solve := func(torque, damping float64) float64 {
		free := momentum + dt*torque
		return math.Copysign(max(math.Abs(free)-dt*j.limits.Friction, 0), free) / (inertia + dt*(damping+j.limits.Damping))
	}
	torque, damping, limit := j.lawOver(dt)
	speed := solve(torque, damping)
	if asked := torque - damping*speed; math.Abs(asked) > limit {
		speed = solve(math.Copysign(limit, asked), 0)
	}
	lowest := j.limits.Min
	if object := j.motor.object; object > 0 && j.position > object-1e-9 {
		lowest = object
	}
	return min(max(speed, min(lowest-j.position, 0)/dt), max(j.limits.Max-j.position, 0)/dt)
}

// lawOver gives the motor's torque at the end of a step as torque − damping × speed, up to ±limit.
func (j *Joint) lawOver(dt float64) (torque, damping, limit float64) {
	if !j.torque {
		return 0, 0, 0
	}
	l := &j.motor.law
	return l.Kp*(l.Position-j.Sag-j.Encoder()) + l.Kd*l.Speed + l.Torque, l.Kd + dt*l.Kp, l.Limit
}

// settle ends a step at this speed.
func (j *Joint) settle(speed, dt float64) {
	if math.Abs(speed) < settled {
		speed = 0
	}
	torque, damping, limit := j.lawOver(dt)
	j.motor.applied = min(max(torque-damping*speed, -limit), limit)
	j.velocity = speed
	j.position += speed * dt
}
