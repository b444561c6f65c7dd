package calib

import (
	"testing"

	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/safety/zone"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

func TestProposedPosesBeatScatteredOnes(t *testing.T) {
	const count = 20
	robot := arms.Load(t, "puma600")
	poses, err := Propose(robot, nil, count)
	if err != nil {
		t.Fatal(err)
	}
	var proposed, scattered float64
	for seed := range uint64(15) {
		l := newLab(robot, seed)
		others := l.poses(200)
		proposed += l.rms(mustCalibrate(t, robot, l.measure(poses)).Robot, others)
		scattered += l.rms(mustCalibrate(t, robot, l.measure(l.poses(count))).Robot, others)
	}
	if t.Logf("%.1f µm against %.1f µm", 1e6*proposed/15, 1e6*scattered/15); proposed >= scattered {
		t.Fail()
	}
}

func TestProposedPosesKeepToLimitsAndZones(t *testing.T) {
	wall := zone.Zone{Frame: kin.Pose{R: kin.FromRPY(0, 1.5, 0), P: kin.Vec3{X: -0.2}}}
	for _, arm := range arms.BuiltIn(t) {
		poses, err := Propose(arm.Robot, []zone.Zone{wall}, 50)
		if err != nil || len(poses) != 50 {
			t.Fatalf("%s: %d poses, %v", arm.Name, len(poses), err)
		}
		for _, q := range poses {
			if p := kin.NewChain(arm.Robot).Forward(&q).P; spatial.CheckLimits(arm.Robot, &q) != nil || wall.Clearance(p) < 0 || p.Z < 0 {
				t.Errorf("%s: %v puts the tool at %v", arm.Name, q, p)
			}
		}
	}
	_, err := Propose(arms.Load(t, "ur10"), nil, 5)
	testkit.WantError(t, err, "needs from 17 to 1000 poses")
	wall.Frame.P.X = 9
	_, err = Propose(arms.Load(t, "ur10"), []zone.Zone{wall}, 50)
	testkit.WantError(t, err, "only 0 poses")
}
