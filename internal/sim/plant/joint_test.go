package plant

import (
	"math"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
)

const ms = time.Millisecond

var limits = kin.Joint{Min: -1, Max: 1, Velocity: 2, Acceleration: 10}

func run(j *Joint, duration, step time.Duration) {
	for end := j.now + duration; j.now < end; {
		j.Advance(j.now + step)
	}
}

func expectNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.Abs(got-want) > tolerance {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, tolerance)
	}
}

func TestLagDoesNotDependOnTheStep(t *testing.T) {
	for _, step := range []time.Duration{ms, ms / 8} {
		j := NewJoint(limits, drives.Brake{}, 0)
		j.SetTorque(true)
		j.Aim(1, time.Second)
		run(j, 100*ms, step)
		expectNear(t, "the position", j.position, 0.1-Lag.Seconds(), 1e-9)
	}
}

func TestTheMotorHasATopSpeed(t *testing.T) {
	j := NewJoint(limits, drives.Brake{}, 0)
	j.SetTorque(true)
	j.Aim(1, ms)
	run(j, 100*ms, ms)
	expectNear(t, "the speed", j.Velocity(), 2.6, 1e-12)
}

func TestAJointFallsWhenNothingHoldsIt(t *testing.T) {
	for _, c := range []struct {
		name       string
		brake      drives.BrakeKind
		open       bool
		start, end float64
	}{
		{"no brake", drives.NoBrake, false, 0, -0.2},
		{"onto its end stop", drives.NoBrake, false, -0.9, -1},
		{"a closed brake", drives.OutputBrake, false, 0, 0},
		{"an open brake", drives.OutputBrake, true, 0, -0.2},
	} {
		j := NewJoint(limits, drives.Brake{Kind: c.brake}, c.start)
		run(j, time.Second, ms)
		expectNear(t, c.name+": the position before any torque", j.position, c.start, 0)
		j.SetTorque(true)
		j.ReleaseBrake(c.open)
		j.SetTorque(false)
		run(j, 2*time.Second, ms)
		expectNear(t, c.name+": the position", j.position, c.end, 1e-12)
	}
}

func TestABrakeTakesItsTime(t *testing.T) {
	j := NewJoint(limits, drives.Brake{Kind: drives.OutputBrake, Release: 30 * ms, Engage: 50 * ms}, 0)
	for _, change := range []struct {
		release bool
		takes   time.Duration
	}{{true, 30 * ms}, {false, 50 * ms}} {
		j.ReleaseBrake(change.release)
		run(j, change.takes-ms, ms)
		before := j.Truth().Braked
		run(j, ms, ms)
		if after := j.Truth().Braked; before != change.release || after == change.release {
			t.Errorf("%+v: braked %t just before its time and %t at it", change, before, after)
		}
	}
}

func TestTheServoTrustsItsEncoder(t *testing.T) {
	j := NewJoint(limits, drives.Brake{}, 0)
	j.SetTorque(true)
	j.EncoderError, j.Sag = 0.1, 0.001
	run(j, 200*ms, ms)
	expectNear(t, "the encoder", j.Encoder(), -0.001, 1e-12)
	expectNear(t, "the position", j.position, -0.101, 1e-12)
}

func TestAStopJustAfterAnEncoderJumpDoesNotFlingTheJoint(t *testing.T) {
	j := NewJoint(limits, drives.Brake{}, 0)
	j.SetTorque(true)
	j.EncoderError = 0.1
	run(j, 2*ms, ms)
	j.Halt(0)
	run(j, time.Second, ms)
	expectNear(t, "the position", j.position, -2*2.6e-3, 1e-9)
}
