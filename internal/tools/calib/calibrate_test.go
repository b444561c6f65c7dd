package calib

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

func mustCalibrate(t testing.TB, robot *kin.Robot, points []Point) *Result {
	t.Helper()
	result, err := Calibrate(robot, points, Keep{})
	if err != nil {
		t.Fatalf("%s: %v", robot.Name, err)
	}
	return result
}

func outlierRows(result *Result) (rows []int) {
	for _, check := range result.Checks {
		if check.Outlier {
			rows = append(rows, check.Row)
		}
	}
	return rows
}

func wantAccuracy(t *testing.T, robot *kin.Robot, seed uint64) (rms float64) {
	t.Helper()
	l := newLab(robot, seed)
	result := mustCalibrate(t, robot, l.measure(l.poses(100)))
	others := l.poses(500)
	rms = l.rms(result.Robot, others)
	before, _, after := result.Errors()
	// What is reported must be the truth: the nominal robot's error, and the noise of three coordinates.
	if rms > 50e-6 || math.Abs(before.RMS/l.rms(robot, others)-1) > 0.2 || math.Abs(after.RMS/(math.Sqrt(3)*l.noise)-1.05) > 0.2 || result.Outliers() > 0 {
		t.Errorf("%s, seed %d: %g m rms; reported %v before, %v after, outliers %v", robot.Name, seed, rms, before, after, outlierRows(result))
	}
	return rms
}

func TestHundredPointsGiveFiftyMicrometres(t *testing.T) {
	for _, arm := range arms.BuiltIn(t) {
		var worst float64
		for seed := range uint64(10) {
			worst = max(worst, wantAccuracy(t, arm.Robot, seed))
		}
		t.Logf("%s: at worst %.1f µm rms at other poses", arm.Name, 1e6*worst)
	}
}

func TestEveryPublishedArmCalibrates(t *testing.T) {
	for _, arm := range arms.Published(t) {
		wantAccuracy(t, arm.Robot, 1)

		// An instrument that stands anywhere, with no noise, and a target far from the flange.
		l := newLab(arm.Robot, 2)
		l.noise, l.real.Mount, l.real.Tool.P = 0, kin.Pose{R: kin.FromRPY(2, 1, 3), P: kin.Vec3{X: 4, Y: 2}}, kin.Vec3{X: 0.05, Z: 0.15}
		if rms := l.rms(mustCalibrate(t, arm.Robot, l.measure(l.poses(40))).Robot, l.poses(100)); rms > 1e-8 {
			t.Errorf("%s: %g m rms from exact points", arm.Name, rms)
		}
	}
}

func TestJointOffsetsAreFoundWithinTheirStandardErrors(t *testing.T) {
	robot := arms.Load(t, "ur10")
	l, real := newLab(robot, 3), *robot
	real.Axes, real.Tool.P, l.real = slices.Clone(robot.Axes), kin.Vec3{X: 0.1, Z: 0.1}, &real
	want := map[string]float64{"joint 2 (shoulder) offset": 0.1, "joint 3 (elbow) offset": -0.2, "joint 5 (wrist2) offset": 0.01, "joint 2 (shoulder) a": 0.002}
	real.Axes[1].Offset, real.Axes[2].Offset, real.Axes[4].Offset = 0.1, -0.2, 0.01
	real.Axes[2].Origin.P.X -= 0.002
	result := mustCalibrate(t, robot, l.measure(l.poses(100)))
	for _, c := range result.Changes {
		if math.Abs(c.Value-want[c.Name]) > 4*c.StandardError || c.StandardError > 1e-4 {
			t.Errorf("%+v, want %g", c, want[c.Name])
		}
	}
	// Three of 30 are left over: a six-joint arm shows 4·6 + 3 parameters to a measured point.
	if got := fmt.Sprint(len(result.Changes), result.Hidden); got != "18 [{joint 1 (base) offset it acts like base yaw} "+
		"{joint 1 (base) d it acts like base z} {joint 6 (wrist3) offset it acts like tool y}]" {
		t.Error(got)
	}
}

func TestWhatThePointsDoNotShowStaysAtNominal(t *testing.T) {
	robot := arms.Load(t, "ur10")
	l := newLab(robot, 4)
	poses := l.poses(100)
	for i := range poses {
		poses[i][5] = 0
	}
	result := mustCalibrate(t, robot, l.measure(poses))
	if rms := l.rms(result.Robot, poses); rms > 50e-6 || result.Robot.Axes[5] != robot.Axes[5] {
		t.Errorf("%g m rms, with the last axis at %v", rms, result.Robot.Axes[5])
	}
	testkit.WantText(t, fmt.Sprint(result.Hidden), "joint 5 (wrist2) a it acts like tool", "joint 6 (wrist3) offset it hardly moves")
	testkit.WantText(t, strings.Join(result.Warnings, "\n"), "joint 6 (wrist3) stays from 0.0° to 0.0°", "on the last axis")
}

func TestOutliersAreFlaggedByRow(t *testing.T) {
	robot := arms.Load(t, "puma600")
	for seed := range uint64(12) {
		l := newLab(robot, seed)
		points := l.measure(l.poses(40 + 10*int(seed)))
		points[0].Position = kin.Vec3{} // the tracker lost its beam
		points[7].Position.Y += 0.0005
		points[8].Position = points[8].Position.Scale(1000)
		points[20].Q[1] += 1
		points[38].Position, points[39].Position = points[39].Position, points[38].Position
		result := mustCalibrate(t, robot, points)
		if rows, rms := outlierRows(result), l.rms(result.Robot, l.poses(200)); !slices.Equal(rows, []int{2, 9, 10, 22, 40, 41}) || rms > 50e-6 {
			t.Errorf("seed %d: rows %v, %g m rms", seed, rows, rms)
		}
	}
}

func TestTheFewestPosesAreEnough(t *testing.T) {
	robot := arms.Load(t, "ur10")
	for seed := range uint64(20) {
		l := newLab(robot, seed)
		if result := mustCalibrate(t, robot, l.measure(l.poses(18))); result.Outliers() > 0 || l.rms(result.Robot, l.poses(200)) > 100e-6 {
			t.Errorf("seed %d: outliers %v, %g m rms", seed, outlierRows(result), l.rms(result.Robot, l.poses(200)))
		}
	}
}

func TestARoughArmAndARoughInstrument(t *testing.T) {
	robot := arms.Load(t, "puma600")
	l := newLab(robot, 5)
	l.noise = 1e-3
	for i := range l.real.Axes {
		l.real.Axes[i].Offset += units.Radians(4) * l.random.NormFloat64()
		l.real.Axes[i].Origin.P = l.real.Axes[i].Origin.P.Add(l.vector(0.004))
	}
	if rms := l.rms(mustCalibrate(t, robot, l.measure(l.poses(100))).Robot, l.poses(200)); rms > l.noise {
		t.Errorf("%g m rms", rms)
	}
}

func TestTooFewOrTooSimilarPosesAreRefused(t *testing.T) {
	robot := arms.Load(t, "ur10")
	l := newLab(robot, 6)
	sweep := make([]kin.Joints, 100) // one straight move of all joints
	for i := range sweep {
		sweep[i] = kin.Joints{0.3, -1, 1, -2, -1, 0}
		sweep[i].AddScaled(0.01*float64(i), &kin.Joints{1, -1, 1, 1, -1, 1}, 6)
	}
	for want, poses := range map[string][]kin.Joints{
		"too few poses: 12":                    l.poses(12),
		"too similar: the 100 points repeat 5": slices.Repeat(l.poses(5), 20),
		"too similar: 6 of the 6 joints":       l.posesNear(100, units.Radians(10)),
		"too similar: they show":               sweep,
	} {
		_, err := Calibrate(robot, l.measure(poses), Keep{})
		testkit.WantError(t, err, want, "--propose")
	}
	near := l.posesNear(100, units.Radians(20))
	result := mustCalibrate(t, robot, l.measure(near))
	testkit.WantText(t, strings.Join(result.Warnings, "\n"), "the fit holds only near there")
}

func TestPointsOfAnotherArmAreRefusedWithTheLikelyMistake(t *testing.T) {
	robot := arms.Load(t, "ur10")
	for want, spoil := range map[string]func(*Point){
		"joint 3 (elbow) counts the other way":  func(p *Point) { p.Q[2] *= -1 },
		"joints 4 and 5 are swapped":            func(p *Point) { p.Q[3], p.Q[4] = p.Q[4], p.Q[3] },
		"-90° is added to joint 2 (shoulder)":   func(p *Point) { p.Q[1] += math.Pi / 2 },
		"x, y and z are left-handed":            func(p *Point) { p.Position.X, p.Position.Y = p.Position.Y, p.Position.X },
		"x, y and z are in metres":              func(p *Point) { p.Position = p.Position.Scale(1e-3) },
		"the angles are in radians":             func(p *Point) { p.Q.Scale(math.Pi/180, 6) },
		"changes joint 2 (shoulder) a by -183.": func(p *Point) { p.Position = p.Position.Scale(0.7) },
	} {
		l := newLab(robot, 7)
		points := l.measure(l.poses(30))
		for i := range points {
			spoil(&points[i])
		}
		_, err := Calibrate(robot, points, Keep{})
		testkit.WantError(t, err, "the points do not fit ur10", want)
	}
}

func TestTheInstrumentsFrameAndTargetCanBeLeftOut(t *testing.T) {
	robot := arms.Load(t, "ur10")
	l := newLab(robot, 8)
	l.real.Mount, l.real.Tool.P = kin.Pose{R: kin.FromRPY(0, 0, 2), P: kin.Vec3{X: 3}}, kin.Vec3{X: 0.1}
	points := l.measure(l.poses(60))
	testkit.WantText(t, strings.Join(mustCalibrate(t, robot, points).Warnings, "\n"), "--keep-base", "--keep-tool")
	kept, err := Calibrate(robot, points, Keep{Base: true, Tool: true})
	if err != nil || kept.Robot.Mount != robot.Mount || kept.Robot.Tool != robot.Tool || kept.Warnings != nil || math.Abs(kept.Base.P.X-3) > 0.005 {
		t.Errorf("%+v, %v", kept, err)
	}
}

func BenchmarkCalibrate(b *testing.B) {
	robot := arms.Load(b, "ur10")
	for _, count := range []int{100, 1000} {
		l := newLab(robot, 1)
		points := l.measure(l.poses(count))
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				mustCalibrate(b, robot, points)
			}
		})
	}
}
