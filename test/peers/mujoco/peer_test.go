//go:build peers

package mujoco

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/testkit"
)

var binary string

func TestMain(m *testing.M) {
	var remove func()
	binary, remove = testkit.BuildArmd()
	defer remove()
	m.Run()
}

// An arm is a ready cell, and the same arm as the peer takes it.
type arm struct{ name, urdf, flags string }

var arms = []arm{
	{"yam", "i2rt_yam.urdf", "--base base --tip gripper --motors 4340,4340,4340,4310,4310,4310 --gripper 4310"},
	{"openarm", "openarm_v2_maker.urdf", "--base openarm_left_base_link --tip openarm_left_ee_base_link " +
		"--motors 8009,8009,4340,4340,4310,4310,4310 --gripper 4310 --gripper-stops=0,1.047 --fd"},
}

func eachArm(t *testing.T, test func(*testing.T, arm, *config.Cell)) {
	for _, a := range arms {
		t.Run(a.name, func(t *testing.T) {
			t.Parallel()
			cell, err := config.ReadyCell(a.name, config.ReadyInterface)
			if err != nil {
				t.Fatal(err)
			}
			test(t, a, cell)
		})
	}
}

// A row is one cycle: the peer's log, and what armd's trace says it was doing.
type row struct {
	t             float64
	enabled       int      // motors
	tip, tool     kin.Vec3 // the peer's tip link, and the TCP by the peer's joints
	state, reason string
}

// play runs a script from the arm's home, in mid-air. The flags go to the peer.
func (a arm) play(t *testing.T, cell *config.Cell, flags, script string) []row {
	t.Helper()
	dir := t.TempDir()
	log, trace := filepath.Join(dir, "log.csv"), filepath.Join(dir, "trace.csv")
	start := strings.ReplaceAll(strings.Trim(fmt.Sprint(cell.Robot.Home), "[]"), " ", ",")
	peer := fmt.Sprintf("python %q %q %s --start=%s --log %q %s",
		testkit.Shared(t, "tools/mujoco_damiao.py"), testkit.Shared(t, "arms/urdf/"+a.urdf), a.flags, start, log, flags)
	dryrun := exec.CommandContext(t.Context(), binary, "dryrun", "--arm", a.name, "--peer", peer, "--trace", trace, testkit.WriteFile(t, dir, "script.armd", script))
	if output, err := dryrun.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	truth, told, chain := readCSV(t, log), readCSV(t, trace), kin.NewChain(cell.Robot)
	truth = truth[len(truth)-len(told):] // the trace begins once the drives are up
	rows := make([]row, len(told))
	for i := range rows {
		var v []float64
		for _, cell := range truth[i] {
			number, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				t.Fatal(err)
			}
			v = append(v, number)
		}
		q := kin.JointsOf(v[5 : 5+chain.N])
		rows[i] = row{v[0], int(v[1]), kin.Vec([3]float64(v[2:5])), chain.Forward(&q).P, told[i][1], told[i][2]}
	}
	return rows
}

func readCSV(t *testing.T, path string) [][]string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return records[1:]
}

// from cuts off the rows before the first in a state.
func from(t *testing.T, rows []row, state string) []row {
	t.Helper()
	i := slices.IndexFunc(rows, func(r row) bool { return r.state == state })
	if i < 0 {
		t.Fatalf("the arm is never %s", state)
	}
	return rows[i:]
}

// lasting is the first so many seconds of the rows.
func lasting(rows []row, seconds float64) []row {
	if i := slices.IndexFunc(rows, func(r row) bool { return r.t > rows[0].t+seconds }); i >= 0 {
		return rows[:i]
	}
	return rows
}

func last(rows []row) row { return rows[len(rows)-1] }

// straying is the farthest that the TCP or the tip gets from where it is in the first row.
func straying(rows []row) (most float64) {
	for _, r := range rows {
		most = max(most, r.tool.Sub(rows[0].tool).Norm(), r.tip.Sub(rows[0].tip).Norm())
	}
	return most
}

// topSpeed is that of the TCP or the tip, from one cycle to the next.
func topSpeed(rows []row) (most float64) {
	for i := 1; i < len(rows); i++ {
		most = max(most, straying(rows[i-1:i+1])/(rows[i].t-rows[i-1].t))
	}
	return most
}

// wantUnder takes metres, or metres a second, and logs the figure that it checks.
func wantUnder(t *testing.T, what string, got, bound float64) {
	t.Helper()
	t.Logf("%s: %.2f", what, 1e3*got)
	if math.IsNaN(got) || got >= bound {
		t.Errorf("%s is %.2f, and must be under %g", what, 1e3*got, 1e3*bound)
	}
}
