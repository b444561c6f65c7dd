package fit

import (
	"math"
	"slices"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
)

var penTip, spike = kin.Vec3{X: 0.02, Y: -0.01, Z: 0.15}, kin.Vec3{X: 0.6, Y: 0.2, Z: 0.1}

// touching puts the pen's tip on the spike, with the flange turned by each rotation vector.
func touching(turns ...kin.Vec3) (flanges []kin.Pose) {
	for _, turn := range turns {
		r := kin.FromRotationVector(turn).Mul(kin.FromRPY(math.Pi, 0, 1))
		flanges = append(flanges, kin.Pose{R: r, P: spike.Sub(r.Apply(penTip))})
	}
	return flanges
}

func TestToolPoint(t *testing.T) {
	touches := touching(kin.Vec3{}, kin.Vec3{X: 0.5}, kin.Vec3{Y: 0.5}, kin.Vec3{X: -0.4, Y: -0.4})
	fit, err := ToolPoint(touches)
	if err != nil || fit.Point.Sub(penTip).Norm()+fit.Spot.Sub(spike).Norm()+fit.Worst > 1e-14 {
		t.Errorf("%+v, %v", fit, err)
	}
	// Each touch twice, 0.3 mm to either side.
	touches = slices.Repeat(touches, 2)
	for i := range touches {
		touches[i].P.X += math.Copysign(3e-4, float64(i)-3.5)
	}
	if fit, err = ToolPoint(touches); err != nil || fit.Point.Sub(penTip).Norm()+math.Abs(fit.Residual-3e-4) > 1e-14 {
		t.Errorf("%+v, %v", fit, err)
	}
	touches[2].P.Z += 0.05
	_, err = ToolPoint(touches)
	testkit.WantError(t, err, "touch 3 misses")
}

func TestTouchesTooAlikeAreRefused(t *testing.T) {
	for want, turns := range map[string][]kin.Vec3{
		"4 or more touches, not 3": {{}, {X: 0.5}, {Y: 0.5}},
		"they show 3 of the 4":     {{}, {X: 0.5}, {Y: 0.5}, {Y: 0.5}},
		"about one axis only":      {{}, {Z: 1}, {Z: 2}, {Z: 3}},
		"too little":               {{}, {X: 0.05}, {Y: 0.05}, {Z: 0.05}},
	} {
		_, err := ToolPoint(touching(turns...))
		testkit.WantError(t, err, want)
	}
}

func TestFrame(t *testing.T) {
	want := kin.Pose{R: kin.FromRPY(0.3, -0.2, 2), P: spike}
	at := func(x, y float64) kin.Vec3 { return want.Apply(kin.Vec3{X: x, Y: y}) }
	fit, err := Frame(at(0, 0), at(0.3, 0), at(-0.2, 0.2))
	miss := kin.PoseError(&fit.Pose, &want)
	if err != nil || miss.Linear.Norm()+miss.Angular.Norm()+math.Abs(fit.Residual-0.2)+math.Abs(fit.Corner-0.75*math.Pi) > 1e-14 {
		t.Errorf("%+v, %v", fit, err)
	}
	_, err = Frame(at(0, 0), at(0.002, 0), at(0, 0.2))
	testkit.WantError(t, err, "the second is 2.0 mm from the origin")
	_, err = Frame(at(0, 0), at(0.3, 0), at(0.5, 0.02))
	testkit.WantError(t, err, "too nearly in line: the third is 20.0 mm")
}
