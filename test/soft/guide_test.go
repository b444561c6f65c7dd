package soft

import (
	"fmt"
	"math"
	"testing"
)

func TestAGuidedArmFollowsAndStaysWhereItIsLeft(t *testing.T) {
	t.Parallel()
	eachArm(t, torqueArms, func(t *testing.T, r *run) {
		r.play("enable").play("guide &; sim push 0 5N 0 for 1s; wait 500ms")
		if moved := r.last().tool.Y - r.seen[0].tool.Y; moved < 0.02 {
			t.Errorf("5 N moved it by %.3f m", moved)
		}
		r.wantUnder("the drift", r.play("guide for 2s; expect ready; teach here; wait 300ms").straying(), 0.002)
		taught := r.last().tool
		r.wantUnder("the way from the taught point", r.play("jog world z 50mm/s by 20mm; movej here; wait 1s").last().tool.Sub(taught).Norm(), 0.0015)
	})
}

func TestAnOrdinaryPushStaysUnderTheManualCap(t *testing.T) {
	t.Parallel()
	for _, force := range []string{"%dN 0 0", "0 %dN 0", "0 0 -%dN"} {
		eachArm(t, torqueArms, func(_ *testing.T, r *run) {
			// A hand builds its force up. All 20 N at once take the reBot RS to 255 mm/s in the two cycles before armd can know.
			r.play(fmt.Sprintf("enable; guide &; sim push "+force+" for 20ms; sim push "+force+" for 500ms; expect moving", 10, 20))
			r.wantUnder("the top speed", r.topSpeed(), 0.25)
		})
	}
}

func TestAThrownArmIsStopped(t *testing.T) {
	t.Parallel()
	begin(t, "yam").play("enable").play("guide &; sim push 0 100N 0 for 150ms; expect fault; wait 500ms").wantHeld()
}

func TestAGuidedArmResistsAtLimitsAndZones(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam", "[[bus]]", "[[joint]]\nname = \"joint1\"\nmax = \"15deg\"\n[[bus]]")
	r.play("enable; guide &; sim push 0 10N 0 for 2s; expect moving")
	if reached := r.most(func(m *moment) float64 { return m.q[0] }) * 180 / math.Pi; reached < 11 || reached > 15 {
		t.Errorf("the joint reached %.1f°", reached)
	}
	r = begin(t, "yam", "[[bus]]", "[[zone]]\nname = \"table\"\nrule = \"keep_inside\"\nnormal = [0, 0, 1]\npoint = [0, 0, \"200mm\"]\napplies_to = [\"tool\"]\n[[bus]]")
	r.play("enable; guide &; sim push 0 0 -20N for 2s; expect moving")
	if lowest := -r.most(func(m *moment) float64 { return -m.tool.Z }); lowest < 0.2 || lowest > 0.225 {
		t.Errorf("the TCP came down to %.3f m", lowest)
	}
}

func TestGuidingIsHoldToRun(t *testing.T) {
	t.Parallel()
	for _, end := range []string{"sim enabling off", "stop", "pause", "mode auto"} {
		r := begin(t, "yam").play("enable; try guide &; wait 100ms; try " + end + "; try wait 100ms; expect ready")
		r.play("sim push 0 5N 0 for 500ms; wait 1s")
		r.wantUnder("the way that a push leaves it off after "+end, r.last().tool.Sub(r.seen[0].tool).Norm(), 0.005) // a guided arm would go 20 mm
	}
	r := begin(t, "yam")
	r.refuses("guide for 1s", "enable it first")
	r.refuses("mode auto; enable; guide for 1s", "manual mode")
	begin(t, "piper").refuses("enable; guide for 1s", "torque motors")
}

func TestAStallOfTheHostEndsGuiding(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("enable; guide &; wait 200ms; sim host stall 5ms; wait 100ms; expect moving; " +
		"try sim host stall 100ms; try wait 500ms; expect fault deadline_missed")
	r.wantUnder("the motors without torque", float64(r.chain.N-r.last().powered), 1)
	r.wantUnder("the tool's way", r.straying(), 0.002)
}

func TestAnArmSpringsBackSlowlyFromAHandThatOutlastsGuiding(t *testing.T) {
	t.Parallel()
	eachArm(t, torqueArms, func(_ *testing.T, r *run) {
		r.play("enable; guide &; wait 100ms; sim push 0 8N 0 for 800ms &; wait 200ms; stop; wait 1500ms; expect ready")
		r.wantUnder("the top speed", r.topSpeed(), 0.2)
	})
}
