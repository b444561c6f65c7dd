package conformance

import (
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/testkit"
)

// quirkyArm is an example cell at 100 Hz, whose first drive, or every drive of firmware 0.5, has some more keys.
func quirkyArm(t *testing.T, example, keys string) *arm {
	t.Helper()
	entry := "node = 1\n"
	if example == "odrive.toml" {
		entry = "firmware = \"0.5\"\n"
	}
	c := load(t, example, entry, entry+keys+"\n", `"1kHz"`, `"100Hz"`, `"500Hz"`, `"100Hz"`)
	return newArm(t, Kinds[0], c, newVirtual(t, c))
}

func TestDisableSucceedsOnlyIfEveryDriveConfirms(t *testing.T) {
	a := quirkyArm(t, "vcan.toml", `simulate = ["sync_timeout"]`)
	a.must(t, "enable\nsim host stall 20ms\ntry disable\ndisable", nil)
	if a.Truth(t).Joints[0].Torque {
		t.Error("disable has left the drive with torque")
	}
	a.must(t, "reset\nenable\ntry sim drive 1 unplug\ntry wait 1s", nil)
	testkit.WantError(t, a.Run(t, "disable", nil), "joint 1", "has not confirmed")
	testkit.WantText(t, strings.Join(a.Status(t).Warnings, "\n"), "has not confirmed")
	a.must(t, "sim drive 1 plug\nreset\ndisable", nil)
}

const homing = `homing = { method = 19, speed = "5deg/s", position = "3deg"`

func TestHomingNeedsAUnitOfSpeed(t *testing.T) {
	const drive = "simulate = [\"undeclared_rpm\"]\n" + homing
	a := quirkyArm(t, "vcan.toml", drive+" }")
	a.enable(t)
	testkit.WantError(t, a.Run(t, "home", nil), "joint 1 (base) cannot be homed", "speed_unit")

	a = quirkyArm(t, "vcan.toml", drive+`, speed_unit = "rpm" }`)
	a.must(t, "enable\nhome", nil)
	if at := a.rest(t).Q()[0] * 180 / math.Pi; math.Abs(at-3) > 1e-3 {
		t.Errorf("the search ends at %g°", at)
	}
}

func TestASearchCanBeStoppedOnADriveThatChangesModeSlowly(t *testing.T) {
	a := quirkyArm(t, "vcan.toml", "simulate = [\"slow_mode\"]\n"+homing+" }")
	a.must(t, "enable\nhome &\nwait 6.3s\nstop\nexpect ready\nhome\nexpect ready", nil)
}

func TestAnODriveIsMasteredOnlyOnceItKnowsItsPosition(t *testing.T) {
	a := quirkyArm(t, "odrive.toml", `simulate = ["zero_until_armed"]`)
	master := strings.Replace(a.movej(a.home), "movej", "master", 1)
	testkit.WantError(t, a.Run(t, master, nil), "nothing was mastered", "joint 4", "enable the arm once")
	a.enable(t)
	a.withoutMoving(t, master, "ready")
	a.Wait(t, time.Second)
	a.jogsInTheWorld(t)
}

func TestAStartUpCalibrationIsWaitedFor(t *testing.T) {
	a := quirkyArm(t, "odrive.toml", `simulate = ["calibrates"]`)
	a.must(t, "try sim drive 4 reboot\ntry wait 200ms\nreset &\ntry wait 200ms", nil)
	a.must(t, "try wait 4s", nil)
	a.enable(t)
}
