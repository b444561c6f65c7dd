package control_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/control"
	"armd/internal/drives"
	"armd/internal/safety"
	"armd/internal/sim"
	"armd/internal/sim/rig"
)

// A fault is one way to break a working cell, and to mend it.
type fault struct {
	name         string
	reason       safety.Reason
	inAuto       safety.Reason // if it is another in automatic mode
	cause, mend  func(*cell)
	lasts        bool   // no reset succeeds before it is mended
	needsMotion  bool   // nothing shows at rest
	needsAuto    bool   // it is harmless in manual mode, and so in a jog
	dropsTorque  bool   // a joint is left to fall until its brake holds
	sentenceSays string // part of the sentence
}

func acts(actions ...rig.Action) func(*cell) { return func(c *cell) { c.apply(actions...) } }

var faults = []fault{
	{name: "estop", reason: safety.EStop, cause: acts(rig.EStop(true)), mend: acts(rig.EStop(false)), lasts: true},
	{
		name: "broken estop wire", reason: safety.EStop, cause: acts(rig.Action{Contacts: safety.EStopB}),
		mend: cycleSwitch(rig.EStop(true), rig.EStop(false)), lasts: true,
	},
	{
		name: "broken enabling wire", reason: safety.EnablingDiscrepancy, cause: acts(rig.Action{Contacts: safety.EnablingA}),
		mend: cycleSwitch(rig.Enabling(false), rig.Enabling(true)), lasts: true,
	},
	{
		name: "broken door wire", reason: safety.DoorDiscrepancy, cause: acts(rig.Action{Contacts: safety.DoorB}),
		mend: cycleSwitch(rig.Door(true), rig.Door(false)), lasts: true, inAuto: safety.DoorOpen,
	},
	{name: "door", reason: safety.DoorOpen, cause: acts(rig.Door(true)), mend: acts(rig.Door(false)), lasts: true, needsAuto: true},
	{
		name: "failed read", reason: safety.InputFailed, lasts: true,
		cause: func(c *cell) { c.Core.In.ReadFailed = true }, mend: func(c *cell) { c.Core.In.ReadFailed = false },
	},
	{
		name: "failed write", reason: safety.OutputFailed, lasts: true,
		cause: func(c *cell) { c.Core.In.WriteFailed = true }, mend: func(c *cell) { c.Core.In.WriteFailed = false },
	},
	{
		name: "mute drive", reason: safety.FeedbackLost, lasts: true, sentenceSays: "joint 3",
		cause: acts(onElbow(sim.DriveMute, 0)), mend: acts(onElbow(sim.DriveUnmute, 0)),
	},
	{
		name: "unplugged drive", reason: safety.FeedbackLost, lasts: true, sentenceSays: "joint 3",
		cause: acts(onElbow(sim.DriveUnplug, 0)), mend: acts(onElbow(sim.DrivePlug, 0)),
	},
	{
		name: "frozen feedback", reason: safety.FeedbackFrozen, lasts: true, needsMotion: true, sentenceSays: "joint 3",
		cause: acts(onElbow(sim.DriveFreeze, 0)), mend: acts(onElbow(sim.DriveThaw, 0)),
	},
	{name: "encoder jump", reason: safety.EncoderJump, cause: acts(onElbow(sim.DriveJump, 10*degree)), sentenceSays: "joint 3"},
	{
		name: "jam", reason: safety.FollowingError, needsMotion: true, sentenceSays: "joint 3",
		cause: acts(onElbow(sim.DriveJam, 0)), mend: acts(onElbow(sim.DriveFree, 0)),
	},
	{name: "drive fault", reason: safety.DriveFault, cause: acts(onElbow(sim.DriveFault, 0)), sentenceSays: "current"},
	{name: "reboot", reason: safety.DriveRebooted, cause: acts(onElbow(sim.DriveReboot, 0)), dropsTorque: true, sentenceSays: "joint 3"},
	{name: "drive quits", reason: safety.DriveLeftState, cause: acts(onElbow(sim.DriveQuit, 0)), sentenceSays: "joint 3"},
	{name: "bus-off", reason: safety.BusOff, cause: acts(onBus(sim.BusOff, 0)), mend: acts(onBus(sim.BusOn, 0)), lasts: true, sentenceSays: "sim0"},
	{name: "error frames", reason: safety.BusErrors, cause: acts(onBus(sim.BusErrors, 0.5)), mend: acts(onBus(sim.BusErrors, 0)), sentenceSays: "sim0"},
	{name: "full queue", reason: safety.QueueFull, cause: acts(onBus(sim.BusBlock, 0)), mend: acts(onBus(sim.BusOn, 0)), lasts: true, sentenceSays: "sim0"},
	{name: "drive power cut", reason: safety.QueueFull, cause: acts(onBus(sim.BusUnpower, 0)), mend: acts(onBus(sim.BusOn, 0)), lasts: true, dropsTorque: true},
	{name: "interface down", reason: safety.InterfaceDown, cause: acts(onBus(sim.BusDown, 0)), mend: acts(onBus(sim.BusOn, 0)), lasts: true, sentenceSays: "sim0"},
	{name: "second master", reason: safety.SecondMaster, cause: acts(onBus(sim.BusIntruder, 0)), mend: acts(onBus(sim.BusOn, 0)), dropsTorque: true},
	{name: "short stall", reason: safety.DeadlineMissed, cause: acts(stall(3 * ms)), needsMotion: true},
	{name: "long stall", reason: safety.DeadlineMissed, cause: acts(stall(300 * ms))},
	{name: "hung supervisor", reason: safety.SupervisorLost, cause: hang, mend: func(c *cell) { c.hung = false }},
}

// hang silences the supervisor just after a heartbeat.
func hang(c *cell) {
	c.do(control.Command{Op: control.Heartbeat})
	c.hung, c.knots = true, nil
}

func cycleSwitch(open, closed rig.Action) func(*cell) {
	return func(c *cell) {
		c.apply(open)
		c.step()
		c.apply(closed)
	}
}

// The situations in which every fault strikes.
const (
	atRest = iota
	inJog
	inMove
)

var situations = [...]string{atRest: "at rest", inJog: "in a jog", inMove: "in a move"}

func cellIn(t testing.TB, situation int, auto bool, changes ...func(*control.Config)) *cell {
	c := readyCell(t, changes...)
	if situation == inMove || situation == atRest && auto {
		c.do(setMode(safety.Auto))
	}
	switch situation {
	case inJog:
		c.jog()
	case inMove:
		c.move()
	}
	return c
}

func TestEveryFaultStopsTheArmAndRecovers(t *testing.T) {
	documented := documentedFaults(t)
	for _, f := range faults {
		for situation, name := range situations {
			t.Run(f.name+"/"+name, func(t *testing.T) {
				c := cellIn(t, situation, f.needsAuto)
				f := f
				if c.Mode == safety.Auto && f.inAuto != safety.None {
					f.reason = f.inAuto
				}
				f.cause(c)
				if f.needsMotion && situation == atRest || f.needsAuto && situation == inJog {
					c.run(200 * ms)
					if c.Faults != 0 {
						t.Fatalf("a nuisance stop: %s", c.sentence())
					}
					return
				}
				reaction := c.stops(f)
				t.Logf("%s: reaction in %d cycles", f.reason, reaction)
				if most := documented[f.reason.String()].cycles[situation]; reaction > most {
					t.Errorf("the reaction took %d cycles, and docs/safety.md says %d", reaction, most)
				}
				c.staysStopped(f)
				if f.mend != nil {
					f.mend(c)
				}
				c.recovers()
			})
		}
	}
}

// stops follows a fault from its cause to closed brakes, and returns how many cycles it took to notice.
func (c *cell) stops(f fault) (reaction int) {
	c.watch = func() {
		for j := range c.Config.Robot.Joints {
			if truth := c.Plant.Truth(j); !truth.Torque && !truth.Braked && !f.dropsTorque {
				c.Fatalf("neither torque nor a brake holds joint %d", j+1)
			}
		}
	}
	reaction = c.until("the fault", func() bool { return c.Faults > 0 })
	if !c.Outputs.Has(safety.FaultLamp) {
		c.Error("the fault lamp is dark")
	}
	c.settle()
	c.run(300 * ms) // for a drive that is left to its watchdog, or reboots
	c.watch = nil
	c.expect(safety.Faulted, f.reason)
	if !c.braked() || c.Outputs.Has(safety.Permit) {
		c.Fatalf("after the stop, braked is %t and the permit is %t", c.braked(), c.Outputs.Has(safety.Permit))
	}
	if text := c.sentence(); !strings.Contains(text, f.sentenceSays) || !strings.Contains(text, "reset") {
		c.Errorf("the sentence %q should name %q, and the way out", text, f.sentenceSays)
	}
	return reaction
}

// staysStopped tries all that must not work while the cause stands.
func (c *cell) staysStopped(f fault) {
	c.staysStill(func() {
		c.refuses(control.Command{Op: control.Enable}, f.reason)
		c.refuses(jogJoints(0.1), f.reason)
		if f.lasts {
			c.try(control.Command{Op: control.Reset})
			c.settle()
			if c.Phase != safety.Faulted || c.Faults != 1 {
				c.Fatalf("a reset with the cause in place led to %v %q, with %d faults counted", c.Phase, c.Cause.Reason, c.Faults)
			}
		}
	})
}

func TestEveryProblemOfTheDrivesIsAFaultOfTheSameName(t *testing.T) {
	for code := drives.OK + 1; code < drives.NumCodes; code++ {
		if reason := control.ReasonOf(code); !reason.IsFault() || reason.String() != code.String() {
			t.Errorf("the drives' %q becomes %q", code, reason)
		}
	}
}

func TestAJammedJointDoesNotLeapWhenItComesFree(t *testing.T) {
	c := cellIn(t, inMove, true)
	c.apply(onElbow(sim.DriveJam, 0))
	c.until("the fault", func() bool { return c.Faults > 0 })
	c.run(20 * ms)
	c.expect(safety.Faulting, safety.FollowingError)
	stuck := c.positions()[elbow]
	c.apply(onElbow(sim.DriveFree, 0))
	c.until("the drive to switch off", func() bool { return !c.Plant.Truth(elbow).Torque })
	c.watch = func() {
		if c.Plant.Truth(elbow).Torque {
			t.Fatal("the drive was enabled again while the others braked")
		}
	}
	c.settle()
	if leap := math.Abs(c.positions()[elbow] - stuck); leap > still {
		t.Errorf("the joint leapt by %.2f°", leap/degree)
	}
}

func TestTheFirstFaultKeepsItsNameAndALaterOneHardensTheStop(t *testing.T) {
	for _, row := range []struct {
		first         rig.Action
		before, after safety.Reason
	}{
		{rig.EStop(true), safety.EStop, safety.EStop},
		{onElbow(sim.DriveFault, 0), safety.DriveFault, safety.DriveFault},
		{onBus(sim.BusErrors, 0.2), safety.BusErrors, safety.SecondMaster}, // which explains them
	} {
		c := cellIn(t, inMove, true)
		c.apply(row.first)
		c.run(10 * ms)
		c.expect(safety.Faulting, row.before)
		c.apply(onBus(sim.BusErrors, 0), onBus(sim.BusIntruder, 0))
		c.run(5 * ms)
		c.expect(safety.Faulted, row.after)
		if c.Outputs.Has(safety.Permit) {
			t.Errorf("after %s, a second master did not cut the power", row.before)
		}
	}
}

func TestADriveThatGaveUpOnAStalledHostIsNotBlamed(t *testing.T) {
	for _, row := range []struct {
		cell  func(testing.TB, ...func(*control.Config)) *cell
		stall time.Duration
	}{{disabledCell, 500 * ms}, {readyCell, 97 * ms}} {
		c := row.cell(t)
		for rest := 300 * ms; c.Faults == 0 && c.Time < 10*time.Second; rest += ms { // until it strikes late in armd's heartbeat
			c.apply(stall(row.stall))
			c.run(row.stall + rest)
		}
		c.expect(safety.Faulted, safety.DeadlineMissed)
		c.recovers()
	}
}

func TestADriveThatCannotBeSetUpAgainStaysAFault(t *testing.T) {
	c := readyCell(t)
	c.apply(onElbow(sim.DriveRefuse, 0x1A00), onElbow(sim.DriveReboot, 0))
	c.run(1000 * ms)
	c.complete(control.Reset)
	c.expect(safety.Faulted, safety.DriveSetupRefused)
	c.apply(onElbow(sim.DriveAccept, 0), onElbow(sim.DriveUnplug, 0))
	c.complete(control.Reset)
	c.expect(safety.Faulted, safety.DriveMissing)
	c.apply(onElbow(sim.DrivePlug, 0))
	c.recovers()
}

func TestFrozenFeedbackRecoversThoughTheJointIsBackAtTheSameCount(t *testing.T) {
	c := readyCell(t)
	from := c.positions()[elbow]
	c.apply(onElbow(sim.DriveFreeze, 0))
	c.do(jogJoints(0, 0, 0.1))
	c.stops(fault{reason: safety.FeedbackFrozen})
	c.apply(onElbow(sim.DriveSlip, from-c.positions()[elbow]))
	c.run(10 * ms)
	c.apply(onElbow(sim.DriveThaw, 0))
	c.recovers()
}

func TestEnablingWithoutMotorPowerFails(t *testing.T) {
	c := disabledCell(t, func(cfg *control.Config) { cfg.Safety.Wiring.Permit = nil })
	c.Plant.SetPermit(false)
	c.staysStill(func() { c.complete(control.Enable) })
	c.expect(safety.Faulted, safety.EnableFailed)
	c.Plant.SetPermit(true)
	c.recovers()
}
