package drives

import "math"

// Gains are those of the law that a torque motor runs by itself:
//
//	torque = Stiffness × position error + Damping × speed error + feed-forward
type Gains struct {
	Stiffness float64 // N·m/rad or N/m
	Damping   float64 // N·m·s/rad or N·s/m
}

// Ranges are what the fields of a motor's frames span: ± each of the first three, and from zero to each gain.
type Ranges struct {
	Position, Speed, Torque float64 // rad, rad/s, N·m
	Gains
}

// MotorModel is a motor as its maker describes it, at the output shaft. A figure that is not known is zero.
type MotorModel struct {
	Name                    string
	Ranges                  Ranges
	RatedTorque, PeakTorque float64 // N·m
	Inertia                 float64 // kg·m²
}

// Motor describes a drive that is commanded by position, speed, gains and torque together. All but the
// ranges are in the joint's units. It is zero for a drive that takes only positions.
type Motor struct {
	Model  string // a name in its protocol's Motors
	Ranges Ranges // at the motor's shaft

	Gains    Gains // in force unless a [Command] brings its own
	MaxGains Gains // the most that its frames can carry

	PeakTorque  float64 // N·m or N
	RatedTorque float64 // what it can keep up without overheating
	Inertia     float64 // of the rotor, as the joint feels it: kg·m² or kg
	Friction    float64 // dry friction, N·m or N

	WarnTemperature float64 // °C, somewhat below where it switches itself off
}

// TakesTorque reports whether the drive obeys a [Command]'s Torque and Gains.
func (d *Drive) TakesTorque() bool { return d.Motor.MaxGains.Stiffness > 0 }

// Falls reports whether the joint is of an arm that is built without brakes, and so must keep its torque through a fault.
func (d *Drive) Falls() bool { return d.Brake.Kind == NoBrake && (d.TakesTorque() || d.SinkTime > 0) }

// Gripper is the auxiliary axis that works the fingers. Its position is the width between them in metres,
// zero when they are closed, and its torque is the force on each finger in newtons, negative when it squeezes.
type Gripper struct {
	Axis     int     // index into Config.Drives
	Width    float64 // fully open, m
	Speed    float64 // m/s
	Force    float64 // N, unless a line asks for another
	MaxForce float64 // N
}

// OwnGripper describes a gripper that takes a width and limits its force by itself.
type OwnGripper struct {
	CountsPerMetre float64
	MaxForce       float64 // N
}

// Impedance is one cycle's command to a torque motor, at its output shaft and in its direction.
type Impedance struct {
	Position, Speed float64 // rad, rad/s
	Gains
	Torque float64 // N·m
}

// Impedance is what to send a torque motor that counts in radians, given Request. Every value is finite.
// Without torque it is zero but for the position, so that a motor that is enabled on it does nothing.
func (a *Axis) Impedance() Impedance {
	d, c := &a.Drive, &a.command
	if a.Request < QuickStop {
		return Impedance{Position: a.Target()}
	}
	gains, target := d.Motor.Gains, a.target+a.preloaded+a.jumps // it counts on from wherever its encoder has jumped to
	switch {
	case a.Request == QuickStop: // it trusts no position, and only resists motion
		gains.Stiffness = 0
	case c.Compliant:
		gains = c.Gains
	}
	if c.MaxTorque > 0 && gains.Stiffness > 0 {
		reach := c.MaxTorque / gains.Stiffness
		target = min(max(target, a.position-reach), a.position+reach)
	}
	speed, torque := a.FeedForward()
	gear := d.CountsPerUnit
	return Impedance{
		Position: d.Counts(target) - a.turns, Speed: speed,
		Gains:  Gains{Stiffness: gains.Stiffness / (gear * gear), Damping: gains.Damping / (gear * gear)},
		Torque: min(max(torque, -d.Motor.PeakTorque), d.Motor.PeakTorque) / gear,
	}
}

// MaxTorque is the command's MaxTorque, for a gripper that limits its force by itself.
func (a *Axis) MaxTorque() float64 { return a.command.MaxTorque }

// endSlack is how far past the end of its travel a joint may rest, in radians of the motor.
const endSlack = 0.06

// findTurns is the whole turns to add to what a single-turn encoder has woken up with, so that the joint is
// within its travel. A gripper may travel more than a turn. It is then taken to be at an end if it can be.
// A joint with a whole turn of travel reads the same at both ends, and is taken to be at the one where it last was.
func (a *Axis) findTurns() float64 {
	d := &a.Drive
	turn := 2 * math.Pi
	off, half := a.raw-d.Counts(d.Centre), d.Travel*d.CountsPerUnit/2
	atEnd := func(off float64) bool { return math.Abs(math.Abs(off)-half) < endSlack }
	switch other := -math.Copysign(turn, off); {
	case d.Auxiliary && !atEnd(off) && atEnd(off+other):
		return other
	case !d.Auxiliary && a.tracking && atEnd(off) && atEnd(off+other) && math.Abs(a.raw+other-a.counts) < math.Pi:
		return other
	case math.Abs(off) < half+endSlack:
		return 0
	}
	return -turn * math.Round(off/turn)
}
