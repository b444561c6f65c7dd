package scenarios

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"armd/configs"
	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/testkit"
	"armd/internal/testkit/touch"
	"armd/internal/tools/dryrun"
)

// neverTouches holds the arm, where its encoders put it, to the witness.
func (r *run) neverTouches(cell *config.Cell, tool uint8) {
	r.t.Helper()
	witness := touch.New(cell.Robot, cell.Safety.Zones, &r.rows[len(r.rows)/100].act)
	witness.Tool = tool
	for i := len(r.rows) / 100; i < len(r.rows); i++ {
		if err := witness.Move(&r.rows[i].act, 0); err != nil {
			r.t.Fatalf("at %g s: %v", r.rows[i].t, err)
		}
	}
}

func (r *run) wasLimitedBy(limiter string) {
	r.t.Helper()
	for i := range r.rows {
		if r.rows[i].limiter == limiter {
			return
		}
	}
	r.t.Errorf("the limiter was never %s", limiter)
}

func TestNoWayOfMovingFoldsTheArmThroughItself(t *testing.T) {
	t.Parallel()
	rows := "t,q1,q2,q3,q4,q5,q6\n"
	for k := range 101 {
		rows += fmt.Sprintf("%g,0,%[2]g,%g,%[2]g,%[2]g,0\n", float64(k)/25, -math.Pi/2, math.Pi/2+0.75*(1-math.Cos(math.Pi*float64(k)/50)))
	}
	fold, o := testkit.WriteFile(t, t.TempDir(), "fold.csv", rows), simulated(t, "ur10")
	r := play(t, o, fmt.Sprintf("mode auto\nenable\ntry movej 0 -90deg 175deg 0 0 0\ntry follow %s retime\nstream %[1]s\nexpect ready", fold))
	testkit.WantText(t, r.stderr, "movej is refused: 79% of the way", "the trajectory is refused: row", `links "upper_arm" and "wrist3" would collide`)
	r.wasLimitedBy("collision")
	r.neverTouches(o.Cell, 0)
	r.near("the elbow after the stream has come back", r.last().act[2], math.Pi/2, 1e-3)
}

func TestAToolsLinksCountOnlyWhileItIsInUse(t *testing.T) {
	t.Parallel()
	cell, err := config.ParseCell("cell.toml", `robot = "ur10"
safety.wiring = "none"
tools.torch.position = [0, 0, "400mm"]
link = [{ name = "torch", tool = "torch", capsules = [{ from = [0, 0, 0], to = [0, 0, "390mm"], radius = "10mm" }] }]
zone = [{ name = "floor", rule = "keep_inside", point = [0, 0, "100mm"], normal = [0, 0, 1], applies_to = ["links"] }]`)
	if err != nil {
		t.Fatal(err)
	}
	cell.Drives = config.SimulatedCell(cell.Robot).Drives
	const down = "enable\njog world z -250mm/s for 3s\njog world x 100mm/s for 0.5s\nexpect ready"
	for script, flange := range map[string]float64{down: 0.119, "tool torch\n" + down: 0.502} {
		r := play(t, dryrun.Options{Cell: cell}, script)
		r.neverTouches(cell, uint8(strings.Count(script, "torch")))
		r.near("the flange's height", r.pose(r.last()).P.Z, flange, 1e-4)
		r.near("the way along the floor", r.pose(r.last()).P.X-r.pose(r.first()).P.X, 0.05, 0.002)
	}
}

func TestAMoveToAPoseTakesASolutionThatIsFree(t *testing.T) {
	t.Parallel()
	o := startingAt(t, "ur10", "0,-90deg,90deg,0,160deg,0")
	chain, blocked := kin.NewChain(o.Cell.Robot), *o.Start
	blocked[3] = 90 * degree // which swings the flange into the forearm
	if collide.NewModel(chain, nil).Free(&blocked) {
		t.Fatal("the nearest solution is free")
	}
	target := chain.Forward(&blocked)
	r := attempt(t, o, "mode auto\nenable\nmovej pose "+spell(target))
	if r.err != nil {
		t.Fatal(r.err)
	}
	r.neverTouches(o.Cell, 0)
	r.atMost("the distance from the pose", r.pose(r.last()).P.Sub(target.P).Norm(), 1e-6)
}

func readyArm(t *testing.T, name string) dryrun.Options {
	t.Helper()
	cell, err := config.ReadyCell(name, config.ReadyInterface)
	if err != nil {
		t.Fatal(err)
	}
	return dryrun.Options{Cell: cell}
}

// runs plays a script without a trace, since a guided or sinking arm's targets keep no limit on jerk.
func runs(t *testing.T, o dryrun.Options, script string) string {
	t.Helper()
	var out strings.Builder
	if o.Name, o.Script = "script", script; dryrun.Run(t.Context(), o, &out, &out) != nil {
		t.Fatalf("%s\n%s", script, &out)
	}
	return out.String()
}

func TestAParkedArmDroopsOntoItselfAndStillGetsUp(t *testing.T) {
	t.Parallel()
	for _, name := range configs.Arms() {
		o := readyArm(t, name)
		o.Start = new(kin.JointsOf(o.Cell.Robot.Park))
		runs(t, o, "mode auto\nenable\npark\nenable\npark\nenable\nmovej "+numbers(o.Cell.Robot.Home...)+"\nexpect ready")
	}
}

func TestAGuidedArmIsKeptOffItself(t *testing.T) {
	t.Parallel()
	o := readyArm(t, "yam")
	o.Start, o.Trace = &kin.Joints{0, 20 * degree, 25 * degree, -50 * degree}, testkit.WriteFile(t, t.TempDir(), "trace.csv", "")
	runs(t, o, "enable\nguide for 3s &\nsim push -15N 0 -3N for 2.5s\nwait\nexpect ready")
	r := &run{t: t, chain: kin.NewChain(o.Cell.Robot)}
	r.read(o.Trace)
	witness, least := touch.New(o.Cell.Robot, nil, o.Start), math.Inf(1)
	for i := len(r.rows) / 10; i < len(r.rows); i += 20 {
		least = min(least, witness.Clearance(touch.Pair{Link: 6, Other: 2}, &r.rows[i].act))
	}
	// The simulated links are solid too, but only from a clearance of zero.
	r.near("the least clearance of the gripper from the upper arm", least, 0.015, 0.008)
}
