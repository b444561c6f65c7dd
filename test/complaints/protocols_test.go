package complaints

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/kin"
	"armd/internal/sim"
	"armd/internal/testkit"
	"armd/internal/testkit/bench"
)

const (
	ms     = time.Millisecond
	degree = math.Pi / 180
)

func eachArm(t *testing.T, arms []string, test func(t *testing.T, arm string)) {
	for _, arm := range arms {
		t.Run(arm, func(t *testing.T) { test(t, arm) })
	}
}

// "It snaps on enable." The simulated motors keep their last command through a disable.
func TestEnablingDoesNotSnapToAnOldTarget(t *testing.T) {
	eachArm(t, []string{"yam", "rebot-rs", "piper"}, func(t *testing.T, arm string) {
		s := start(t, arm, 0, 0, 0, 0, 0, 0)
		s.play("enable\ndisable\nsim drive 1 slip 1deg\nwait 100ms")
		for range 30 { // a hand turns the base
			s.play("sim drive 1 slip 1deg\nwait 20ms")
		}
		if s.play("wait 500ms\nenable\nwait 300ms"); math.Abs(s.joints()[0]-31*degree) > 0.5*degree {
			t.Errorf("the base is at %.1f°, want 31°", s.joints()[0]/degree)
		}
	})
}

// A folded arm reads a little outside its limits.
func TestAnArmThatRestsOutsideItsLimitsEnablesAndMovesOff(t *testing.T) {
	for arm, elbow := range map[string]float64{"yam": 1, "rebot-rs": 1, "piper": -1} {
		s := start(t, arm, 0, -0.3*degree, -0.3*degree*elbow, 0, 0, 0)
		s.stays(0.002, "enable\nwait 200ms")
		s.play(fmt.Sprintf("mode auto\nmovej 0 40deg %gdeg 0 0 0\nwait 500ms", 40*elbow))
		if q := s.joints(); math.Abs(q[1]-40*degree) > 0.3*degree {
			t.Errorf("%s: joint 2 is at %.2f°", arm, q[1]/degree)
		}
	}
}

// "Motors report lost communication and the control thread dies."
func TestMotorsThatLostCommunicationNeedOnlyAReset(t *testing.T) {
	s := start(t, "yam", 0, 0, 0, 0, 0, 0)
	s.play("enable")
	s.fails("sim host stall 600ms\nwait 100ms", "deadline_missed")
	if now, err := s.Step(t.Context()); err != nil || now.Drives[0].Status != 0xD {
		t.Fatalf("%v: the motor's status is 0x%X, and not that of a lost link", err, now.Drives[0].Status)
	}
	s.play("reset\nenable\njog joint 1 20deg/s for 0.5s\nwait 300ms")
	if base := s.joints()[0]; math.Abs(base-10*degree) > 0.5*degree {
		t.Errorf("the base is at %.1f°, want 10°", base/degree)
	}
}

func TestMotorsThatWereLeftWithALostLinkNeedNothing(t *testing.T) {
	b := bench.New(t, bench.ReadyCell(t, "yam"), 0, 0, 0, 0, 0, 0)
	b.Enable()
	b.Sleep(time.Second)
	b.Replace(b.Config)
	b.Enable()
}

// "A frozen or stopped Piper can be recovered only by dropping it."
func TestAPiperComesBackFromStopsAndFaultsWithoutDropping(t *testing.T) {
	s := start(t, "piper")
	s.play("enable\njog world z 20mm/s for 1s &\nwait 200ms\nstop\nwait 200ms")
	s.stays(0.001, "sim bus off\ntry wait 2s\nexpect fault\nsim bus on\ntry wait 100ms\nreset\nenable\nwait 200ms")
	s.stays(0.001, "sim host stall 2s\ntry wait 100ms\nexpect fault\nreset\nenable\nwait 200ms")
	before := s.tool()
	if s.play("jog world z 20mm/s for 0.5s\nwait 200ms"); math.Abs(s.tool().Z-before.Z-0.01) > 0.001 {
		t.Errorf("a jog of 10 mm moved it by %.1f", (s.tool().Z-before.Z)*1e3)
	}
}

func TestANewArmdTakesOverAPiperThatWasLeftHolding(t *testing.T) {
	b := bench.New(t, bench.ReadyCell(t, "piper"))
	b.Enable()
	b.Run(500 * ms)
	b.Sleep(time.Second)
	from := b.Pose()
	b.Watch = func() {
		if moved := b.Pose()[1] - from[1]; math.Abs(moved) > 1e-3 || !b.Plant.Truth(1).Torque {
			t.Fatalf("at %v joint 2 has moved by %g rad, or lost its torque", b.Now, moved)
		}
	}
	b.Replace(b.Config)
	b.Ready()
	b.Run(200 * ms)
	testkit.WantText(t, strings.Join(protocols.Warnings(&b.Config, 0, b.Rack.Feedback(0).Skipped), "\n"), "still has torque from before")
	b.Enable()
	b.Run(200 * ms)
}

// "The bus fails silently, and only replugging helps."
func TestABusThatFailsIsNamedAndNeedsNoRestart(t *testing.T) {
	eachArm(t, []string{"openarm", "piper"}, func(t *testing.T, arm string) {
		s := start(t, arm)
		s.play("enable\nwait 200ms")
		for failure, words := range map[string]string{"off": "can0 went bus-off", "down": "can0 is down", "block": "can0's transmit queue is full"} {
			s.fails("sim bus "+failure+"\nwait 100ms", words)
			s.stays(0.002, "try wait 100ms\nsim bus on\ntry wait 100ms\nreset\nenable\nwait 100ms")
		}
	})
}

// "Frames queued during an e-stop replay at power-up and the arm snaps." The bus blocks in each cycle of enabling
// in turn, and once after it. By the time it clears, the base has been turned.
func TestQueuedFramesDoNotMakeTheArmSnap(t *testing.T) {
	eachArm(t, []string{"yam", "rebot-rs"}, func(t *testing.T, arm string) {
		cell, replayedEnable := bench.ReadyCell(t, arm, `"400ms"`, `"100ms"`), false
		cell.Robot.Shape = kin.Shape{} // links that lie on each other are slow to simulate
		for cycles := range 20 {
			b := bench.New(t, cell, 0, 0, 0, -1.5, 0, 0)
			b.Ready()
			b.Demand.Power = drives.PowerOn
			b.Run(time.Duration(cycles) * b.Config.Period)
			b.Cause(sim.BusBlock, 0, 0)
			b.Run(300 * ms)
			b.Cause(sim.DriveSlip, 0, 0.5)
			b.Cause(sim.BusOn, 0, 0)
			b.Wire = nil
			b.Run(300 * ms)
			if base := b.Plant.Truth(0); base.Torque || math.Abs(base.Position-0.5) > 0.002 {
				t.Errorf("blocked after %d cycles, the base is %+v", cycles, base)
			}
			for _, f := range b.Wire {
				replayedEnable = replayedEnable || f.String() == "001#FFFFFFFFFFFFFFFC" || f.ID == drives.FlagExtended|0x0300FD01
			}
		}
		if !replayedEnable {
			t.Error("no enable was ever left in the queue")
		}
	})
}

// "Cartesian moves jump in joint space, and ignore the host's joint limits." Joint 5 would have to pass its limit.
func TestAPipersCartesianMotionIsSmoothAndWithinLimits(t *testing.T) {
	s := start(t, "piper")
	s.play("enable")
	s.Rig.Plant.Tap(0, func(_ time.Duration, f drives.Frame, fromHost bool) {
		if fromHost && f.ID >= 0x152 && f.ID <= 0x154 {
			t.Fatalf("%v leaves the kinematics to the arm", f)
		}
	})
	last, highest := s.joints(), 0.0
	s.watch = func() {
		for j, joint := range s.cell.Robot.Joints {
			target := s.Rig.Plant.Truth(j).Target
			if joint.Margin(target) < -1e-4 || math.Abs(target-last[j]) > joint.Velocity*s.cell.Period.Seconds() {
				t.Fatalf("joint %d is sent from %.2f° to %.2f°", j+1, last[j]/degree, target/degree)
			}
			last[j] = target
		}
		highest = max(highest, last[4])
	}
	s.play("jog world ry 30deg/s for 3s")
	if highest < 69*degree {
		t.Errorf("joint 5 got only to %.1f°, and its limit is 70°", highest/degree)
	}
	beyond := s.joints()
	beyond[4] = 80 * degree
	pose := s.chain.Forward(&beyond)
	roll, pitch, yaw := pose.R.RPY()
	s.fails(fmt.Sprint("movel ", pose.P.X, pose.P.Y, pose.P.Z, roll, pitch, yaw), "joint 5", "limit")
}

// "Motors are not found: FD against classic, or BRS not set."
func TestAMismatchOfFDAndClassicIsNamed(t *testing.T) {
	fd, classic := bench.ReadyCell(t, "openarm"), bench.ReadyCell(t, "openarm", `"1kHz"`, `"250Hz"`, "data_bitrate", "# ")
	b := bench.New(t, fd)
	b.Replace(classic.Drives)
	b.Fails(drives.SetupMismatch)
	testkit.WantText(t, b.Trouble(), "the motor is set to CAN FD", "data_bitrate")

	b = bench.New(t, classic)
	b.Replace(fd.Drives)
	b.Fails(drives.SetupMismatch)
	testkit.WantText(t, b.Trouble(), "the motor is set to classic CAN", "data_bitrate")

	b = bench.New(t, fd)
	b.Ready()
	b.Wire = nil
	b.Enable()
	for _, f := range b.Wire {
		if f.Flags != drives.FD|drives.BitRateSwitch {
			t.Fatalf("%v does not switch its bit rate", f.Frame)
		}
	}
}
