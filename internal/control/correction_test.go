package control_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/control"
	"armd/internal/control/narrate"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/safety/zone"
	"armd/internal/sim"
)

// elbowError is how far the elbow really is from its planned target.
func (c *cell) elbowError() float64 { return c.positions()[elbow] - c.Target[elbow] }

func (c *cell) shortfalls() string {
	return strings.Join(narrate.New(&c.Config).Shortfalls(c.Status), "\n")
}

// stepElbow jogs it by a distance, and waits for the targets to rest.
func (c *cell) stepElbow(distance float64) {
	c.Helper()
	step := jogJoints(0, 0, math.Copysign(0.1, distance))
	step.Request.Travel = math.Abs(distance) / 0.1
	c.do(step)
	c.settle()
}

func TestAStiffDriveSeesNoCorrection(t *testing.T) {
	t.Run("fine", func(t *testing.T) { seesNoCorrection(readyCell(t)) })
	t.Run("coarse", func(t *testing.T) { seesNoCorrection(readyCell(t, coarse)) })
}

const coarseCount = 2 * math.Pi / 16384

func coarse(cfg *control.Config) {
	for i := range cfg.Drives.Drives {
		cfg.Drives.Drives[i].CountsPerUnit = 1 / coarseCount
	}
}

func TestACoarseEncoderIsBroughtWithinACountAndLeftThere(t *testing.T) {
	for _, sag := range []float64{0.07 * degree, -0.2 * degree, 0.61 * degree} {
		c := readyCell(t, coarse)
		c.apply(onElbow(sim.DriveSag, sag))
		c.stepElbow(1.23 * degree)
		c.run(2 * time.Second)
		if off := math.Abs(c.Actual[elbow]-c.Target[elbow]) / coarseCount; off > 1 || c.shortfalls() != "" {
			t.Errorf("a sag of %g leaves %g counts. %s", sag, off, c.shortfalls())
		}
		c.staysStill(func() { c.run(2 * time.Second) })
	}
}

func seesNoCorrection(c *cell) {
	c.watch = func() {
		if c.Correction != (kin.Joints{}) {
			c.Fatalf("in phase %v the correction is %v", c.Phase, c.Correction)
		}
	}
	c.jog()
	c.complete(control.Disable)
	c.complete(control.Enable)
	c.do(setMode(safety.Auto))
	c.move()
	c.settle()
	c.run(time.Second)
}

func TestTheCorrectionDoesNotHunt(t *testing.T) {
	for _, kind := range []sim.Kind{sim.DriveStiction, sim.DriveBacklash} {
		for _, amount := range []float64{0.005 * degree, 0.02 * degree, 0.04 * degree} {
			for _, sag := range []float64{0, 0.013 * degree, -0.2 * degree} {
				c := readyCell(t)
				c.apply(onElbow(kind, amount), onElbow(sim.DriveSag, sag))
				c.stepElbow(2 * degree)
				reversals, heading, at := 0, 0.0, c.positions()[elbow]
				c.watch = func() {
					if moved := c.positions()[elbow] - at; math.Abs(moved) > still {
						if moved*heading < 0 {
							reversals++
						}
						heading, at = moved, at+moved
					}
				}
				c.run(8 * time.Second)
				c.expect(safety.Ready, safety.None)
				// Stiction cannot be placed better than it slips.
				bound := map[sim.Kind]float64{sim.DriveStiction: amount / 2, sim.DriveBacklash: 3e-6}[kind]
				if reversals > 1 || math.Abs(c.elbowError()) > bound || c.shortfalls() != "" {
					t.Errorf("%s and a sag of %g: %d reversals, and an error of %g is left. %s",
						sim.Action{Kind: kind, Target: elbow, Value: amount}, sag, reversals, c.elbowError(), c.shortfalls())
				}
			}
		}
	}
}

func TestTheCorrectionDoesNotWindUpAgainstAJam(t *testing.T) {
	c := readyCell(t)
	c.apply(onElbow(sim.DriveJam, 0))
	var most float64
	c.watch = func() { most = max(most, math.Abs(c.Correction[elbow])) }
	c.stepElbow(0.5 * degree)
	c.run(5 * time.Second)
	if most > 0.12*degree || math.Abs(c.Correction[elbow]) > 3e-6 || !strings.Contains(c.shortfalls(), "joint 3 (elbow) is 0.5° off its target, and it does not answer") {
		t.Errorf("the correction grew to %g, and ends at %g: %s", most, c.Correction[elbow], c.shortfalls())
	}
	c.apply(onElbow(sim.DriveFree, 0))
	most = 0
	c.watch = func() { most = max(most, c.elbowError()) }
	c.run(2 * time.Second)
	if c.expect(safety.Ready, safety.None); most > 0.005*degree || math.Abs(c.elbowError()) > 1e-5 || c.shortfalls() != "" {
		t.Errorf("once free it overshot by %g, and is %g off. %s", most, c.elbowError(), c.shortfalls())
	}
}

func TestAnArmThatIsBeingCorrectedCountsAsAtRest(t *testing.T) {
	c := readyCell(t)
	c.apply(onElbow(sim.DriveSag, 0.2*degree))
	c.run(100 * ms)
	c.apply(onElbow(sim.DriveMute, 0))
	c.run(time.Duration(c.Config.Drives.MissedAtRest) * ms)
	c.apply(onElbow(sim.DriveUnmute, 0))
	c.run(100 * ms)
	c.apply(stall(50 * ms))
	c.run(2 * time.Second)
	if c.expect(safety.Ready, safety.None); math.Abs(c.elbowError()) > 3e-6 {
		t.Errorf("the error is %g", c.elbowError())
	}
}

func TestACorrectionThatRunsOutSaysSo(t *testing.T) {
	c := readyCell(t, func(cfg *control.Config) { cfg.Safety.Corrections[elbow].Bound.Angle = 0.1 * degree })
	c.apply(onElbow(sim.DriveSag, 0.3*degree))
	c.run(2 * time.Second)
	if math.Abs(c.elbowError()+0.2*degree) > 1e-5 || c.Correction[elbow] > 0.1*degree || !strings.Contains(c.shortfalls(), "has run out at 0.1°") {
		t.Errorf("the error is %g with a correction of %g: %s", c.elbowError(), c.Correction[elbow], c.shortfalls())
	}
	c.apply(onElbow(sim.DriveSag, 0))
	if c.run(2 * time.Second); math.Abs(c.elbowError()) > 3e-6 || c.shortfalls() != "" {
		t.Errorf("without the load the error is %g. %s", c.elbowError(), c.shortfalls())
	}
}

func TestTheCorrectionAimsNoDriveBeyondALimit(t *testing.T) {
	c := readyCell(t, everyJoint(func(j *kin.Joint) { j.Max = 91 * degree }))
	c.stepElbow(2 * degree)
	c.apply(onElbow(sim.DriveSag, 0.2*degree))
	c.run(2 * time.Second)
	if sent := c.Plant.Truth(elbow).Target; sent > 91*degree+still || !strings.Contains(c.shortfalls(), "at the joint's limit") {
		t.Errorf("the drive is aimed at %g°: %s", sent/degree, c.shortfalls())
	}
}

// The drive's own targets are the witness, while a move at full speed starts into a correction at its fastest.
func TestAMoveAndACorrectionTogetherKeepTheLimits(t *testing.T) {
	c := readyCell(t)
	c.do(setMode(safety.Auto))
	c.run(50 * ms)
	var sent []float64
	c.watch = func() { sent = append(sent, c.Plant.Truth(elbow).Target) }
	c.apply(onElbow(sim.DriveSag, -0.9*degree))
	c.run(100 * ms)
	c.move()
	c.settle()
	c.expect(safety.Ready, safety.None)
	const stride, span = 5, 5e-3
	joint := &c.Config.Robot.Joints[elbow]
	for k := 3 * stride; k < len(sent); k++ {
		a, b, p, q := sent[k-3*stride], sent[k-2*stride], sent[k-stride], sent[k]
		shares := []float64{(q - p) / span / joint.Velocity, (q - 2*p + b) / span / span / joint.Acceleration, (q - 3*p + 3*b - a) / span / span / span / joint.Jerk}
		if max(math.Abs(shares[0]), math.Abs(shares[1]), math.Abs(shares[2])) > 1.03 {
			t.Fatalf("in cycle %d the drive was sent these shares of its limits: %.3f", k, shares)
		}
	}
}

// drag has a load pull the elbow at a steady speed, as a slipping belt would.
func (c *cell) drag(speed float64) {
	var sag float64
	c.watch = func() {
		sag -= speed * 1e-3
		c.apply(onElbow(sim.DriveSag, sag))
	}
}

func TestTheMonitorStopsAnArmThatLeavesItsTargets(t *testing.T) {
	loose := func(cfg *control.Config) {
		cfg.Safety.FollowingError.Angle, cfg.Safety.Corrections = 120*degree, [kin.MaxJoints]safety.Correction{}
	}
	for _, row := range []struct {
		reason safety.Reason
		cell   func(*control.Config)
		speed  float64 // of the elbow, rad/s
		says   string
	}{
		{safety.MeasuredPosition, everyJoint(func(j *kin.Joint) { j.Max = 92 * degree }), 0.1, "joint 3 (elbow) is at 92.5°, beyond its limit of 92.0°"},
		{safety.MeasuredZone, floor(zone.KeepOutside), 0.1, `past the border of zone "floor"`},
		{safety.MeasuredZoneSpeed, floor(zone.SlowInside), 0.1, `in zone "floor", above its 10`},
		{safety.MeasuredManualSpeed, unchanged, 0.5, "above manual mode's 250"},
		{safety.MeasuredJointSpeed, func(cfg *control.Config) { cfg.Safety.ManualJointSpeed = 0.1 }, 0.13, "joint 3 (elbow) moved at"},
		{safety.MeasuredSingularity, unchanged, -0.2, "σ_min is 0.005"},
	} {
		t.Run(row.reason.String(), func(t *testing.T) {
			c := readyCell(t, loose, row.cell)
			c.jog()
			c.complete(control.Stop)
			c.drag(row.speed)
			c.until("the fault", func() bool { return c.Cause.Exists() })
			c.watch = nil
			c.settle()
			if c.expect(safety.Faulted, row.reason); !strings.Contains(c.sentence(), row.says) {
				t.Errorf("the fault says %q", c.sentence())
			}
		})
	}
}

func TestAJoltAtTheManualCapIsNoFault(t *testing.T) {
	c := readyCell(t)
	c.do(jogWorld(0, 0, 1))
	for _, sag := range []float64{0.9, 0, -0.9, 0} {
		c.run(150 * ms)
		c.apply(onElbow(sim.DriveSag, sag*degree))
	}
	c.run(150 * ms)
	c.expect(safety.Moving, safety.None)
}

func TestAJamThatTheTargetPassesIsNotLearntAsALoad(t *testing.T) {
	c := readyCell(t)
	c.apply(onElbow(sim.DriveJam, 0))
	c.stepElbow(0.5 * degree)
	c.do(jogJoints(0, 0, -0.1))
	c.until("the fault", func() bool { return c.Faults > 0 })
	c.apply(onElbow(sim.DriveFree, 0))
	c.settle()
	c.complete(control.Reset)
	before := c.positions()[elbow]
	c.complete(control.Enable)
	c.watch = func() {
		if moved := c.positions()[elbow] - before; math.Abs(moved) > still {
			c.Fatalf("enabling moved the joint by %g", moved)
		}
	}
	c.run(200 * ms)
}
