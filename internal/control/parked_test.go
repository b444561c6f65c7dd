package control_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/control"
	"armd/internal/control/narrate"
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/sim"
)

// creep forces the elbow along too slowly for an encoder jump.
func (c *cell) creep(distance float64) {
	for range 100 {
		c.apply(onElbow(sim.DriveSlip, distance/100))
		c.step()
	}
}

func TestAJointThatMovesWhileOffIsAFault(t *testing.T) {
	c := readyCell(t)
	c.complete(control.Disable)
	c.run(2 * time.Second)
	c.creep(0.5 * degree)
	c.expect(safety.Disabled, safety.None)
	c.creep(0.9 * degree)
	c.expect(safety.Faulted, safety.MovedWhileOff)
	if text := c.sentence(); !strings.Contains(text, "joint 3") {
		t.Errorf("the sentence %q does not name the joint", text)
	}
	c.recovers()
}

func TestOneResetAcceptsAllThatMovedWhileOff(t *testing.T) {
	c := disabledCell(t)
	c.creep(5 * degree)
	c.expect(safety.Faulted, safety.MovedWhileOff)
	c.recovers()

	c.complete(control.Disable)
	elsewhere := c.Actual
	elsewhere.AddScaled(1, &kin.Joints{0.1, 0.1, 0.1}, 3)
	c.do(control.Command{Op: control.ExpectAt, Q: elsewhere})
	c.step()
	c.expect(safety.Faulted, safety.MovedWhileOff)
	c.recovers()
}

func TestAJointThatSlipsRightAfterDisablingIsAFault(t *testing.T) {
	c := readyCell(t)
	c.complete(control.Disable)
	c.creep(5 * degree)
	c.expect(safety.Faulted, safety.MovedWhileOff)
}

func TestAJointWithoutABrakeMayMoveWhileOff(t *testing.T) {
	c := readyCell(t, func(cfg *control.Config) { cfg.Drives.Drives[elbow].Brake = drives.Brake{} })
	c.complete(control.Disable)
	c.run(3 * time.Second)
	c.staysStill(func() { c.complete(control.Enable) })
	c.expect(safety.Ready, safety.None)
}

func TestAJointThatReadsOneTurnOffCannotBeEnabled(t *testing.T) {
	c := disabledCell(t)
	powerCycle := func(jump float64) {
		c.apply(onElbow(sim.DriveReboot, 0), onElbow(sim.DriveJump, jump))
		c.run(500 * ms)
		c.complete(control.Reset)
	}
	powerCycle(-2 * math.Pi)
	for range 2 {
		c.refuses(control.Command{Op: control.Enable}, safety.TurnOff)
		c.complete(control.Reset)
	}
	if text := narrate.New(&c.Config).Refusal(c.Status, &c.Refusals[0]); !strings.Contains(text, "joint 3") {
		t.Errorf("the sentence %q does not name the joint", text)
	}
	powerCycle(2 * math.Pi)
	c.complete(control.Enable)
	c.expect(safety.Ready, safety.None)
}

func TestAnEnableInTheCycleOfAnExpectationSeesIt(t *testing.T) {
	c := disabledCell(t)
	elsewhere := c.Actual
	elsewhere[elbow] += 0.1
	c.queue(control.Command{Op: control.ExpectAt, Q: elsewhere})
	c.refuses(control.Command{Op: control.Enable}, safety.MovedWhileOff)
}

func TestAnUnreferencedArmOnlyJogsJointsSlowly(t *testing.T) {
	c := readyCell(t, func(cfg *control.Config) { cfg.Drives.Drives[elbow].Referenced = false })
	c.refuses(jogWorld(0.1), safety.Unreferenced)
	c.do(jogJoints(0, 0, 1))
	if speed := c.largestStep(func() { c.run(300 * ms) }) * 1000; math.Abs(speed-10*degree) > 0.1*degree {
		t.Errorf("the jog ran at %.2f°/s, want 10°/s", speed/degree)
	}
	c.refuses(control.Command{Op: control.SetOffset, Index: elbow, Value: 0.2}, safety.Busy)
	c.complete(control.Stop)
	c.run(50 * ms)
	c.staysStill(func() {
		c.do(control.Command{Op: control.SetOffset, Index: elbow, Value: 0.2})
		c.run(50 * ms)
	})
	c.jog()
	c.expect(safety.Moving, safety.None)
}
