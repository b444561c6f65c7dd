package scenarios

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
	"armd/internal/tools/dryrun"
)

var robotFlag, startFlag = regexp.MustCompile(`--robot (\S+)`), regexp.MustCompile(`--start[ =](\S+)`)

// sharedCase reads a script whose first line is the command that runs it.
func sharedCase(t *testing.T, name string) (dryrun.Options, string) {
	t.Helper()
	source := readFile(t, testkit.Shared(t, name))
	command, _, _ := strings.Cut(source, "\n")
	robot := "ur10"
	if flag := robotFlag.FindStringSubmatch(command); flag != nil {
		robot = filepath.Base(flag[1])
	}
	if flag := startFlag.FindStringSubmatch(command); flag != nil {
		return startingAt(t, robot, flag[1]), source
	}
	return simulated(t, robot), source
}

func seconds(rows []row) float64 { return rows[len(rows)-1].t - rows[0].t }

// busy is the time from the first motion's start to the last one's end.
func (r *run) busy() float64 {
	all := r.motions()
	return seconds([]row{all[0][0], r.lastMotion()[len(r.lastMotion())-1]})
}

func (r *run) lastMotion() []row { return r.motions()[len(r.motions())-1] }

// nearest is the row in which the tool point is closest to a point.
func (r *run) nearest(rows []row, point kin.Vec3) kin.Pose {
	at := slices.MinFunc(rows, func(a, b row) int {
		return int(math.Copysign(1, r.pose(&a).P.Sub(point).Norm()-r.pose(&b).P.Sub(point).Norm()))
	})
	return r.pose(&at)
}

func (r *run) sameJoints(what string, got, want kin.Joints, tolerance float64) {
	r.t.Helper()
	for i := range r.chain.N {
		r.near(fmt.Sprintf("joint %d %s", i+1, what), got[i], want[i], tolerance)
	}
}

func (r *run) yawOf(pose kin.Pose, want float64) {
	r.t.Helper()
	_, _, yaw := pose.R.RPY()
	r.near("the yaw's error", kin.WrapAngle(yaw-want), 0, 0.2*degree)
}

func TestCycleTimes(t *testing.T) {
	t.Parallel()
	for _, line := range strings.Split(strings.TrimSpace(readFile(t, testkit.Shared(t, "cases/cycle-time/reference.tsv"))), "\n")[1:] {
		name, figure, _ := strings.Cut(line, "\t")
		reference, err := strconv.ParseFloat(figure, 64)
		if err != nil {
			t.Fatal(err)
		}
		o, source := sharedCase(t, "cases/cycle-time/"+name)
		r := play(t, o, source)
		t.Logf("%s: %.3f s, %.2f times the reference", name, r.busy(), r.busy()/reference)
		r.atMost("the time of "+name, r.busy(), 1.15*reference)
	}
}

func TestStoppingDistances(t *testing.T) {
	t.Parallel()
	for name, most := range map[string]float64{"ur10_stop_movel.armd": 0.140, "kr6_stop_movel.armd": 0.075} {
		o, source := sharedCase(t, "cases/cycle-time/"+name)
		r := play(t, o, source)
		from := &r.rows[slices.IndexFunc(r.rows, func(at row) bool { return at.state == "stopping" })-1]
		way := r.pose(r.last()).P.Sub(r.pose(from).P).Norm()
		t.Logf("%s: %.0f mm in %.0f ms", name, 1e3*way, 1e3*seconds([]row{*from, r.lastMotion()[len(r.lastMotion())-1]}))
		r.atMost("the stop of "+name, way, most)
	}
}

// holdsSpeed checks the tool's speed once it has had time to reach it, and until it has to brake.
func (r *run) holdsSpeed(rows []row, speed float64) {
	r.t.Helper()
	const ramp = 130 // cycles
	for k := ramp; k < len(rows)-ramp && !r.t.Failed(); k++ {
		r.near("the tool's speed", r.topSpeed(rows[k:k+2]), speed, 0.03*speed)
	}
}

// pathFaults judges each script that once went wrong. One that should be refused has no judge.
var pathFaults = map[string]func(r *run, again func(old, with string) *run){
	"arc-turns-backwards": func(r *run, _ func(string, string) *run) {
		r.yawOf(r.nearest(r.lastMotion(), kin.Vec3{X: 0.641318, Y: 0.149240, Z: 0.4}), 100*degree)
	},
	"blend-cuts-rotation": func(r *run, _ func(string, string) *run) {
		r.near("the turn", slices.MaxFunc(r.rows, func(a, b row) int { return int(1e9 * (a.cmd[5] - b.cmd[5])) }).cmd[5], math.Pi, 0.5*degree)
	},
	"blend-slower-than-stop": func(r *run, again func(string, string) *run) {
		r.atMost("the time", r.busy(), again(" blend=1mm", "").busy())
	},
	"continuous-long-way": func(r *run, _ func(string, string) *run) {
		r.near("joint 3", r.last().cmd[2], -170*degree, 1e-9)
		testkit.WantText(r.t, readFile(r.t, filepath.Join(testkit.Root(r.t), "docs", "motion.md")), "count whole turns")
	},
	"dense-circle": func(r *run, _ func(string, string) *run) { r.holdsSpeed(r.lastMotion(), 0.2) },
	"dense-line": func(r *run, again func(string, string) *run) {
		for _, r := range []*run{r, again("blend=1mm", "blend=0.01mm"), again("blend=1mm", "blend=50mm")} {
			r.atMost("the time", r.busy(), 1.14)
			r.holdsSpeed(r.lastMotion(), 0.1)
		}
	},
	"elbow-drift-taught": func(r *run, _ func(string, string) *run) {
		r.sameJoints("after the laps", r.last().cmd, r.motions()[0][0].cmd, 1e-9)
	},
	"elbow-taught-ignored": func(r *run, _ func(string, string) *run) {
		r.sameJoints("at the point", r.last().cmd, r.motions()[2][0].cmd, 1e-9)
		line := r.lastMotion()
		r.atMost("the distance from the line", r.offLine(line, r.pose(&line[0]).P, kin.UnitY), 1e-5)
	},
	"full-circle": func(r *run, again func(string, string) *run) {
		testkit.WantError(r.t, r.err, "a full circle takes two arcs", "angle=360deg")
		whole := again("movec 0.6 0.1 0.4 to 0.7 0.1 0.4", "movec 0.65 0.15 0.4 to 0.6 0.1 0.4 angle=360deg")
		circle := whole.lastMotion()
		below := kin.Vec3{X: 0.65, Y: 0.05, Z: 0.4}
		r.atMost("the distance from the last quarter's point", whole.nearest(circle, below).P.Sub(below).Norm(), 5e-4)
		r.sameJoints("after the circle", whole.last().cmd, circle[0].cmd, 1e-9)
	},
	"half-turn-panda": func(r *run, _ func(string, string) *run) { r.yawOf(r.pose(r.last()), -135*degree) },
	"omx-wrong-axis": func(r *run, _ func(string, string) *run) {
		testkit.WantText(r.t, r.stderr, "held (unreachable)")
		r.atMost("the travel", travel(r.rows[len(r.rows)/2:]), 1e-4)
	},
	"so101-pointing-down": func(r *run, _ func(string, string) *run) {
		r.atMost("the miss", r.pose(r.last()).P.Sub(kin.Vec3{X: 0.22, Y: 0.05, Z: 0.08}).Norm(), 1e-6)
	},
	"turning-slows-feed": func(r *run, again func(string, string) *run) {
		if rows := r.lastMotion(); rows[len(rows)/2].limiter != "turning" {
			r.t.Errorf("the limiter is %q", rows[len(rows)/2].limiter)
		}
		r.atMost("the time at a speed in deg/s", seconds(again("speed=10mm/s", "speed=30deg/s").lastMotion()), 1.15)
	},
}

func TestPathsThatWentWrong(t *testing.T) {
	t.Parallel()
	paths, err := filepath.Glob(filepath.Join(testkit.Shared(t, "faults/motion"), "*.armd"))
	if err != nil || len(paths) != len(pathFaults) {
		t.Fatalf("%d scripts for %d judges: %v", len(paths), len(pathFaults), err)
	}
	for name, judge := range pathFaults {
		t.Run(name, func(t *testing.T) {
			o, source := sharedCase(t, "faults/motion/"+name+".armd")
			source = strings.Replace(source, "repeat 25", "repeat 3", 1)
			r := attempt(t, o, source)
			if r.err != nil && name != "full-circle" {
				t.Fatal(r.err)
			}
			judge(r, func(old, with string) *run { return play(t, o, strings.ReplaceAll(source, old, with)) })
		})
	}
}

func TestLineToATaughtPointKeepsItsWholeTurns(t *testing.T) {
	t.Parallel()
	const start = "mode auto\nenable\nteach a\n"
	r := play(t, simulated(t, "ur10"), start+"movej 0 -90deg 90deg -90deg -90deg 270deg\nmovel a")
	r.sameJoints("the long way round", r.last().cmd, r.motions()[0][0].cmd, 1e-9)

	r = attempt(t, simulated(t, "ur10"), start+"movej -350deg -90deg 90deg -90deg -90deg 10deg\nmovel a")
	testkit.WantError(t, r.err, "joint 1 (base) would end at -360.0°", "was taught with it at 0.0°", "use movej")
}

func TestRedundantArmRepeatsTypedLaps(t *testing.T) {
	t.Parallel()
	const lap = "movel 0.5 0.2 0.5\nmovej pose 0.4 0.2 0.3\nmovec 0.5 0 0.3 to 0.4 -0.2 0.35\nmovel 0.45 0 0.5 180deg 20deg -45deg\nmovel 0.45 0 0.55 180deg 0 45deg\n"
	r := play(t, startingAt(t, "franka_panda.urdf", "0,-20deg,0,-120deg,0,100deg,-45deg"), "mode auto\nenable\nrepeat 3\n"+lap+"end")
	moves := r.motions()
	for k := 5; k < len(moves); k++ {
		r.sameJoints(fmt.Sprint("after move ", k+1), moves[k][len(moves[k])-1].cmd, moves[k%5][len(moves[k%5])-1].cmd, 1e-4)
	}
}

func TestArcsTurnTheToolRoundAPipe(t *testing.T) {
	t.Parallel()
	const start = "mode auto\nenable\nmovel 0.7 0.1 0.4 180deg 30deg -180deg\n"
	for _, arcs := range []string{
		"movec 0.65 0.15 0.4 180deg 30deg -90deg to 0.6 0.1 0.4 180deg 30deg 0 blend=1mm\nmovec 0.65 0.05 0.4 180deg 30deg 90deg to 0.7 0.1 0.4 180deg 30deg 180deg",
		"movec 0.65 0.15 0.4 180deg 30deg -90deg to 0.6 0.1 0.4 180deg 30deg 0 angle=360deg",
	} {
		r := play(t, simulated(t, "ur10"), start+arcs)
		r.yawOf(r.nearest(r.lastMotion(), kin.Vec3{X: 0.65, Y: 0.05, Z: 0.4}), 90*degree)
		r.near("the last joint's turn", math.Abs(r.last().cmd[5]-r.lastMotion()[0].cmd[5]), 2*math.Pi, 1e-6)
	}

	r := play(t, simulated(t, "ur10"), start+"movec 0.65 0.15 0.4 180deg 10deg -180deg to 0.603015 0.082899 0.4 180deg 30deg -180deg speed=200mm/s")
	_, pitch, _ := r.nearest(r.lastMotion(), kin.Vec3{X: 0.65, Y: 0.15, Z: 0.4}).R.RPY()
	r.near("the pitch at the via pose", pitch, 10*degree, 0.01*degree)
}

// printed is a pose as `armd where` shows it, with fewer decimals.
func printed(pose kin.Pose) string {
	roll, pitch, yaw := pose.R.RPY()
	return fmt.Sprintf("%.1fmm %.1fmm %.1fmm %.1fdeg %.1fdeg %.1fdeg", 1e3*pose.P.X, 1e3*pose.P.Y, 1e3*pose.P.Z, roll/degree, pitch/degree, yaw/degree)
}

func TestArmsOfFewJointsTakeBackPrintedPosesAndKeepTheirOrientation(t *testing.T) {
	t.Parallel()
	for _, robot := range []string{"so101.urdf", "open_manipulator_x.urdf", "desktop4r.toml", "planar3r.toml"} {
		o := simulated(t, robot)
		chain := kin.NewChain(o.Cell.Robot)
		home := chain.WorkingPose()
		there := home
		for i := range chain.N {
			there[i] += 0.0123 * float64(i+2)
		}
		o.Start = &home
		for _, line := range []string{"movej pose ", "movel ", "servo "} {
			r := play(t, o, "mode auto\nenable\n"+line+printed(chain.Forward(&there)))
			if r.sameJoints("of "+robot+" after "+line, r.last().cmd, there, 5e-3); strings.Contains(r.stderr, "script:") {
				t.Errorf("%s, %s: %s", robot, line, r.stderr)
			}
		}

		var ends []kin.Joints
		for _, line := range []string{"movej pose ", "movel "} {
			away, back := chain.Forward(&there).P, chain.Forward(&home).P
			r := play(t, o, "mode auto\nenable\n"+line+numbers(away.X, away.Y, away.Z)+"\n"+line+numbers(back.X, back.Y, back.Z))
			r.sameJoints("of "+robot+" back by "+line, r.last().cmd, r.motions()[0][0].cmd, 1e-4)
			if ends = append(ends, r.lastMotion()[0].cmd); len(ends) == 2 {
				r.sameJoints("of "+robot+" by either move", ends[0], ends[1], 1e-4)
			}
		}
	}
}

func TestOrientationThatFewJointsCannotReachDoesNotSlowAShortMove(t *testing.T) {
	t.Parallel()
	o := simulated(t, "open_manipulator_x.urdf")
	chain := kin.NewChain(o.Cell.Robot)
	o.Start = new(chain.WorkingPose())
	to := chain.Forward(o.Start)
	to = to.Displaced(kin.Twist{Linear: kin.Vec3{Z: 0.002}, Angular: to.R.X.Scale(0.5)})
	r := play(t, o, "mode auto\nenable\nmovel "+spell(to)+" speed=20mm/s")
	r.atMost("the time", r.busy(), 0.2)
	testkit.WantText(t, r.stderr, "misses its orientation by 28.6°")
}

func TestJogThatTurnsTheToolOtherwiseSaysSo(t *testing.T) {
	t.Parallel()
	r := play(t, simulated(t, "open_manipulator_x.urdf"), "enable\njog world y 50mm/s for 300ms")
	testkit.WantText(t, r.stderr, "the tool has turned otherwise than the jog asked")
	if r = play(t, simulated(t, "open_manipulator_x.urdf"), "enable\njog world z 50mm/s for 300ms"); r.stderr != "" && strings.Contains(r.stderr, "script:") {
		t.Errorf("a jog that it can follow says %s", r.stderr)
	}
}
