// Package simmit simulates motors that are commanded in MIT mode: Damiao's and RobStride's.
//
// They are written from the protocols and share no code with armd's master. Where a motor's behaviour is not
// known, they take the less forgiving one. Only the constructors allocate; the rest may run in the core.
package simmit

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/sim/plant"
	"armd/internal/sim/wire"
)

const (
	bootTime    = 50 * time.Millisecond
	timeoutUnit = 50 * time.Microsecond

	// The winding warms towards ambient + ratedRise × (torque / rated)².
	ambient     = 28.0  // °C
	ratedRise   = 55.0  // K
	warmingTime = 120.0 // s
	tripsAt     = 110.0 // °C
)

// motor is what both makers' motors do alike. Positions are radians of the shaft.
type motor struct {
	config drives.Drive
	joint  *plant.Joint
	port   *wire.Port
	now    time.Duration

	wakesFrom   float64 // its single-turn encoder wakes within a turn above this
	zero        float64 // where the shaft reads nothing; it is kept without power
	turns       float64 // what that waking added
	temperature float64
	supplied    bool
	frozen      bool
	frozenAt    float64

	awakeAt time.Duration
	enabled bool
	heardAt time.Duration
	timeout uint32 // in timeoutUnit; 0, for none, after a restart
}

func newMotor(config drives.Drive, joint *plant.Joint, port *wire.Port, wakesFrom float64) motor {
	m := motor{config: config, joint: joint, port: port, wakesFrom: wakesFrom, temperature: ambient, supplied: true}
	m.wake()
	return m
}

func (m *motor) wake() {
	m.turns = 0
	m.turns = -2 * math.Pi * math.Floor((m.position()-m.wakesFrom)/(2*math.Pi))
}

func (m *motor) restart() {
	m.setEnabled(false)
	m.obey(0, 0, 0, 0, 0)
	m.awakeAt, m.timeout = m.now+bootTime, 0
	m.wake()
}

// advance reports whether the motor has just heard no command for too long, and whether it is too hot.
func (m *motor) advance(now time.Duration) (timedOut, hot bool) {
	dt := (now - m.now).Seconds()
	m.now = now
	m.joint.Advance(now)
	load := m.joint.MotorTorque() / m.config.Motor.RatedTorque
	m.temperature += (ambient + ratedRise*load*load - m.temperature) * min(dt/warmingTime, 1)
	return m.enabled && m.timeout != 0 && now-m.heardAt > time.Duration(m.timeout)*timeoutUnit, m.temperature > tripsAt
}

// setEnabled leaves the last command in force.
func (m *motor) setEnabled(on bool) {
	m.enabled = on && m.supplied
	m.joint.SetTorque(m.enabled)
}

func (m *motor) obey(position, speed, kp, kd, torque float64) {
	d := &m.config
	gear := d.Sign * d.CountsPerUnit
	m.joint.Impede(plant.Impedance{
		Position: d.Position(position - m.turns + m.zero), Speed: speed / gear,
		Kp: kp * gear * gear, Kd: kd * gear * gear, Torque: torque * gear, Limit: d.Motor.PeakTorque,
	})
}

func (m *motor) setZero() { m.zero, m.turns = m.config.Counts(m.joint.Encoder()), 0 }

func (m *motor) position() float64 {
	if m.frozen {
		return m.frozenAt
	}
	return m.config.Counts(m.joint.Encoder()) - m.zero + m.turns
}

func (m *motor) speed() float64 { return m.joint.Velocity() * m.config.Sign * m.config.CountsPerUnit }
func (m *motor) torque() float64 {
	return m.joint.MotorTorque() * m.config.Sign / m.config.CountsPerUnit
}

// Quit makes the motor drop its torque with no fault.
func (m *motor) Quit() { m.setEnabled(false) }

// Freeze makes the motor repeat its present position.
func (m *motor) Freeze(frozen bool) { m.frozenAt, m.frozen = m.position(), frozen }

// Supply switches the power for its torque.
func (m *motor) Supply(on bool) {
	m.supplied = on
	m.setEnabled(m.enabled)
}

// signed is the value of a code that spans ±span, and code is its inverse, which truncates.
func signed(code uint64, span float64, bits int) float64 { return 2*unsigned(code, span, bits) - span }

func unsigned(code uint64, span float64, bits int) float64 {
	top := uint64(1)<<bits - 1
	return float64(code&top) * span / float64(top)
}

func code(value, span float64, bits int) uint64 {
	return uint64((min(max(value, -span), span) + span) / (2 * span) * float64(uint64(1)<<bits-1))
}
