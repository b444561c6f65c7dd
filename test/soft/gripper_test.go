package soft

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"armd/internal/api"
	"armd/internal/safety"
	"armd/internal/testkit"
)

func (r *run) wantFingers(state string, width float64) {
	r.t.Helper()
	truth, g := r.Rig.Plant.Truth(r.Cell().Drives.Gripper.Axis).Position, r.Status().Gripper
	if g.State != state || g.Holding != (state == "holding") || math.Abs(truth-width) > 0.001 || math.Abs(g.Width-truth) > 0.0002 {
		r.t.Errorf("want %s at %g m; the fingers are at %.4f m, and the status has %+v", state, width, truth, *g)
	}
}

func TestTheGripperMovesGripsAndLetsGo(t *testing.T) {
	t.Parallel()
	eachArm(t, append(torqueArms, "piper"), func(t *testing.T, r *run) {
		r.play("enable; gripper close").wantFingers("resting", 0)
		r.play("gripper 40mm").wantFingers("resting", 0.04)
		r.play("gripper open").wantFingers("resting", r.Cell().Drives.Gripper.Width)
		r.play("sim object 30mm; gripper close force=8N; wait 20ms").wantFingers("holding", 0.03)
		if force := r.Status().Gripper.Force; math.Abs(force-8) > 2 || !strings.Contains(r.output, "30.") {
			t.Errorf("it grips with %.1f N, and says %q", force, r.output)
		}
		r.play("sim object none; wait 2s").wantFingers("resting", 0)
		r.play("gripper open; sim object 30mm; gripper 20mm").wantFingers("holding", 0.03)
		r.play("gripper 50mm").wantFingers("resting", 0.05)
	})
}

func TestTheGripperWorksWhileTheArmMoves(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; gripper open; jog world y 50mm/s &; gripper 20mm; expect moving")
	r.wantFingers("resting", 0.02)
	r.play("gripper open &; jog world y -50mm/s for 2s").wantFingers("resting", 0.096)
}

func TestAGripOutlastsEveryStop(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; gripper open; sim object 30mm; gripper close")
	for _, stop := range []string{
		"jog world y 50mm/s &; wait 200ms; stop", "sim enabling off; sim enabling on",
		"sim push 0 30N 0 for 100ms; expect fault contact; wait 500ms; reset; enable", "try sim estop on; try wait 3s",
	} {
		r.play(stop)
		weakest := -r.most(func(m *moment) float64 {
			if m.Support == 0 && m.Phase == safety.Faulted { // the arm has come to rest, and all torque is gone
				return -20
			}
			return -m.Grip.Force
		})
		if weakest < 18 {
			t.Errorf("%s: the grip fell to %.1f N", stop, weakest)
		}
	}
}

func TestAStopHaltsFingersThatTravel(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; gripper open; gripper close &; wait 300ms; stop; wait 1s")
	if g := r.Status().Gripper; g.Width < 0.05 || g.State != "resting" {
		t.Errorf("the fingers went on: %+v", *g)
	}
}

func (r *run) wantFingersHalted() {
	r.t.Helper()
	if width := r.Rig.Plant.Truth(r.Cell().Drives.Gripper.Axis).Position; width < 0.04 {
		r.t.Errorf("the fingers went on to %.4f m", width)
	}
}

func TestAPauseHoldsFingersUntilResume(t *testing.T) {
	t.Parallel()
	eachArm(t, []string{"yam", "piper"}, func(_ *testing.T, r *run) {
		const paused = "gripper open; sim object 10mm; gripper close &; wait 200ms; pause; wait 1s"
		r.play("enable; " + paused).wantFingersHalted()
		r.play("sim enabling off; wait 100ms; sim enabling on; wait 100ms; resume; wait 2s").wantFingers("holding", 0.01)
		for _, givingUp := range []string{"stop", "jog world z 20mm/s for 100ms"} {
			r.play(paused).play(givingUp).play("resume; wait 1s").wantFingersHalted()
		}
	})
}

func TestFingersThatMissedAStopDoNotGoBack(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; gripper open; gripper close &; wait 100ms; try sim bus block; try wait 300ms; sim bus on; try wait 50ms")
	width := r.last().Grip.Width
	r.wantUnder("their way", math.Abs(r.play("try wait 1s").last().Grip.Width-width), 0.002)
	r.wantUnder("their width", width, 0.08)
}

func TestAPauseEndsTheFingersOfAStream(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; gripper open")
	rows, home := "t,q1,q2,q3,q4,q5,q6,gripper\n", r.Cell().Robot.Home
	for k := range 100 {
		rows += fmt.Sprintf("%g,0,%.9f,%.9f,%.9f,0,0,0\n", 0.02*float64(k), home[1], home[2], home[3])
	}
	_ = r.attempt("stream " + strconv.Quote(testkit.WriteFile(t, t.TempDir(), "s.csv", rows)) + " &; wait 300ms; pause; wait 1s")
	if r.play("resume; wait 2s").wantFingersHalted(); r.last().Grip.Width > 0.09 {
		t.Error("the stream never moved the fingers")
	}
}

func TestAResumedProgramFinishesItsBackgroundGrip(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("mode auto; enable; gripper open; sim object 10mm")
	if err := r.SaveProgram(api.Client{ID: "test"}, "pick", "gripper close &\nmovel by 0 0 50mm speed=50mm/s\nwait 1s\n"); err != nil {
		t.Fatal(err)
	}
	r.play("play pick &; wait 200ms; try sim door open; try wait 1s; sim door closed; reset; enable").wantFingersHalted()
	r.play("resume").wantFingers("holding", 0.01)
}

func TestAJumpOfTheGrippersEncoderIsAFault(t *testing.T) {
	t.Parallel()
	begin(t, "yam").play("enable; gripper 50mm; try sim drive gripper jump 20mm; try wait 500ms; expect fault encoder_jump").wantFingersHalted()
}

func TestAFaultLetsTheGripperOnlyOpen(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; gripper 40mm; sim push 0 30N 0 for 100ms; expect fault contact")
	r.refuses("gripper close", "met a force")
	r.play("gripper open").wantFingers("resting", 0.096)
}

func TestTheGripperRefuses(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam")
	r.refuses("gripper open", "enable it first")
	r.refuses("enable; gripper 200mm", "opens from 0 to 96.0 mm")
	r.refuses("gripper close force=500N", "at most 50.0 N")
	r.refuses("gripper 40", "write 40mm")
	r.refuses("gripper shut", "open")
}

func TestAPayloadMovesNothingWithoutTheEnablingSwitch(t *testing.T) {
	t.Parallel()
	for _, before := range []string{"enable", "enable; sim push 0 30N 0 for 100ms; expect fault contact"} {
		r := begin(t, "yam").play(before + "; wait 1s; sim enabling off; wait 100ms")
		r.refuses("payload 2kg", "enabling switch")
		r.wantUnder("the tool's way", r.play("wait 1s").straying(), 0.002)
	}
	begin(t, "yam").play("sim enabling off; wait 100ms; payload 0.2kg") // an arm without torque cannot feel it
}

func TestAFalsePayloadDoesNotThrowAHeldArm(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; sim push 0 30N 0 for 100ms; expect fault contact; wait 1s")
	r.wantUnder("the tool's way", r.play("payload 2kg; wait 3s").straying(), 0.03)
}

func TestATruePayloadLetsAHeldArmGoOn(t *testing.T) {
	t.Parallel()
	begin(t, "yam").play("mode auto; enable; sim load 1.8kg; try wait 1s; expect fault contact; wait 1s; payload 1.8kg; wait 2s; reset; enable; wait 1s; expect ready")
}
