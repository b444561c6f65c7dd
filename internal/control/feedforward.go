package control

import (
	"math"

	"armd/internal/kin"
	"armd/internal/kin/dynamics"
)

// learnt is the part of a joint's feed-forward that its past motion decides.
type learnt struct {
	sliding float64 // the share of its dry friction, from −1 to 1
	load    float64 // N·m or N that neither the model nor the correction gives
}

// feedForward is the torque that the arm needs to follow the targets.
func (c *Core) feedForward(torque *kin.Joints) {
	t := c.torque
	var v, a kin.Joints
	for j := range t.drives {
		v[j], a[j] = c.gate.Velocity(j), c.gate.Acceleration(j)
	}
	t.model.Motors(c.gate.Target(), &v, &a, torque)
	for j := range t.drives {
		if c.status.Drives[j].Valid && c.status.Phase.Powered() {
			c.learnSliding(j, v[j])
			c.learnLoad(j, v[j])
		}
		torque[j] += c.cfg.Robot.Joints[j].Friction*(t.learnt[j].sliding-dynamics.Sliding(v[j])) + t.learnt[j].load
	}
}

// learnSliding finds the direction in which a joint has friction to overcome: that of its motion, or at rest that of its
// target. It is remembered, so the correction holds only the load, and the next move does not count friction twice.
func (c *Core) learnSliding(joint int, speed float64) {
	const (
		turningWay  = 1e-4 // rad or m of motion in which it changes
		turningTime = 0.1  // s, likewise at rest
	)
	l, dt := &c.torque.learnt[joint], c.period.Seconds()
	change := speed * dt / turningWay
	if off := c.gate.Target()[joint] - c.status.Actual[joint]; speed == 0 && math.Abs(off) > c.corrector.joints[joint].band {
		change = math.Copysign(dt/turningTime, off)
	}
	l.sliding = min(max(l.sliding+change, -1), 1)
}

// learnLoad follows the model's error while a joint slides: its friction is then known, and the correction may hardly
// change. At rest it hands that back to the correction. It is small, so that it cannot press on an obstacle.
func (c *Core) learnLoad(joint int, speed float64) {
	const (
		followTime   = 0.06 // s
		handoverTime = 10.0 // s
		mostShare    = 0.05 // of the motor's peak torque
	)
	l, motor, dt := &c.torque.learnt[joint], &c.torque.drives[joint].Motor, c.period.Seconds()
	if dynamics.Sliding(speed)*dynamics.Sliding(c.status.Drives[joint].Speed) == 1 {
		missing := c.torque.contact.Residual(joint) - motor.Gains.Stiffness*c.gate.Correction()[joint]
		most := mostShare * motor.PeakTorque
		l.load += (min(max(missing, -most), most) - l.load) * min(dt/followTime, 1)
	} else if l.load *= 1 - dt/handoverTime; math.Abs(l.load) < 1e-9 {
		l.load = 0 // before it fades into the slow subnormal numbers
	}
}
