package conformance

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"armd/configs"
	"armd/internal/tools/simhost"
)

var everyFault = flag.Bool("every-fault", false, "cause every fault on every ready arm, and not on one of each protocol")

func TestEveryReadyArmConforms(t *testing.T) {
	for _, name := range configs.Arms() {
		t.Run(name, func(t *testing.T) {
			i := slices.IndexFunc(ReadyArms, func(kind Kind) bool { return kind.Name == name })
			if i < 0 {
				t.Fatal("it needs a row in ReadyArms")
			}
			c := load(t, ReadyArms[i].Example)
			v := newVirtual(t, c)
			RunReady(t, ReadyArms[i], c, v)
			newArm(t, ReadyArms[i], c, v).holdsWithoutFeedback(t)
		})
	}
}

// softReasons are the further names that a fault may have on these arms. A motor that restarts is only silent,
// or off, and a soft joint feels a jam before it is far from its target.
var softReasons = map[string][]string{
	"drive reboots":   {"feedback_lost", "drive_left_state"},
	"jammed joint":    {"contact"},
	"frozen position": {"contact"},
	"power cut":       {"drive_left_state"},
}

// Each arm starts just above its park pose, so that it has little way to sink.
func newLowArm(t *testing.T, kind Kind) *arm {
	t.Helper()
	c := load(t, kind.Example)
	for j := range c.Robot.Home {
		c.Robot.Home[j] *= 0.3
	}
	a := newArm(t, kind, c, newVirtual(t, c))
	a.must(t, "enable", nil)
	return a
}

func (a *arm) jog(seconds float64) string {
	speed := 10
	if a.home[a.joint] < 0 {
		speed = -speed
	}
	return fmt.Sprintf("jog joint %d %ddeg/s for %gs", a.joint+1, speed, seconds)
}

func TestReadyArmsHoldThroughFaultsAndRecover(t *testing.T) {
	for _, kind := range ReadyArms {
		if !*everyFault && (kind.Name == "rebot-dm" || kind.Name == "openarm") {
			continue
		}
		for _, f := range faults {
			t.Run(kind.Name+"/"+f.name, func(t *testing.T) { newLowArm(t, kind).holdsAndRecovers(t, f) })
		}
	}
}

func (a *arm) holdsAndRecovers(t *testing.T, f fault) {
	t.Helper()
	began, struck := a.Truth(t).Time, false
	err := a.Run(t, a.jog(3), func() {
		if !struck && a.Truth(t).Time > began+0.2 {
			struck = true
			a.Cause(t, a.fill(f.cause))
		}
	})
	if err == nil {
		t.Fatal("the jog went on")
	}
	message := a.expectFault(t, slices.Concat(f.reasons, softReasons[f.name])...)
	if says := strings.TrimPrefix(a.fill(f.says), "v"); !strings.Contains(message, says) && !strings.Contains(message, "met a force") {
		t.Errorf("the message does not name %s: %s", says, message)
	}
	if strings.HasPrefix(f.cause, "sim drive") {
		a.Wait(t, a.cell.Drives.Watchdog+5*glance)
		for j, joint := range a.Truth(t).Joints {
			if j != a.joint && !joint.Torque {
				t.Errorf("joint %d has lost its torque, though its motor obeys", j+1)
			}
		}
	}
	if f.cure != "" {
		a.Cause(t, a.fill(f.cure))
		a.Wait(t, 10*glance)
	}
	a.must(t, "reset", nil)
	a.await(t, "done swinging", func(j simhost.Joint) bool { return math.Abs(j.Velocity) < 0.01 })
	a.must(t, "enable", nil)
	before := a.Truth(t).Joints[a.joint].Position
	a.must(t, a.jog(0.5), nil)
	a.Wait(t, 10*glance)
	if moved := (a.Truth(t).Joints[a.joint].Position - before) * 180 / math.Pi; math.Abs(math.Abs(moved)-5) > 1 {
		t.Errorf("afterwards a jog of 5° moves the joint by %.2f°", moved)
	}
}

func TestReadyArmsRideThroughLostAndStrayFrames(t *testing.T) {
	for _, kind := range ReadyArms {
		a := newLowArm(t, kind)
		a.Cause(t, "sim bus drop 0.5%")
		a.Cause(t, "sim bus garbage 5%")
		a.must(t, a.jog(1), nil)
		if status := a.Status(t); status.Faults != 0 || status.Buses[0].Ignored == 0 {
			t.Errorf("%s: %d faults, and %d frames ignored; want none and some", kind.Name, status.Faults, status.Buses[0].Ignored)
		}
	}
}

func TestWithoutArmdMotorsLetGoAndThePiperHolds(t *testing.T) {
	for _, kind := range ReadyArms {
		a := newLowArm(t, kind)
		holds := a.cell.Drives.Drives[0].AcceptNoWatchdog
		if truth := a.Hang(t, a.cell.Drives.Watchdog+100*time.Millisecond); !truth.All(func(j simhost.Joint) bool { return j.Torque == holds }) {
			t.Errorf("%s: the joints are %+v", kind.Name, truth.Joints)
		}
		a.expectFault(t, "deadline_missed")
		a.must(t, "reset", nil)
		a.must(t, "enable", nil)
	}
}

func (a *arm) holdsWithoutFeedback(t *testing.T) {
	moved := a.toolTravel(t, 100*time.Millisecond, func(func()) {
		a.Cause(t, a.fill("sim drive JOINT mute"))
		a.expectFault(t, "feedback_lost")
		a.Cause(t, a.fill("sim drive JOINT unmute"))
		a.Wait(t, 5*glance)
		a.must(t, "reset", nil)
		a.must(t, "enable", nil)
	})
	if status := a.Status(t); moved > 0.002 || status.State != "ready" {
		t.Errorf("the tool moved by %.1f mm, and armd is %s: %s", moved*1e3, status.State, status.Message)
	}
}

func TestAFaultOfTheGripperIsNamedAndTheArmHolds(t *testing.T) {
	for _, kind := range ReadyArms {
		for _, cause := range []string{"fault", "mute"} {
			a := newLowArm(t, kind)
			a.Cause(t, "sim drive gripper "+cause)
			message := a.expectFault(t, "drive_fault", "feedback_lost")
			if a.Wait(t, 10*glance); !strings.Contains(message, "the gripper, node") || !a.Truth(t).All(hasTorque) {
				t.Errorf("%s: %s; the joints are %+v", kind.Name, message, a.Truth(t).Joints)
			}
		}
	}
}
