// Package conformance is what armd must do with every kind of drive, faults included. It judges by the
// simulated joints, never by what armd believes of them.
//
// This package's own test runs the suite in virtual time, and test/hil runs it on vcan.
package conformance

import (
	"math"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/tools/simhost"
)

// A Kind is a kind of drive, as one joint of an example cell has it.
type Kind struct {
	Name    string
	Example string // in configs/
	Joint   int    // from 1: the faults strike its drive and its bus
}

// Kinds has a row for each variant of each protocol.
var Kinds = []Kind{
	{"cia402-csp", "vcan.toml", 2},
	{"cia402-interpolated", "interpolated.toml", 2},
	{"odrive-0.6", "odrive.toml", 2},
	{"odrive-0.5", "odrive.toml", 5},
}

// A Bench is armd with simulated drives, started and disabled.
type Bench interface {
	// Run runs one script line to its end. Until then it calls meanwhile every few cycles, unless that is nil.
	Run(t *testing.T, line string, meanwhile func()) error
	// Wait lets time pass.
	Wait(t *testing.T, d time.Duration)
	// Status is what armd says.
	Status(t *testing.T) api.Status

	// The rest may be called from meanwhile.

	// Truth is what the joints do.
	Truth(t *testing.T) simhost.Snapshot
	// Cause carries out a "sim drive" or "sim bus" line.
	Cause(t *testing.T, line string)
	// Hang keeps armd from running for a time, and returns the truth just before it runs again.
	Hang(t *testing.T, d time.Duration) simhost.Snapshot
}

type step struct {
	name string
	run  func(*testing.T)
}

// Run takes one bench through the whole suite, so each step also shows that the one before left nothing behind.
func Run(t *testing.T, kind Kind, cell *config.Cell, bench Bench) {
	t.Helper()
	a := newArm(t, kind, cell, bench)
	steps := []step{
		{"enabling moves nothing", a.enable},
		{"world jog", a.jogsInTheWorld},
		{"lost and stray frames", a.ridesThroughNoise},
		{"armd hangs", a.stopsWithoutItsMaster},
	}
	for _, f := range faults {
		steps = append(steps, step{f.name, func(t *testing.T) { a.survives(t, f, a.interruptMove) }})
	}
	take(t, append(steps, step{"disabling", a.disables}))
}

func take(t *testing.T, steps []step) {
	t.Helper()
	for _, s := range steps {
		if !t.Run(s.name, s.run) {
			return // the arm may be in any state
		}
	}
}

func (a *arm) jogsInTheWorld(t *testing.T) {
	const tolerance = 100e-6 // m; the coarsest encoder's count is 20 µm at the tool
	before := a.toolPoint(a.Truth(t))
	var stray float64
	a.must(t, "jog world z -50mm/s for 0.4s", func() {
		at := a.toolPoint(a.Truth(t))
		stray = max(stray, math.Hypot(at.X-before.X, at.Y-before.Y))
	})
	lowered := before.Z - a.toolPoint(a.rest(t)).Z
	if math.Abs(lowered-0.02) > tolerance || stray > tolerance {
		t.Errorf("the tool went down by %.3f mm, want 20, and strayed by %.3f mm", lowered*1e3, stray*1e3)
	}
	a.must(t, "mode auto", nil)
}

func (a *arm) ridesThroughNoise(t *testing.T) {
	a.Cause(t, "sim bus drop 0.1%")
	a.Cause(t, "sim bus garbage 5%")
	a.moveTo(t, a.away())
	a.moveTo(t, a.home)
	a.Cause(t, "sim bus drop 0%")
	a.Cause(t, "sim bus garbage 0%")
	if status := a.Status(t); status.Faults != 0 || status.Buses[a.bus()].Ignored == 0 {
		t.Errorf("%d faults, and %d frames ignored; want none and some", status.Faults, status.Buses[a.bus()].Ignored)
	}
}

func (a *arm) stopsWithoutItsMaster(t *testing.T) {
	const braking = 150 * time.Millisecond // for the drive's own ramp and its brake
	a.interruptMove(t, func() {
		for j, joint := range a.Hang(t, a.cell.Drives.Watchdog+braking).Joints {
			if holds := a.holdsWhenCutOff() && joint.Resting(); joint.Torque && !holds {
				t.Errorf("joint %d still has torque, though its watchdog has run out", j+1)
			}
		}
	})
	a.expectFault(t, "deadline_missed")
	a.recover(t)
}

func (a *arm) disables(t *testing.T) {
	before := a.rest(t)
	a.must(t, "disable", nil)
	for j, joint := range a.Truth(t).Joints {
		if dropped := before.Joints[j].Position - joint.Position; joint.Torque || a.hasBrake(j) && (!joint.Braked || math.Abs(dropped) > still) {
			t.Errorf("joint %d has dropped by %g rad, and is %+v", j+1, dropped, joint)
		}
	}
}
