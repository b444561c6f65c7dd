package soft

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/testkit"
)

// The arm is heavier than its model, which sinking must not rely on.
func TestTorqueGoesOnlyOnceTheArmIsCarried(t *testing.T) {
	t.Parallel()
	for name, lines := range map[string]string{
		"disable":            "jog world z 100mm/s &; wait 300ms; disable; expect disabled",
		"emergency stop":     "jog world z 100mm/s &; wait 300ms; try sim estop on; try wait; expect fault estop",
		"disable in a fault": "try sim drive 1 mute; try wait 100ms; sim drive 1 unmute; expect fault; disable",
		"after lost frames":  "try sim bus off; try wait 50ms; try sim estop on; try wait 100ms; sim bus on; try wait; expect fault",
		"while guided":       "payload 0.7kg; wait 1s; guide &; wait 200ms; try sim estop on; try wait; expect fault estop",
	} {
		t.Run(name, func(t *testing.T) {
			begin(t, "yam").play("enable; contact off; sim load 0.7kg; wait 1s; payload 0.3kg").play(lines).wantLowered()
		})
	}
}

// The arm is heavier than its model.
func TestAJointWhosePositionIsUnknownHoldsAndSinksAsSlowly(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ arm, fault string }{
		{"yam", "2 jump 15deg"}, {"yam", "4 jump 10deg"}, {"openarm", "1 jump 15deg"}, {"rebot-rs", "3 jump -15deg"},
		{"yam", "2 mute"}, {"yam", "3 mute"}, {"openarm", "4 mute"}, {"rebot-dm", "2 mute"}, {"rebot-rs", "2 mute; try sim drive 3 mute"},
	} {
		t.Run(c.arm+" "+c.fault, func(t *testing.T) {
			r := begin(t, c.arm).play("enable; contact off; sim load 0.8kg; wait 1s; try sim drive " + c.fault + "; try wait 100ms; expect fault")
			r.wantUnder("the drift while it holds", r.play("sim load 1kg; try wait 2s").straying(), 0.03)
			if strings.Contains(c.fault, "mute") {
				r.refuses("disable", "has not confirmed that its torque is off")
			} else {
				r.play("disable")
			}
			r.wantLowered()
		})
	}
}

func TestAJointThatIsHeardAgainSinksOnFromWhereItIs(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; try sim drive 2 mute; try wait 100ms")
	r.play("disable &; try wait 6s; sim drive 2 unmute; try wait").wantLowered()
}

func TestTwoFaultsOrAnAwkwardPoseDoNotSpeedUpTheSinking(t *testing.T) {
	t.Parallel()
	const jump, upright = "sim load 0.8kg; wait 1s; try sim drive 2 jump 15deg; try wait 500ms; ", "movej 0 80deg 170deg 0 0 0; "
	for name, c := range map[string]struct{ before, lowering string }{
		"a jump, then silence":      {jump, "try sim drive 2 mute; try wait 1s; disable &; try wait 3s; sim drive 2 unmute; try wait"},
		"a second, late silence":    {"try sim drive 2 mute", "try wait 100ms; disable &; try wait 25s; try sim drive 3 mute; try wait"},
		"silence in an upright arm": {upright + "sim load 1kg; wait 1s; try sim drive 2 mute", "try wait 100ms; try disable"},
		"a frozen shoulder":         {"sim drive 2 freeze", "try disable; try wait; expect fault feedback_frozen"},
		"a frozen elbow":            {"sim drive 3 freeze", "try disable; try wait; expect fault feedback_frozen"},
	} {
		t.Run(name, func(t *testing.T) {
			begin(t, "yam").play("mode auto; enable; contact off; " + c.before).play(c.lowering).wantLowered()
		})
	}
}

func TestALostSupervisorLowersTheArm(t *testing.T) {
	t.Parallel()
	for _, lines := range []string{"enable", "mode auto; enable; try sim door open; expect fault"} {
		r := begin(t, "yam").play(lines)
		r.cycles()
		if r.wantUnder("the top speed", r.topSpeed(), 0.25); r.last().powered != 0 {
			t.Error("it keeps its torque")
		}
	}
}

func TestCategoryZeroLetsTheArmFall(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable").play("try sim bus intruder; try wait 300ms; expect fault second_master")
	if r.topSpeed() < 0.5 || r.last().Support != control.Unsupported {
		t.Errorf("it is still supported: %.2f m/s", r.topSpeed())
	}
}

func TestTheOtherJointsHoldWhenAMotorDies(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; wait 300ms").play("try sim drive 4 fault; try wait 2s; expect fault drive_fault")
	r.wantUnder("the shoulder's travel in rad", r.most(func(m *moment) float64 { return math.Abs(m.q[1] - r.seen[0].q[1]) }), 0.05)
	if r.last().powered != 5 {
		t.Errorf("%d motors hold", r.last().powered)
	}
	r.play("reset; expect disabled; enable; expect ready") // that motor needs setting up, so the arm is lowered first
	r.wantUnder("the shoulder's speed in rad/s", r.most(func(m *moment) float64 { return math.Abs(m.Drives[1].Speed) }), math.Pi/4)
}

func TestASinkingArmRestsOnWhatItMeets(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; disable &; wait 500ms; sim drive 2 jam; sim drive 3 jam; sim drive 4 jam; wait; expect disabled")
	r.wantUnder("the time", (r.last().Time - r.seen[0].Time).Seconds(), 3)
	r.wantUnder("the torque with which the shoulder presses down", r.most(func(m *moment) float64 { return m.Drives[1].Torque }), 0.1)
}

func TestAPushRaisesContactFromEverySide(t *testing.T) {
	t.Parallel()
	for _, force := range []string{"30N 0 0", "-30N 0 0", "0 30N 0", "0 -30N 0", "0 0 30N", "0 0 -30N"} {
		eachArm(t, torqueArms, func(_ *testing.T, r *run) {
			r.play("enable; wait 100ms").play("sim push " + force + " for 100ms; expect fault contact; reset; enable; wait 200ms; expect ready")
			r.wantHeld()
		})
	}
}

func TestTheContactThresholdIsAdjustable(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("mode auto; enable; sim push 0 6N 0 for 500ms; wait 1s; expect ready")
	r.play("contact 3N; sim push 0 6N 0 for 500ms; expect fault contact; wait 1s; reset; enable")
	r.play("contact off; sim push 0 16N 0 for 300ms; wait 1s; expect ready")
	r.play("contact default; sim push 0 16N 0 for 300ms; expect fault contact")
	begin(t, "yam", "[safety]", "[safety]\ncontact_force = \"3N\"").play("enable; sim push 0 6N 0 for 500ms; expect fault contact")
	begin(t, "piper").refuses("contact 10N", "torque motors")
}

func TestAnArmThatMeetsSomethingDoesNotPushOn(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; jog joint 1 20deg/s &; wait 500ms; try sim drive 1 jam; try wait 2s; expect fault contact")
	r.wantUnder("the torque that is left", math.Abs(r.last().Drives[0].Torque), 0.1)
	r.wantUnder("the leap when it comes free", r.play("sim drive 1 free; wait 500ms").straying(), 0.001)
}

func TestAPayloadIsCarriedOnceDeclared(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("sim load 1.5kg; payload 1.5kg; enable; wait 500ms")
	r.wantUnder("the sag", r.straying(), 0.001)
	if r.Status().Payload != 1.5 {
		t.Errorf("the status has %v kg", r.Status().Payload)
	}
	r.play("jog world y 100mm/s for 500ms; expect ready")
	r.refuses("payload 20kg", "its motor has")
	begin(t, "yam").play("mode auto; sim load 2kg; try enable; try wait 500ms; expect fault contact")
}

func TestAFalsePayloadDoesNotThrowTheArm(t *testing.T) {
	t.Parallel()
	r := begin(t, "openarm").play("mode auto; enable; payload 3kg; try wait 2s; expect fault contact")
	if r.last().Payload.Mass > 2 {
		t.Errorf("%.1f kg came into force", r.last().Payload.Mass)
	}
}

func TestAPathIsRefusedOrSlowedForTorque(t *testing.T) {
	t.Parallel()
	const swing = "movej 0 110deg 110deg -30deg 0 0"
	timeOf := func(r *run) float64 { return (r.last().Time - r.seen[0].Time).Seconds() }
	light := timeOf(begin(t, "yam").play("mode auto; enable").play(swing))
	r := begin(t, "yam").play("mode auto; sim load 1.8kg; payload 1.8kg; enable").play(swing)
	if t.Log(light, timeOf(r)); timeOf(r) < 1.1*light {
		t.Errorf("it takes %.2f s with a load, and %.2f s without", timeOf(r), light)
	}
	for j := range r.chain.N {
		r.wantUnder("the share of the peak", r.most(func(m *moment) float64 { return math.Abs(m.Drives[j].Torque) })/r.Cell().Drives.Drives[j].Motor.PeakTorque, 0.9)
	}
	r.refuses("movej 0 170deg 170deg 0 0 0", "just to carry its load")
	if slices.ContainsFunc(r.seen, func(m moment) bool { return m.Phase != safety.Ready }) {
		t.Error("the refused move began")
	}
}

func TestATrajectoryIsRefusedOrSlowedForTorque(t *testing.T) {
	t.Parallel()
	trajectory := func(r *run, degrees, seconds float64) string {
		text, home := "t,q1,q2,q3,q4,q5,q6\n", r.Cell().Robot.Home
		for k := range 51 {
			u := float64(k) / 50
			way := degrees * math.Pi / 180 * u * u * u * (10 + u*(6*u-15))
			text += fmt.Sprintf("%g,0,%.9f,%.9f,%.9f,0,0\n", u*seconds, home[1]+way, home[2]+way, home[3])
		}
		return "follow " + strconv.Quote(testkit.WriteFile(t, t.TempDir(), "swing.csv", text))
	}
	light := begin(t, "yam").play("mode auto; enable")
	light.play(trajectory(light, 35, 0.9))

	r := begin(t, "yam").play("mode auto; sim load 2.1kg; payload 2.1kg; enable")
	r.refuses(trajectory(r, 35, 0.9), "of its motor's")
	r.refuses(trajectory(r, 95, 10), "just to carry its load")
	r.refuses(trajectory(r, 95, 10)+" retime", "just to carry its load")
	r.wantUnder("the shoulder's way from home", math.Abs(r.play("wait 100ms").last().q[1]-r.Cell().Robot.Home[1]), 0.001)
	r.play(trajectory(r, 35, 0.9) + " retime")
	for j := range r.chain.N {
		r.wantUnder("the share of the peak", r.most(func(m *moment) float64 { return math.Abs(m.Drives[j].Torque) })/r.Cell().Drives.Drives[j].Motor.PeakTorque, 0.9)
	}
}

// The shoulder hangs beyond half a turn, so its motor also wakes up a turn off.
func TestAResetNeverGivesTorqueBackToMotorsThatLostIt(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; disable; enable; try sim bus unpower; try wait 250ms; sim bus on; try wait 400ms")
	r.play("reset; expect disabled; wait 500ms")
	if r.most(func(m *moment) float64 { return float64(m.powered) }) != 0 {
		t.Error("a motor has torque")
	}
	r.wantUnder("the way that it moves", r.play("enable; wait 500ms").straying(), 0.002)
}

// The last joint has a whole turn of travel, and its motor wakes within 0 to 360°.
func TestAJointAtTheEndOfAWholeTurnKeepsItsEndOverAPowerCut(t *testing.T) {
	t.Parallel()
	const cut = "try sim bus unpower; try wait 250ms; sim bus on"
	for _, lines := range []string{"disable; " + cut, cut, "try sim drive 6 reboot"} {
		r := begin(t, "rebot-rs").play("mode auto; enable; movej 0 75deg 75deg -30deg 0 -179deg; sim drive 6 jam")
		r.play(lines + "; try wait 5s; reset; enable")
		r.wantUnder("the error of its reading", math.Abs(r.last().Actual[5]-r.last().q[5]), 0.01)
	}
}

func TestAHotMotorWarnsBeforeItTrips(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("mode auto; sim load 0.8kg; payload 0.8kg; enable; movej 0 170deg 170deg 0 0 0")
	hot := func(warning string) bool {
		return strings.Contains(warning, "joint2") && strings.Contains(warning, "°C")
	}
	for seconds := 0; !slices.ContainsFunc(r.Status().Warnings, hot); seconds++ {
		if r.play("wait 1s; expect ready"); seconds > 120 {
			t.Fatal("no warning comes")
		}
	}
	r.play("wait 3s; expect ready")
}

func TestTheCycleOfASoftArmDoesNotAllocate(t *testing.T) {
	for _, op := range []control.Op{control.Guide, control.SetGrip, control.Disable} {
		r := begin(t, "yam").play("enable")
		r.Rig.Send(&control.Command{ID: 1 << 40, Op: op, Issued: r.last().Time})
		if n := testing.AllocsPerRun(100, func() { r.Rig.Step() }); n != 0 || r.Rig.Step().Refused != 0 {
			t.Errorf("operation %d: %v allocations, or it was refused", op, n)
		}
	}
}
