package soft

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/sim"
	"armd/internal/supervisor/trace"
	"armd/internal/testkit/bench"
	"armd/internal/tools/calib/masses"
)

// survey makes the arm do one, and reads the samples back from its trace.
func (r *run) survey(s masses.Survey) []masses.Sample {
	r.t.Helper()
	script, err := s.Script(r.chain.Robot, kin.JointsOf(r.chain.Robot.Home))
	if err != nil {
		r.t.Fatal(err)
	}
	r.play("mode auto; enable;" + script)
	var file bytes.Buffer
	rows := trace.NewTorqueWriter(&file, r.chain.N)
	for i := 0; i < len(r.seen) && err == nil; i += 4 {
		err = rows.Write(&r.seen[i].Status)
	}
	if err != nil || rows.Flush() != nil {
		r.t.Fatal(err)
	}
	samples, err := masses.ReadTrace("trace", &file, r.chain.N)
	if err != nil {
		r.t.Fatal(err)
	}
	return samples
}

// become makes the simulated arm another than the one that the controller knows.
func (r *run) become(truth *kin.Robot) *run {
	r.t.Helper()
	var err error
	if r.Rig.Plant, err = sim.NewWorld(truth, &r.Rig.Config.Drives, kin.JointsOf(truth.Home)); err != nil {
		r.t.Fatal(err)
	}
	return r.play("try wait 1s; try enable; try wait 1s; try reset; expect disabled")
}

func TestAnArmThatDriftsWhenGuidedCanBeCalibrated(t *testing.T) {
	t.Parallel()
	const guide = "mode manual; enable; wait 200ms; guide for 2s"
	cell := bench.ReadyCell(t, "yam")
	truth := *cell.Robot
	truth.Axes, truth.Joints = slices.Clone(truth.Axes), slices.Clone(truth.Joints)
	for j := range truth.Axes {
		truth.Axes[j].Body.Mass *= 1.05 + 0.03*float64(j)
		truth.Axes[j].Body.Centre.X += 0.004
		truth.Joints[j].Friction *= 1.3
	}
	if drift := beginCell(t, cell).become(&truth).play(guide).straying(); drift < 0.02 {
		t.Fatalf("the wrong model drifts by only %.3f m", drift)
	}

	fit, report, err := masses.FitGravity(cell.Robot, beginCell(t, cell).become(&truth).survey(masses.Survey{Trips: 6, Spread: masses.ForGravity.Spread, Speed: masses.ForGravity.Speed}))
	if err != nil {
		t.Fatal(err)
	}
	t.Log("\n" + report)
	cell.Robot = fit
	r := beginCell(t, cell).become(&truth)
	for _, pose := range []string{"0 75deg 75deg -30deg 0 0", "0 140deg 130deg 20deg 40deg 0"} {
		r.wantUnder("the drift", r.play("mode auto; enable; movej "+pose+"; wait 1s").play(guide).straying(), 0.002)
	}
	for j := range fit.Joints {
		r.wantUnder("the error of a friction, as a share", math.Abs(fit.Joints[j].Friction/truth.Joints[j].Friction-1), 0.15)
	}
}

func TestAPayloadIsWeighed(t *testing.T) {
	t.Parallel()
	r := begin(t, "yam").play("sim load 0.6kg")
	samples := r.survey(masses.ForPayload)
	load, err := masses.Weigh(r.chain.Robot, samples)
	if err != nil {
		t.Fatal(err)
	}
	r.wantUnder("the error in kg", math.Abs(load.Mass-0.6), 0.02)
	r.wantUnder("the centre's way from the TCP", load.Centre.Norm(), 0.01)

	if _, err := masses.Weigh(r.chain.Robot, samples[:20]); err == nil || !strings.Contains(err.Error(), "both directions") {
		t.Errorf("half a trip gives %v", err)
	}
}
