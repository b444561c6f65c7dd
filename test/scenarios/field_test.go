package scenarios

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"armd/internal/drives"
	"armd/internal/kin"
)

// These are faults that users of other controllers have met.

func TestMoveToAPoseTakesNoNeedlessTurn(t *testing.T) {
	t.Parallel()
	o := startingAt(t, "kuka_kr6_r900.urdf", "0,-90deg,90deg,0,45deg,340deg")
	want := *o.Start
	want[5] = 345 * degree
	for _, line := range []string{"movej pose ", "movel ", "servo "} {
		r := play(t, o, "enable\n"+line+spell(kin.NewChain(o.Cell.Robot).Forward(&want)))
		r.near(line+"ends with joint 6, which", r.last().cmd[5], want[5], 1e-6)
	}
}

func TestContinuousJointCrossesItsEncodersWrap(t *testing.T) {
	t.Parallel()
	o := startingAt(t, "kinova_gen3.urdf", "3.1,0.5,0,1.5,0,1,0")
	drive := &o.Cell.Drives.Drives[0]
	drive.CountsPerUnit = (1 << 32) / (2 * math.Pi) // so that the count wraps at half a turn
	drive.Wrap = drives.Range{}
	r := play(t, o, "enable\nmovej 3.1421 0.5 0 1.5 0 1 0\nwait 200ms\nexpect ready")
	r.near("the encoder", r.last().act[0], 3.1421, 1e-5)
}

func TestSingularStartMovesOrNamesAJogThatFreesIt(t *testing.T) {
	t.Parallel()
	advice := regexp.MustCompile("`(jog joint [^`]*)`")
	for _, robot := range []string{"ur10", "puma600", "iiwa14"} {
		o := simulated(t, robot)
		o.Start = new(kin.Joints)
		for _, axis := range []string{"x 20mm/s", "y 20mm/s", "z -20mm/s", "rx 5deg/s"} {
			jog := "jog world " + axis + " for 200ms\n"
			r := play(t, o, "enable\n"+jog)
			if travel(r.rows) > 1e-3 {
				continue
			}
			script := "enable\n"
			for _, match := range advice.FindAllStringSubmatch(r.stderr, -1) {
				script += match[1] + "\n"
			}
			motions := play(t, o, script+jog).motions()
			if len(motions) < 2 || travel(motions[len(motions)-1]) < 1e-3 {
				t.Errorf("%s is stuck at %q, after %q", robot, jog, r.stderr)
			}
		}
	}
}

func TestMinuteOfRotationOnSaggingDrivesDoesNotCreep(t *testing.T) {
	t.Parallel()
	r := play(t, simulated(t, "ur10"), `enable
		sim drive 2 sag 0.2deg
		sim drive 3 sag 0.1deg
		repeat 6
		  jog tool rz 10deg/s for 5s
		  jog tool rz -10deg/s for 5s
		end`)
	from, worst := r.pose(r.first()).P, 0.0
	for k := range r.rows {
		worst = max(worst, r.pose(&r.rows[k]).P.Sub(from).Norm())
	}
	r.atMost("the tool point's drift", worst, 10e-6)
	for i := range 5 {
		r.near("an idle joint", r.last().cmd[i], r.first().cmd[i], 1e-6)
	}
	r.atMost("what is left of the sag", math.Abs(r.last().cmd[1]-r.last().act[1]), 0.001*degree)
}

func TestRedundantArmTurnsItsToolAtTheLastJointsLimit(t *testing.T) {
	t.Parallel()
	r := play(t, startingAt(t, "franka_panda.urdf", "0,-0.5,0,-2,0,1.5,2.89"),
		"enable\njog tool rz 20deg/s for 3s\nexpect ready\njog tool rz -20deg/s by 20deg")
	from := r.pose(r.first()).P
	r.atMost("the tool point's drift", max(r.offLine(r.rows, from, kin.UnitX), r.offLine(r.rows, from, kin.UnitY)), 10e-6)
	back := r.motions()[len(r.motions())-1]
	turn := kin.PoseError(new(r.pose(r.last())), new(r.pose(&back[0]))).Angular.Norm()
	r.near("the turn back", turn, 20*degree, 1e-6)
}

func TestStopAndPauseStayOnLinesAndBlends(t *testing.T) {
	t.Parallel()
	const moves = "mode auto\nenable\nmovel 0.688 0.4 0.6471 speed=500mm/s blend=80mm &\nmovel 0.5 0.4 0.6471 speed=500mm/s &\n"
	o := simulated(t, "ur10")
	whole := play(t, o, moves)
	var path []kin.Vec3
	for k := range whole.rows {
		path = append(path, whole.pose(&whole.rows[k]).P)
	}
	for _, after := range []string{"150ms", "400ms", "550ms", "700ms"} {
		for _, lines := range []string{"stop", "pause\nexpect ready\nwait 100ms\nresume"} {
			r := play(t, o, moves+"wait "+after+"\nexpect moving\n"+lines)
			for k := 0; k < len(r.rows); k += 7 {
				r.atMost("the distance from the path", distanceFrom(path, r.pose(&r.rows[k]).P), 10e-6)
			}
			if arrived := r.pose(r.last()).P.Sub(path[len(path)-1]).Norm() < 1e-6; arrived != strings.HasSuffix(lines, "resume") {
				t.Errorf("%q after %s: arrived is %v", lines, after, arrived)
			}
		}
	}
}

// distanceFrom is the distance of a point from a polyline.
func distanceFrom(path []kin.Vec3, point kin.Vec3) float64 {
	nearest := point.Sub(path[0]).Norm()
	for k := 1; k < len(path); k++ {
		if step := path[k].Sub(path[k-1]); step.Norm() > 0 {
			share := min(max(point.Sub(path[k-1]).Dot(step)/step.Dot(step), 0), 1)
			nearest = min(nearest, point.Sub(path[k-1].AddScaled(share, step)).Norm())
		}
	}
	return nearest
}

func TestReleasedEmergencyStopDoesNotGoOnToAnOldTarget(t *testing.T) {
	t.Parallel()
	for _, motion := range []string{"movej 90deg -90deg 90deg -90deg -90deg 0", "servo 0.3 0.6 0.3", "jog joint 1 20deg/s"} {
		r := play(t, simulated(t, "ur10"), "enable\n"+motion+` &
			wait 300ms
			sim estop on
			expect fault estop
			wait 200ms
			sim estop off
			wait 200ms
			expect fault estop
			reset
			expect disabled
			enable
			resume
			wait 500ms`)
		stopped := slices.IndexFunc(r.rows, func(at row) bool { return at.state == "fault" })
		r.atMost("the motion after the stop", travel(r.rows[stopped+100:]), 1e-5)
	}
}
