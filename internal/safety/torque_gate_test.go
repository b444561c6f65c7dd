package safety

import (
	"math"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
)

func TestTheTorqueGateBoundsTorqueAndItsRate(t *testing.T) {
	g := NewTorqueGate([]drives.Drive{{Motor: drives.Motor{PeakTorque: 10}}}, 2*time.Millisecond)
	for _, step := range []struct {
		asked, passes float64
		reason        Reason
	}{
		{8, 8, None}, // the first must carry the arm at once
		{8.5, 8.5, None},
		{50, 9.5, GateTorque},
		{50, 10, GateTorque},
		{math.NaN(), 10, GateNotFinite},
		{math.Inf(-1), 10, GateNotFinite},
		{-10, 9, None},
	} {
		if cause := g.Admit(&kin.Joints{step.asked}); cause.Reason != step.reason || math.Abs(g.Torque()[0]-step.passes) > 1e-12 {
			t.Errorf("%v: %v passes, with %q", step.asked, g.Torque()[0], cause.Reason)
		}
	}
	if g.Reset(); g.Admit(&kin.Joints{-30}).Reason != GateTorque || g.Torque()[0] != -10 {
		t.Errorf("after a reset, %v passes", g.Torque()[0])
	}
}
