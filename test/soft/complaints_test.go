package soft

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"armd/internal/kin"
	"armd/internal/safety"
)

// Each test here is something that owners of these arms have met with other controllers.

func TestTheArmDoesNotDropOnExit(t *testing.T) {
	t.Parallel()
	eachArm(t, torqueArms, func(t *testing.T, r *run) {
		r.play("enable; wait 300ms")
		r.Rig.Core.Shutdown()
		r.cycles()
		r.wantUnder("the top speed", r.topSpeed(), 0.25)
		if r.last().powered != 0 || !r.last().Settled() || r.last().Faults != 0 {
			t.Errorf("it ends in %v with %d motors on, for %v", r.last().Phase, r.last().powered, r.last().Cause)
		}
	})
}

func TestParkingALoadedArmDoesNotDipFirst(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam")
	r.play("sim load 0.3kg; enable; wait 2s").play("park; expect disabled")
	off := r.most(func(m *moment) float64 {
		if m.Phase != safety.Moving {
			return 0
		}
		return m.tool.Sub(m.Pose.P).Norm()
	})
	r.wantUnder("the way from the planned path", off, 0.005)
	parked := r.seen[slices.IndexFunc(r.seen, func(m moment) bool { return m.Phase == safety.Disabling })]
	if parked.Pose.P.Sub(r.chain.Forward(new(kin.JointsOf(r.chain.Robot.Park))).P).Norm() > 1e-9 || r.last().powered != 0 {
		t.Errorf("it let go at %v, and %d motors are on", parked.Target, r.last().powered)
	}
}

func TestEveryArmParksAndRisesAgain(t *testing.T) {
	t.Parallel()
	eachArm(t, append(torqueArms, "piper"), func(t *testing.T, r *run) {
		r.play("mode auto; enable; park; expect disabled; wait 500ms")
		r.wantUnder("the way that enabling moves it", r.play("enable; wait 500ms").straying(), 0.002)
		home := fmt.Sprint(r.chain.Robot.Home)
		r.play("movej " + home[1:len(home)-1] + "; wait 1s; expect ready")
		r.wantUnder("the way from home", r.last().tool.Sub(r.last().Pose.P).Norm(), 0.001)
	})
}

func TestEnablingNeitherSnapsNorSags(t *testing.T) {
	t.Parallel()
	eachArm(t, torqueArms, func(_ *testing.T, r *run) {
		r.wantUnder("the way that it moves", r.play("enable; wait 1s").straying(), 0.001)
	})
}

func TestALoadedJointReachesItsAngle(t *testing.T) {
	t.Parallel()
	r := begin(t, "openarm")
	r.play("mode auto; enable; sim load 0.5kg; wait 1s; movej -90deg 0 0 0 0 0 0 speed=50%; wait 2s")
	r.wantUnder("the shoulder's error in rad", math.Abs(r.last().q[0]+math.Pi/2), 0.002)
	r.wantUnder("the TCP's error", r.last().tool.Sub(r.last().Pose.P).Norm(), 0.001)
}

func TestLostFramesNeitherDropTheArmNorEndControl(t *testing.T) {
	t.Parallel()
	for _, lost := range [][2]string{{"drive 2 mute", "drive 2 unmute"}, {"drive 3 unplug", "drive 3 plug"}, {"bus drop 100%", "bus drop 0%"}} {
		r := begin(t, "yam").play("enable; wait 300ms")
		r.play(fmt.Sprintf("try sim %s; try wait 200ms; expect fault; sim %s; wait 100ms; reset; expect disabled holding; enable; wait 200ms", lost[0], lost[1]))
		r.wantHeld()
		r.wantUnder("the way that it moves", r.straying(), 0.001)
		r.wantUnder("the way short after a jog", 0.02-r.play("jog world z 50mm/s by 20mm; wait 500ms").straying(), 0.001)
	}
}

func TestAStoppedArmRecoversWithoutBeingDropped(t *testing.T) {
	t.Parallel()
	eachArm(t, []string{"piper", "yam"}, func(_ *testing.T, r *run) {
		r.play("mode auto; enable; wait 300ms").play("try sim door open; expect fault door_open; wait 1s; sim door closed; reset; expect disabled; enable; expect ready")
		r.wantHeld()
		r.wantUnder("the way that it moves", r.straying(), 0.001)
	})
}

func TestCartesianMovesKeepToTheJointsLimits(t *testing.T) {
	t.Parallel()
	r := begin(t, "piper").play("enable; jog world rz 45deg/s for 6s; jog world ry -45deg/s for 6s")
	for j, joint := range r.chain.Robot.Joints {
		r.wantUnder("the way beyond a limit", r.most(func(m *moment) float64 { return -joint.Margin(m.q[j]) }), 1e-4)
		for i := 1; i < len(r.seen); i++ {
			if step := math.Abs(r.seen[i].q[j] - r.seen[i-1].q[j]); step > joint.Velocity*r.Cell().Period.Seconds() {
				t.Fatalf("joint %d jumps by %g", j+1, step)
			}
		}
	}
	r.refuses("movel -0.3 0 0.3", "is refused")
}
