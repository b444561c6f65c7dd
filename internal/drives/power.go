package drives

import (
	"math"
	"time"
)

// Power is what the controller wants of all drives together.
type Power uint8

// The kinds of demand.
const (
	PowerOff Power = iota // from rest: close the brakes, wait until they hold, then drop torque
	PowerOn               // take up torque, open the brakes, then follow the targets
	PowerCut              // drop torque and close the brakes at once (stop category 0)
)

// stage is one joint's place in the sequence of torque and brake:
//
//	off → energising → releasing → on → engaging → settling → dropping → off
//	                               └──→ stopping ─────────────↗
//
// A drive that fails in motion takes the lower way. A cut leads from anywhere to dropping.
type stage uint8

const (
	off        stage = iota
	energising       // waiting for torque, with the brake closed
	releasing        // holding still while the brake opens
	on
	engaging // holding still while an OutputBrake closes
	settling // the drive closes its own brake
	stopping // the drive brakes on its own ramp
	dropping // waiting for torque to be gone
)

var stageRequests = [...]Request{
	off: SwitchOff, energising: Follow, releasing: Follow, on: Follow,
	engaging: Follow, settling: Settle, stopping: QuickStop, dropping: SwitchOff,
}

const (
	enableTimeout = 3 * time.Second       // some drives align their motor first
	confirmTime   = 50 * time.Millisecond // for one that sends no positions to say in another way that it is off
)

// stopTimeout is how long a drive is given to come to rest, close its brake and give up torque. One that
// no longer hears armd begins only when its watchdog expires.
func stopTimeout(cfg *Config, d *Drive) time.Duration {
	const shortest, margin = time.Second, 250 * time.Millisecond
	var braking time.Duration
	if d.MaxAcceleration > 0 {
		braking = time.Duration(min(d.MaxSpeed/d.MaxAcceleration, 60) * float64(time.Second))
	}
	return max(shortest, cfg.Watchdog+braking+margin) + d.Brake.Engage + d.SinkTime
}

// sequence moves the joint at most one stage on, and sets Request.
func (a *Axis) sequence(now time.Duration, power Power) {
	if next := a.nextStage(now-a.since, power); next != a.stage {
		a.stage, a.since = next, now
	}
	a.Request = stageRequests[a.stage]
	a.confirmOff()
	switch {
	case a.stage != on:
		a.EndHoming()
	case a.searching && !a.stopHoming:
		a.Request = Home
	}
}

func (a *Axis) nextStage(elapsed time.Duration, power Power) stage {
	if power == PowerCut && a.stage != off && a.stage != dropping {
		return dropping
	}
	if power == PowerOn && a.Drive.Falls() && a.State > Idle && (a.stage == on || a.stage == stopping) {
		return a.carryingStage()
	}
	if a.stage <= on {
		return a.risingStage(elapsed, power == PowerOn && !a.Failed())
	}
	return a.fallingStage(elapsed)
}

// carryingStage keeps torque on a motor that has no brake, failed or not, for as long as the controller wants power:
// a motor that is not heard may still obey. One whose position is in doubt, and that takes only positions, is stopped.
func (a *Axis) carryingStage() stage {
	if a.stage == on && a.inDoubt() && !a.Drive.TakesTorque() {
		return stopping
	}
	return a.stage
}

func (a *Axis) risingStage(elapsed time.Duration, wanted bool) stage {
	switch {
	case !wanted:
		return a.firstFallingStage()
	case a.stage == off && a.State == Idle:
		return energising
	case a.stage == energising && a.State == Following:
		return releasing
	case a.stage == energising && elapsed > enableTimeout:
		a.Fail(Problem{Code: EnableFailed, Detail: a.Status})
	case a.stage == releasing && elapsed >= a.Drive.Brake.Release:
		return on
	}
	return a.stage
}

func (a *Axis) firstFallingStage() stage {
	switch {
	case a.stage == off:
		return off
	case a.searching, a.problem.Code == EncoderJump, a.Failed() && a.moving():
		// Holding the last target would stop the joint dead, or send it after a false reading.
		return stopping
	case a.Drive.Brake.Kind == OutputBrake:
		return engaging
	}
	return settling
}

func (a *Axis) fallingStage(elapsed time.Duration) stage {
	engage := a.Drive.Brake.Engage
	// A silent drive keeps its last state, and so is given the whole time: it may be waiting for its watchdog.
	finished := a.State <= Idle || elapsed > a.stopTimeout
	switch {
	case a.stage == engaging && elapsed >= engage:
		return settling
	case a.stage == settling && finished && (elapsed >= engage || a.Drive.Brake.Kind != DriveBrake):
		return dropping
	case a.stage == stopping && finished && elapsed >= engage:
		return dropping
	case a.stage == dropping && (finished || !a.steady && elapsed > confirmTime):
		return off
	}
	return a.stage
}

// aim sets the joint's target: the controller's if it is in charge, else the position that moves nothing.
func (a *Axis) aim(command *Command, commanded bool) {
	target := command.Position
	commanded = commanded && a.stage == on && !a.homing && finite(target)
	switch {
	case !commanded && !a.Drive.TakesTorque() && !a.Drive.Auxiliary:
		a.command = Command{}
	case !finite(command.Speed + command.Torque + command.Gains.Stiffness + command.Gains.Damping + command.MaxTorque):
		a.command.Speed = 0 // the last good torque goes on carrying the load
	case commanded:
		a.command = *command
	default:
		a.command, a.command.Speed = *command, 0
	}
	switch {
	case a.searching, a.State <= Idle, a.stage == off:
		a.target, a.still = a.position, math.MaxInt32
	case commanded && target != a.target && !command.Settling:
		a.target, a.still = target, 0
	default:
		if a.still = min(a.still, math.MaxInt32-1) + 1; commanded {
			a.target = target
		}
	}
}

func finite(x float64) bool { return x-x == 0 }

// Withdraw has one joint's drive stop on its own ramp and switch off, while the others follow their
// targets. It is for a joint that cannot follow: it would push on against whatever holds it, and leap to
// its target if that gave way.
func (r *Rack) Withdraw(joint int) {
	if a := &r.axes[joint]; a.stage == on {
		a.stage, a.since = stopping, r.now
		a.Fail(Problem{Code: DriveFollowing, Detail: a.Status}) // so that it stays off while the others brake
	}
}
