package scenarios

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/testkit/arms"
	"armd/internal/tools/dryrun"
)

const degree = math.Pi / 180

// A row is one line of a trace.
type row struct {
	t                      float64
	state, reason, limiter string
	cmd, act               kin.Joints
	sigma                  float64
}

// A run is what a user has after a dry run.
type run struct {
	t              *testing.T
	chain          *kin.Chain
	rows           []row
	stdout, stderr string
	err            error
}

func simulated(t *testing.T, robot string) dryrun.Options {
	t.Helper()
	return dryrun.Options{Cell: config.SimulatedCell(arms.Load(t, robot))}
}

func startingAt(t *testing.T, robot, start string) dryrun.Options {
	t.Helper()
	o := simulated(t, robot)
	q, err := spatial.ParseJoints(o.Cell.Robot, []string{start})
	if err != nil {
		t.Fatal(err)
	}
	o.Start = &q
	return o
}

// attempt runs a script, and checks the one rule that holds for every motion.
func attempt(t *testing.T, o dryrun.Options, script string) *run {
	t.Helper()
	o.Name, o.Script, o.Trace = "script", script, filepath.Join(t.TempDir(), "trace.csv")
	var stdout, stderr bytes.Buffer
	err := dryrun.Run(t.Context(), o, &stdout, &stderr)
	r := &run{t: t, chain: kin.NewChain(o.Cell.Robot), stdout: stdout.String(), stderr: stderr.String(), err: err}
	r.read(o.Trace)
	r.checkLimits(o.Cell.Period.Seconds())
	return r
}

// play is attempt for a script that must succeed.
func play(t *testing.T, o dryrun.Options, script string) *run {
	t.Helper()
	r := attempt(t, o, script)
	if r.err != nil {
		t.Fatalf("%v\n%s\n%.300s", r.err, r.stderr, script)
	}
	return r
}

func (r *run) read(path string) {
	r.t.Helper()
	records, err := csv.NewReader(strings.NewReader(readFile(r.t, path))).ReadAll()
	if err != nil {
		r.t.Fatal(err)
	}
	n, header := r.chain.N, []string{"t", "state", "reason"}
	for i := range 2 * n {
		header = append(header, []string{"cmd_", "act_"}[i/n]+strconv.Itoa(i%n+1))
	}
	if header = append(header, "sigma_min", "limiter"); !slices.Equal(records[0][:len(header)], header) {
		r.t.Fatalf("the header is %v", records[0])
	}
	number := func(text string) float64 {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || !kin.Finite(value) {
			r.t.Fatalf("the trace holds %q", text)
		}
		return value
	}
	r.rows = make([]row, len(records)-1)
	for k, cells := range records[1:] {
		r.rows[k] = row{t: number(cells[0]), state: cells[1], reason: cells[2], sigma: number(cells[3+2*n]), limiter: cells[4+2*n]}
		for i := range n {
			r.rows[k].cmd[i], r.rows[k].act[i] = number(cells[3+i]), number(cells[3+n+i])
		}
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// checkLimits takes differences of the targets wherever the arm is under control. A joint
// that starts beyond a limit may go no further.
func (r *run) checkLimits(period float64) {
	r.t.Helper()
	uncontrolled := func(at row) bool {
		return at.state == "disabled" || at.state == "fault" || at.state == "stopping" && at.reason != "" && at.reason != "stop"
	}
	for k := 3; k < len(r.rows); k++ {
		window := r.rows[k-3 : k+1]
		if slices.ContainsFunc(window, uncontrolled) {
			continue
		}
		for i, joint := range r.chain.Robot.Joints {
			a, b, c, d := window[0].cmd[i], window[1].cmd[i], window[2].cmd[i], window[3].cmd[i]
			shares := []float64{
				(d - c) / period / joint.Velocity,
				(d - 2*c + b) / (period * period) / joint.Acceleration,
				(d - 3*c + 3*b - a) / (period * period * period) / joint.Jerk,
			}
			if slices.Max(shares) > 1.01 || slices.Min(shares) < -1.01 || joint.Margin(d) < min(0, joint.Margin(c))-1e-12 {
				r.t.Fatalf("at %g s joint %d is at %g, with %.3f of its speed, acceleration and jerk", window[3].t, i+1, d, shares)
			}
		}
	}
}

func (r *run) first() *row { return &r.rows[0] }
func (r *run) last() *row  { return &r.rows[len(r.rows)-1] }

func (r *run) pose(at *row) kin.Pose { return r.chain.Forward(&at.cmd) }

// motions splits the trace into the stretches from one rest to the next.
func (r *run) motions() (all [][]row) {
	start := -1
	for k, at := range r.rows {
		switch moving := at.state == "moving" || at.state == "stopping"; {
		case moving && start < 0:
			start = k - 1
		case !moving && start >= 0:
			all, start = append(all, r.rows[start:k+1]), -1
		}
	}
	return all
}

// offLine is how far the tool point strays from the line through a point.
func (r *run) offLine(rows []row, point, direction kin.Vec3) (worst float64) {
	for k := range rows {
		worst = max(worst, r.pose(&rows[k]).P.Sub(point).Cross(direction.Unit()).Norm())
	}
	return worst
}

// topSpeed is that of the tool point.
func (r *run) topSpeed(rows []row) (top float64) {
	for k := 1; k < len(rows); k++ {
		top = max(top, r.pose(&rows[k]).P.Sub(r.pose(&rows[k-1]).P).Norm()/(rows[k].t-rows[k-1].t))
	}
	return top
}

func (r *run) atMost(what string, got, bound float64) {
	r.t.Helper()
	if !(got <= bound) {
		r.t.Errorf("%s is %g, above %g", what, got, bound)
	}
}

func (r *run) near(what string, got, want, tolerance float64) {
	r.t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		r.t.Errorf("%s is %.9g, want %.9g ± %g", what, got, want, tolerance)
	}
}

// travel is the most that any joint's target or encoder leaves its first value.
func travel(rows []row) (most float64) {
	for _, at := range rows {
		for i := range at.cmd {
			most = max(most, math.Abs(at.cmd[i]-rows[0].cmd[i]), math.Abs(at.act[i]-rows[0].act[i]))
		}
	}
	return most
}

// spell writes a pose at full precision.
func spell(pose kin.Pose) string {
	roll, pitch, yaw := pose.R.RPY()
	return numbers(pose.P.X, pose.P.Y, pose.P.Z, roll, pitch, yaw)
}

func numbers(values ...float64) string {
	words := make([]string, len(values))
	for i, value := range values {
		words[i] = strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strings.Join(words, " ")
}
