package scenarios

import (
	"math"
	"strings"
	"testing"

	"armd/internal/kin"
)

func TestJogsGoWhereTheirFrameSays(t *testing.T) {
	t.Parallel()
	// The UR10 starts at x 688 mm, y 163.941 mm, with its tool's x along the world's -y and its z down.
	radial := kin.Vec3{X: 688, Y: 163.941}.Unit()
	for lines, want := range map[string]kin.Vec3{
		"jog world z -50mm/s for 1s":                                {Z: -0.05},
		"jog world x 30mm/s y -40mm/s for 500ms":                    {X: 0.015, Y: -0.02},
		"jog world z 50mm/s by 1mm":                                 {Z: 0.001},
		"jog tool x 50mm/s by 10mm":                                 {Y: -0.01},
		"jog tool z 50mm/s by 10mm":                                 {Z: -0.01},
		"jog cylinder r 50mm/s by 10mm":                             radial.Scale(0.01),
		"frame set f 1 2 3 0 0 90deg\njog f x 50mm/s by 10mm":       {Y: 0.01},
		"override 50%\njog world x 50mm/s for 1s":                   {X: 0.025},
		"jog world x 50mm/s &\nwait 1s":                             {X: 0.05},
		"jog world x 50mm/s for 1s &\nwait":                         {X: 0.05},
		"jog world x 50mm/s for 1e-12s":                             {},
		"jog world x 100m/s by 5e-324m":                             {},
		"jog world x 50mm/s for 10s &":                              {},
		"jog world x 50mm/s &\nwait 1s\njog world y 50mm/s by 10mm": {X: 0.05, Y: 0.01},
	} {
		r := play(t, simulated(t, "ur10"), "enable\n"+lines)
		r.atMost("the miss of "+lines, r.pose(r.last()).P.Sub(r.pose(r.first()).P).Sub(want).Norm(), 0.01*want.Norm()+1e-6)
		if r.last().state != "ready" {
			t.Errorf("%q ends %s", lines, r.last().state)
		}
	}
}

func TestToolMovesThePointThatAJogTurnsAbout(t *testing.T) {
	t.Parallel()
	r := play(t, simulated(t, "ur10"), "enable\ntool set long 0 0 200mm\ntool long\njog world rx 20deg/s by 20deg")
	tip := func(at *row) kin.Vec3 { return r.pose(at).Apply(kin.Vec3{Z: 0.2}) }
	r.atMost("the tool point's drift", tip(r.last()).Sub(tip(r.first())).Norm(), 1e-6)
	r.near("the flange's way", r.pose(r.last()).P.Sub(r.pose(r.first()).P).Norm(), 0.4*math.Sin(10*degree), 1e-6)
}

func TestSpeedsAreKeptOrReduced(t *testing.T) {
	t.Parallel()
	const swing, slide = "movej 60deg -90deg 90deg -90deg -90deg 0", "movel 0.688 -0.3 0.6471"
	o := simulated(t, "ur10")
	limit, radius := o.Cell.Robot.Joints[0].Velocity, math.Hypot(0.688, 0.163941)
	for lines, want := range map[string]float64{
		"mode auto\n" + swing + " speed=20%":     0.2 * limit * radius,
		"mode auto\n" + swing + " speed=30deg/s": 30 * degree * radius,
		"mode auto\n" + swing + " speed=300mm/s": 0.3,
		"mode auto\n" + slide + " speed=400mm/s": 0.4,
		swing:                                    0.25,
		slide + " speed=5m/s":                    0.25,
		"jog world y -9m/s for 1s":               0.25,
	} {
		r := play(t, o, "enable\n"+lines)
		if top := r.topSpeed(r.rows); top > 1.01*want || top < 0.95*want {
			t.Errorf("%q reaches %g m/s, want %g", lines, top, want)
		}
	}
}

func TestShareOfALineIsThatOfItsBusiestJoint(t *testing.T) {
	t.Parallel()
	r := play(t, simulated(t, "ur10"), "mode auto\nenable\nmovel 0.688 -0.3 0.6471 speed=10%")
	most := 0.0
	for k := 1; k < len(r.rows); k++ {
		for i, joint := range r.chain.Robot.Joints {
			most = max(most, math.Abs(r.rows[k].cmd[i]-r.rows[k-1].cmd[i])/0.001/joint.Velocity)
		}
	}
	r.near("the busiest joint's share", most, 0.1, 0.003)
}

func TestPoseWithoutAnglesKeepsTheOrientation(t *testing.T) {
	t.Parallel()
	for _, line := range []string{"movel 0.6 0.2 0.5", "movej pose 0.6 0.2 0.5", "servo 0.6 0.2 0.5", "movec 0.6 0.1 0.6 to 0.6 0.2 0.5"} {
		r := play(t, simulated(t, "ur10"), "mode auto\nenable\n"+line)
		missed := kin.PoseError(&kin.Pose{R: r.pose(r.first()).R, P: kin.Vec3{X: 0.6, Y: 0.2, Z: 0.5}}, new(r.pose(r.last())))
		r.atMost("the miss of "+line, max(missed.Linear.Norm(), missed.Angular.Norm()), 1e-6)
	}
}

func TestRefusedPathMovesNothing(t *testing.T) {
	t.Parallel()
	for lines, want := range map[string]string{
		"movel 9 0 0":           "because the target is out of reach",
		"movel -0.6 -0.16 0.64": "meets a singularity",
		"movel 0.6 0.2 0.5 blend=20mm\nmovel 0.6 0 0.5 blend=20mm\nmovel 3 0 0": "script:4: movel is refused",
		"movej 0 -90deg 400deg 0 0 0":                                           "outside its limits",
		"movej pose 3 0 0":                                                      "script:2: movej is refused",
		"movec 0.7 0.163941 0.6471 to 0.8 0.163941 0.6471":                      "no arc",
		"movej pose 0.6 0.2 0.5 config=out":                                     "choose from front-up",
		"jog world x 10mm/s for 1s\nmovej nowhere":                              `script:3: there is no point named "nowhere"`,
		"jog world x 10mm/s for 1s\nmovej 0 0":                                  "script:3: ur10 needs one value for each joint",
		"jog world x 10mm/s for 1s\nmovel 0,6 0,2 0,3":                          "decimal comma",
	} {
		r := attempt(t, simulated(t, "ur10"), "enable\n"+lines)
		if r.err == nil || !strings.Contains(r.err.Error(), want) || travel(r.rows) > 1e-6 {
			t.Errorf("%q gives %v after moving %g, want %q", lines, r.err, travel(r.rows), want)
		}
	}
}

func TestRefusalNamesAStartThatWouldDo(t *testing.T) {
	t.Parallel()
	const line = "movel 0.688 0.163941 0.6471 180deg 0 -150deg"
	o := startingAt(t, "ur10", "0,-90deg,90deg,-90deg,-90deg,340deg")
	r := attempt(t, o, "mode auto\nenable\ntry "+line)
	_, advice, found := strings.Cut(r.stderr, "at `")
	if !found || !strings.Contains(r.stderr, "joint 6") {
		t.Fatalf("the refusal is %q", r.stderr)
	}
	play(t, o, "mode auto\nenable\n"+strings.TrimSuffix(advice, "`\n")+"\n"+line)
}

func TestArmBeyondALimitCanOnlyBeJoggedIn(t *testing.T) {
	t.Parallel()
	o := simulated(t, "puma600")
	start := kin.NewChain(o.Cell.Robot).WorkingPose()
	start[0] = o.Cell.Robot.Joints[0].Max + 3*degree
	o.Start = &start
	r := play(t, o, "enable\njog joint 1 10deg/s for 1s\njog joint 1 -10deg/s for 1s")
	r.near("joint 1", r.last().cmd[0], start[0]-10*degree, 0.1*degree)
}

func TestRunsRepeatExactly(t *testing.T) {
	t.Parallel()
	const script = "enable\nsim bus drop 0.1%\nmovel 0.6 0.2 0.5 blend=20mm\nmovel 0.6 0 0.5 &\nwait 1s\nstop"
	a, b := play(t, simulated(t, "ur10"), script), play(t, simulated(t, "ur10"), script)
	for k := range a.rows {
		if len(a.rows) != len(b.rows) || a.rows[k] != b.rows[k] {
			t.Fatalf("the runs part at row %d", k)
		}
		a.near("t", a.rows[k].t, float64(k)/1000, 1e-12)
	}
}

func TestArmWithFewJointsSaysWhichOrientationItMissed(t *testing.T) {
	t.Parallel()
	r := play(t, simulated(t, "planar2r.toml"), "enable\nmovel 0.8 0.9 0 0 0 90deg")
	r.atMost("the miss", r.pose(r.last()).P.Sub(kin.Vec3{X: 0.8, Y: 0.9}).Norm(), 1e-6)
	if !strings.Contains(r.stderr, "script:2: with 2 joints the arm reaches that position, but misses its orientation by 11.3°") {
		t.Errorf("it says %q", r.stderr)
	}
}

func TestToolAndFrameAreFoundFromTaughtPoints(t *testing.T) {
	t.Parallel()
	r := play(t, simulated(t, "ur10"), `enable
		tool set pin 10mm -20mm 150mm
		tool pin
		teach t1
		jog world rx 45deg/s by 30deg
		teach t2
		jog world ry 45deg/s by 30deg
		teach t3
		jog world rx -45deg/s by 60deg
		teach t4
		tool teach found t1 t2 t3 t4
		movel 0.6 0.1 0.5
		teach origin
		movel 0.6 0.2 0.5
		teach along
		movel 0.5 0.102 0.5
		teach across
		frame teach table origin along across`)
	for _, want := range []string{
		"found  x 10.000 mm  y -20.000 mm  z 150.000 mm", "residual 0.000 mm rms",
		"table  x 600.000 mm  y 100.000 mm  z 500.000 mm  roll 0.000°  pitch 0.000°  yaw 90.000°", "residual 2.000 mm",
	} {
		if !strings.Contains(r.stdout, want) {
			t.Errorf("%q is not in\n%s", want, r.stdout)
		}
	}
}
