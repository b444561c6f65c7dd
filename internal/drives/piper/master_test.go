package piper_test

import (
	"bytes"
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/sim"
	"armd/internal/testkit"
	"armd/internal/testkit/bench"
)

const (
	ms      = time.Millisecond
	gripper = 6
)

// raised is a Piper that holds itself a little above its rest pose.
func raised(t *testing.T) *bench.Bench {
	t.Helper()
	b := bench.New(t, bench.ReadyCell(t, "piper"), 0, 0.3, -0.5, 0, 0.5, 0)
	b.Enable()
	b.Run(300 * ms)
	return b
}

func TestTorqueAndTheGripGoOnlyOnceTheArmHasLanded(t *testing.T) {
	b := raised(t)
	b.Watch = func() {
		if elbow := b.Plant.Truth(2); elbow.Position < -0.01 && (!elbow.Torque || !b.Plant.Truth(gripper).Torque) {
			t.Fatalf("at %v the elbow is %+v, and the gripper %+v", b.Now, elbow, b.Plant.Truth(gripper))
		}
	}
	b.Disable()
	for axis := range b.Config.Drives {
		if b.Plant.Truth(axis).Torque || b.Rack.Feedback(axis).Unconfirmed {
			t.Errorf("axis %d still has torque", axis+1)
		}
	}
	b.Enable() // though the first enable after a release is ignored
}

func TestACutTakesTorqueAtOnceEvenFromAnArmThatIsNotHeard(t *testing.T) {
	b := raised(t)
	b.Tamper = func(rx *drives.Received) { rx[0].N = 0 }
	b.Watch = func() { b.Demand.Power = drives.PowerCut }
	b.Demand.Power = drives.PowerCut
	if b.Run(15 * ms); b.Plant.Truth(1).Torque {
		t.Error("it still has torque")
	}
}

func TestAnArmThatIsCutOffIsNotSaidToBeOffAndIsNotDroppedWhenItIsBack(t *testing.T) {
	b := raised(t)
	b.Cause(sim.BusDown, 0, 0)
	b.Fails(drives.InterfaceDown)
	if !b.Rack.Feedback(1).Unconfirmed {
		t.Error("it counts as off")
	}
	b.Cause(sim.BusOn, 0, 0)
	b.Run(100 * ms)
	b.Recover()
	if b.Run(200 * ms); math.Abs(b.Plant.Truth(2).Position+0.5) > 0.01 {
		t.Errorf("the elbow is %+v", b.Plant.Truth(2))
	}
}

func TestAnArmThatIsFoundStoppedKeepsItsDampingUntilAReset(t *testing.T) {
	b := raised(t)
	b.Demand.Power = drives.PowerOff
	b.Run(30 * ms)
	b.Replace(b.Config)
	b.Fails(drives.DriveFault)
	testkit.WantText(t, b.Trouble(), "the arm is stopped", "support the arm")
	if !b.Plant.Truth(2).Torque {
		t.Error("it was dropped")
	}
	b.Run(5 * time.Second)
	b.Recover()
	b.Enable()
}

func TestEachFirmwareGetsWhatItCanDo(t *testing.T) {
	withFirmware := func(name string) *bench.Bench {
		b := bench.New(t, bench.ReadyCell(t, "piper"))
		b.Tamper = func(rx *drives.Received) {
			for i := range rx[0].N {
				if data := rx[0].Frames[i].Data[:]; bytes.HasPrefix(data, []byte("S-V")) {
					copy(data, name)
				}
			}
		}
		return b
	}
	b := withFirmware("S-V1.4-9")
	b.Fails(drives.Unsupported)
	testkit.WantText(t, b.Trouble(), "needs firmware S-V1.5-2, and it has S-V1.4-9")

	for name, warning := range map[string]string{"S-V1.6-2": "2° away", "????????": "does not name its firmware", "S-V1.8-2": "", "S-V1.9-1": ""} {
		b = withFirmware(name)
		b.Enable()
		f := b.Rack.Feedback(0)
		if got := strings.Join(protocols.Warnings(&b.Config, 0, f.Skipped), ""); !strings.Contains(got, warning) || warning == "" && got != "" || f.HasTorque != (name == "S-V1.9-1") {
			t.Errorf("%s: the warning is %q, and torques are used: %t", name, got, f.HasTorque)
		}
	}
}

func TestLimitsInTheArmThatAreNarrowerThanTheCellsGiveAWarning(t *testing.T) {
	b := bench.New(t, bench.ReadyCell(t, "piper"))
	b.Replace(bench.ReadyCell(t, "piper", "[loop]", "[[joint]]\nname = \"joint6\"\nmax = \"170deg\"\n[loop]").Drives)
	b.Ready()
	for axis := range b.Config.Drives {
		if warnings := protocols.Warnings(&b.Config, axis, b.Rack.Feedback(axis).Skipped); (len(warnings) == 1) != (axis == 5) {
			t.Errorf("axis %d has the warnings %q", axis+1, warnings)
		}
	}
}
