package control_test

import (
	"math"
	"testing"

	"armd/internal/control"
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/sim/rig"
)

func keyed(cfg *control.Config) { cfg.Safety.Wiring.Key = &safety.Line{} }

func outputBrakes(cfg *control.Config) {
	for j := range cfg.Drives.Drives {
		cfg.Drives.Drives[j].Brake = drives.Brake{Kind: drives.OutputBrake, Release: 30 * ms, Engage: 60 * ms}
		cfg.Safety.Wiring.Brakes = append(cfg.Safety.Wiring.Brakes, &safety.Line{})
	}
}

func TestCategory2StopsBrakeOnThePathAndHold(t *testing.T) {
	for reason, cause := range map[safety.Reason]func(*cell){
		safety.StopCommand:      func(c *cell) { c.queue(control.Command{Op: control.Stop}) },
		safety.EnablingReleased: acts(rig.Enabling(false)),
		safety.ModeChange:       func(c *cell) { c.queue(setMode(safety.Auto)) },
		safety.LeaseExpired: func(c *cell) {
			c.do(control.Command{Op: control.Renew, Motion: c.Motion, Deadline: c.Time + 2*ms})
		},
	} {
		t.Run(reason.String(), func(t *testing.T) {
			c := readyCell(t)
			from := c.Pose.P
			c.jog()
			cause(c)
			c.step()
			c.expect(safety.Stopping, reason)
			c.settle()
			if off := c.Pose.P.Sub(from).Cross(kin.Vec3{X: 0.6, Z: 0.8}).Norm(); off > 10e-6 {
				t.Errorf("the tool stopped %g m off its line", off)
			}
			if c.Phase != safety.Ready || c.CutShort != reason || !c.Plant.Truth(elbow).Torque {
				t.Fatalf("the phase is %v, cut short by %q", c.Phase, c.CutShort)
			}
			c.run(50 * ms)
			c.staysStill(func() {
				c.apply(rig.Enabling(true))
				c.do(setMode(safety.Manual))
				c.do(control.Command{Op: control.Resume})
				c.refuses(control.Command{Op: control.Renew, Motion: c.Motion, Deadline: c.Time + 100*ms}, safety.NoMotion)
				c.run(100 * ms)
			})
		})
	}
}

func TestManualModeNeedsTheEnablingSwitch(t *testing.T) {
	c := disabledCell(t)
	c.apply(rig.Enabling(false), rig.Door(true))
	c.refuses(control.Command{Op: control.Enable}, safety.EnablingReleased)
	c.apply(rig.Enabling(true))
	c.do(control.Command{Op: control.Enable})
	c.apply(rig.Enabling(false)) // while the drives take up torque
	c.settle()
	c.expect(safety.Disabled, safety.EnablingReleased)

	c.apply(rig.Enabling(true))
	c.complete(control.Enable)
	c.jog()
	c.complete(control.Pause)
	c.apply(rig.Enabling(false))
	c.refuses(jogJoints(0.1), safety.EnablingReleased)
	c.refuses(control.Command{Op: control.Resume}, safety.EnablingReleased)
}

func TestAutomaticModeNeedsTheDoorAndNotTheEnablingSwitch(t *testing.T) {
	c := readyCell(t)
	c.apply(rig.Door(true))
	c.do(setMode(safety.Auto))
	c.settle()
	c.expect(safety.Disabled, safety.ModeChange)
	c.refuses(control.Command{Op: control.Enable}, safety.DoorOpen)

	c.apply(rig.Door(false), rig.Enabling(false))
	c.complete(control.Enable)
	c.refuses(jogJoints(0.1), safety.NeedsManual)
	c.move()
}

func TestTheKeyChoosesTheMode(t *testing.T) {
	c := readyCell(t, keyed)
	c.refuses(setMode(safety.Auto), safety.ModeKeyed)
	c.apply(rig.Key(true))
	c.refuses(control.Command{Op: control.Enable}, safety.ModeChange) // it was sent before the key was seen to turn
	c.move()
	c.apply(rig.Key(false))
	c.step()
	c.expect(safety.Stopping, safety.ModeChange)
	c.refuses(jogJoints(0.1), safety.Busy) // it is still faster than the manual cap
	c.settle()
	c.expect(safety.Ready, safety.ModeChange)
}

func TestTheResetButtonActsOnRelease(t *testing.T) {
	c := readyCell(t)
	cycleSwitch(rig.EStop(true), rig.EStop(false))(c)
	c.apply(rig.ResetButton(true))
	c.run(200 * ms)
	c.expect(safety.Faulted, safety.EStop)
	c.apply(rig.ResetButton(false))
	c.run(200 * ms)
	c.expect(safety.Disabled, safety.None)
}

func TestAWeldedEmergencyStopContactCannotBeReset(t *testing.T) {
	for situation := range situations {
		c := cellIn(t, situation, false)
		c.apply(rig.Action{Contacts: safety.EStopA})
		c.stops(fault{reason: safety.EStop})
		c.apply(rig.EStop(false))
		c.refuses(control.Command{Op: control.Reset}, safety.EStopDiscrepancy)
		cycleSwitch(rig.EStop(true), rig.EStop(false))(c)
		c.recovers()
	}
}

func TestACategory0EmergencyStopCutsPowerInTheSameCycle(t *testing.T) {
	for situation := range situations {
		c := cellIn(t, situation, false, func(cfg *control.Config) { cfg.Safety.EStopCategory = safety.Category0 })
		c.apply(rig.EStop(true))
		c.step()
		if c.Outputs.Has(safety.Permit) || c.Plant.Truth(elbow).Torque {
			t.Errorf("%s: the drives still have power", situations[situation])
		}
		c.run(100 * ms)
		c.apply(rig.EStop(false))
		c.recovers()
	}
}

func TestACategory1StopKeepsTorqueUntilOutputBrakesHold(t *testing.T) {
	c := cellIn(t, inMove, true, outputBrakes)
	c.apply(rig.EStop(true))
	c.stops(fault{reason: safety.EStop})
	for j, q := range c.positions() {
		if math.Abs(q-c.Target[j]) > still {
			t.Errorf("joint %d stands %g rad from the end of its braking ramp", j+1, q-c.Target[j])
		}
	}
	c.apply(rig.EStop(false))
	c.recovers()
}

func TestTheHeartbeatTogglesInEveryCycleAndState(t *testing.T) {
	c := newCell(t)
	c.step()
	level := c.Outputs.Has(safety.Heartbeat)
	c.watch = func() {
		if level = !level; c.Outputs.Has(safety.Heartbeat) != level {
			t.Fatalf("no edge in cycle %d", c.Cycles)
		}
	}
	c.run(200 * ms)
	c.complete(control.Enable)
	c.apply(rig.EStop(true))
	c.run(100 * ms)
}

func TestAGripperKeepsItsPartThroughAStop(t *testing.T) {
	c := readyCell(t)
	c.do(control.Command{Op: control.SetOutput, Index: 1, On: true})
	c.apply(rig.EStop(true), rig.Input(0, true))
	c.refuses(control.Command{Op: control.SetOutput, Index: 1}, safety.EStop)
	c.settle()
	if !c.Outputs.Has(safety.General(1)) || c.Outputs.Has(safety.General(0)) || !c.Switches.Levels.Has(safety.General(0)) {
		t.Errorf("the outputs are %#x, and the inputs %#x", c.Outputs, c.Switches.Levels)
	}
}

func TestAnEmergencyStopAtPowerUpIsResetBackToWaiting(t *testing.T) {
	c := newCell(t)
	cycleSwitch(rig.EStop(true), rig.EStop(false))(c)
	c.expect(safety.Faulted, safety.EStop)
	c.complete(control.Reset)
	c.expect(safety.Starting, safety.WaitingForDrives)
	c.run(200 * ms)
	c.expect(safety.Disabled, safety.None)
}

func TestShutdownBrakesDisablesAndRefusesMotion(t *testing.T) {
	c := cellIn(t, inMove, true)
	c.Core.Shutdown()
	c.settle()
	c.refuses(control.Command{Op: control.Enable}, safety.ShuttingDown)
	if !c.braked() || c.Faults != 0 || c.Outputs.Has(safety.Permit) {
		t.Errorf("braked is %t, with %d faults and outputs %#x", c.braked(), c.Faults, c.Outputs)
	}
}

func TestAChangeOfModeBreaksOffAnEnable(t *testing.T) {
	c := readyCell(t)
	c.complete(control.Disable)
	c.do(control.Command{Op: control.Enable})
	c.expect(safety.Enabling, safety.PoweringOn)
	c.do(setMode(safety.Auto))
	c.settle()
	c.expect(safety.Disabled, safety.ModeChange)
}
