package scenarios

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/testkit"
	"armd/internal/tools/dryrun"
)

const (
	tableZone     = "[[zone]]\nname = \"table\"\nrule = \"keep_inside\"\npoint = [0, 0, \"500mm\"]\nnormal = [0, 0, 1]\n"
	correctionOff = "[correction]\nenabled = false\n"
	ontoTheTable  = "enable\nsim drive 2 sag -0.2deg\nsim drive 3 sag -0.2deg\njog world z -100mm/s for 3s\nwait 1s\n"
)

// unwiredUR10 is a cell with these further tables.
func unwiredUR10(t *testing.T, tables string) dryrun.Options {
	t.Helper()
	cell, err := config.LoadCell(testkit.WriteFile(t, t.TempDir(), "cell.toml", "robot = \"ur10\"\n[safety]\nwiring = \"none\"\n"+tables))
	if err != nil {
		t.Fatal(err)
	}
	return dryrun.Options{Cell: cell}
}

// measured is the tool point by the encoders.
func (r *run) measured(at *row) kin.Vec3 { return r.chain.Forward(&at.act).P }

func (r *run) lowest() float64 {
	lowest := math.Inf(1)
	for k := range r.rows {
		lowest = min(lowest, r.measured(&r.rows[k]).Z)
	}
	return lowest
}

func TestTheEncodersComeToTheSetpoint(t *testing.T) {
	t.Parallel()
	setpoint := kin.Vec3{X: 0.6, Y: 0.1, Z: 0.5}
	for _, line := range []string{"servo", "movel", "movej pose"} {
		for _, sag := range []string{"0.2deg", "-0.9deg"} {
			r := play(t, simulated(t, "ur10"), fmt.Sprintf("enable\nsim drive 2 sag %s\nsim drive 3 sag 0.1deg\n%s 0.6 0.1 0.5\nwait 2s\nwhere", sag, line))
			r.atMost(line+" under a sag of "+sag, r.measured(r.last()).Sub(setpoint).Norm(), 20e-6)
			r.atMost("the planned target's error", r.pose(r.last()).P.Sub(setpoint).Norm(), 1e-6)
			if strings.Contains(r.stdout, "encoders") {
				t.Errorf("where finds the tool elsewhere:\n%s", r.stdout)
			}
		}
	}
}

func TestWhereShowsASagThatIsNotCorrected(t *testing.T) {
	t.Parallel()
	r := play(t, unwiredUR10(t, correctionOff), "enable\nsim drive 2 sag 0.2deg\nwait 1s\nwhere")
	r.near("the sag", r.last().cmd[1]-r.last().act[1], 0.2*degree, 1e-6)
	if off := r.measured(r.last()).Sub(r.pose(r.last()).P).Norm(); !strings.Contains(r.stdout, fmt.Sprintf("which is %.3f mm away", 1000*off)) {
		t.Errorf("the tool is %g m off, and where says:\n%s", off, r.stdout)
	}
}

func TestEnablingAddsNoSag(t *testing.T) {
	t.Parallel()
	for _, round := range []string{"disable\nenable\nwait 200ms", "disable\nenable", "try sim estop on\ntry wait\nsim estop off\nreset\nenable"} {
		r := play(t, unwiredUR10(t, tableZone), ontoTheTable+"wait 1s\nrepeat 20\n"+round+"\nend\nexpect ready")
		r.near("the tool's height after "+round, r.measured(r.last()).Z, 0.5, 1e-3)
		r.rows = r.rows[3000:]
		r.atMost("its depth in the table meanwhile", 0.5-r.lowest(), 0)
	}
	// The sag need not have been corrected yet.
	r := play(t, simulated(t, "ur10"), "enable\nsim drive 2 sag 0.2deg\nwait 20ms\nrepeat 20\ndisable\nenable\nend\nwait 100ms")
	r.atMost("the loss in twenty quick rounds", r.first().act[1]-r.last().act[1], 0.2*degree)
}

func TestSagThatAddsUpEndsInANamedFault(t *testing.T) {
	t.Parallel()
	const rounds = "repeat 20\ndisable\nenable\nwait 200ms\nend"
	r := attempt(t, unwiredUR10(t, tableZone+correctionOff), ontoTheTable+rounds)
	if r.last().reason != "measured_zone" || !strings.Contains(fmt.Sprint(r.err), `past the border of zone "table"`) {
		t.Errorf("at the table it ends in %s %q: %v", r.last().state, r.last().reason, r.err)
	}
	r.atMost("the depth in the table", 0.5-r.lowest(), 0.015)

	o := unwiredUR10(t, correctionOff)
	o.Start = &kin.Joints{359.99 * degree, -1.5, 1.5, -1.5, -1.5}
	r = attempt(t, o, "enable\nsim drive 1 sag -0.2deg\nwait 50ms\n"+rounds)
	if r.last().reason != "measured_position" {
		t.Errorf("at the limit it ends in %s %q: %v", r.last().state, r.last().reason, r.err)
	}
	r.atMost("the way past the limit", r.last().act[0]-360*degree, 0.7*degree)
}

func TestAnArmThatRestsInAZoneFaultsAndCanBeJoggedOut(t *testing.T) {
	t.Parallel()
	r := play(t, unwiredUR10(t, tableZone+correctionOff), ontoTheTable+`try wait 1s
		expect fault measured_zone
		reset
		enable
		jog world z 50mm/s for 1s
		wait 2s
		expect ready`)
	r.atMost("the depth at the end", 0.5-r.measured(r.last()).Z, 0)
}

func TestANewSetpointNeverTakesTheArmThroughASingularity(t *testing.T) {
	t.Parallel()
	const wall = "[[zone]]\nname = \"wall\"\nrule = \"keep_inside\"\npoint = [0.0513, 0.0151, -0.1233]\nnormal = [-0.382, -0.112, 0.917]\napplies_to = [\"tool\"]\n"
	scripts := []string{"servo -0.04 -0.62 0.00 &\nwait 600ms\nservo 1.21 0.61 0.42 -0.1 -0.9 2.2 &\nwait 1000ms"}
	random := rand.New(rand.NewPCG(1, 2))
	near := func(values ...float64) string {
		for i := range values {
			values[i] += 0.3 * (random.Float64() - 0.5)
		}
		return numbers(values...)
	}
	for range 8 {
		scripts = append(scripts, fmt.Sprintf("servo %s &\nwait 600ms\nservo %s &\nwait 1s", near(-0.04, -0.62, 0), near(1.21, 0.61, 0.42, -0.1, -0.9, 2.2)))
	}
	for i, script := range scripts {
		o := unwiredUR10(t, wall)
		r := play(t, o, "mode auto\nenable\n"+script+"\nstop\nexpect ready")
		for k := range r.rows {
			if clearance := o.Cell.Safety.Zones[0].Clearance(r.pose(&r.rows[k]).P); clearance < 0 || r.rows[k].sigma < 0.0095 {
				t.Fatalf("at %g s of script %d, σ_min is %g and the wall %g m away:\n%s", r.rows[k].t, i, r.rows[k].sigma, clearance, script)
			}
		}
	}
}
