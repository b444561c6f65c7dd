package daemon

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"armd/internal/testkit"
	"armd/internal/tools/latency"
)

// The tour has no home, no temporary folder, and stalls that would be faults anywhere else.
func TestTheTourSurvivesABadMachine(t *testing.T) {
	t.Parallel()
	p := start(t, []string{"TMPDIR=/nonexistent"}, "demo", "--tour")
	p.awaitOutput("armd jog world")
	for _, pid := range []int{p.cmd.Process.Pid, p.child()} {
		must(t, syscall.Kill(pid, syscall.SIGSTOP))
		time.Sleep(2 * time.Second)
		must(t, syscall.Kill(pid, syscall.SIGCONT))
	}
	p.wantExit(0, "armd servo", "close to a singularity", `from its line +at most \d\.\d+ µm`, `wake-up lateness +median \d+ µs`)
}

func TestCtrlCEndsTheTour(t *testing.T) {
	t.Parallel()
	p := start(t, nil, "demo", "--tour")
	p.awaitOutput("armd jog world")
	p.signal(syscall.SIGINT)
	p.wantExit(0)
}

func TestLatencyAccountsForEveryCycle(t *testing.T) {
	output := start(t, nil, "latency", "--load", "--json", "--duration", "1s").wantExit(0)
	var r latency.Result
	must(t, json.Unmarshal([]byte(output[strings.Index(output, "{"):]), &r))
	if r.Cycles == 0 || r.Cycles > 1000 || r.Cycles+r.Overruns < 1000 || r.Load == nil || r.Load.CPUs == 0 {
		t.Errorf("a second under load gives %s", output)
	}
	if !(0 < r.Cycle.P50 && 0 < r.Wake.P50 && r.Wake.P50 <= r.Wake.P99 && r.Wake.P99 <= r.Wake.P999 && r.Wake.P999 <= r.Wake.Max) {
		t.Errorf("the percentiles are out of order: %s", output)
	}
	if r.CoreResident == 0 || r.CoreResident > 32e6 {
		t.Errorf("the core holds %d bytes", r.CoreResident)
	}
	start(t, nil, "latency", "--duration", "200ms").wantExit(0, `< \d+ µs +\d+ █|more +\d+ █`)
	start(t, nil, "latency", "--duration", "0").wantExit(2, "from 100ms")
}

// The cell asks for a CPU that no machine has, and its buses are none of this machine's.
func TestRunAndCheckRefuseWithoutRealTime(t *testing.T) {
	t.Parallel()
	example, err := os.ReadFile(filepath.Join(testkit.Root(t), "configs", "vcan.toml"))
	must(t, err)
	dir := shortDir(t)
	path := filepath.Join(dir, "cell.toml")
	must(t, os.WriteFile(path, []byte(strings.NewReplacer("[loop]", "[loop]\ncpu = 1023", "vcan", "absent").Replace(string(example))), 0o600))

	start(t, nil, append([]string{"run", "--config", path}, placesIn(dir)...)...).wantExit(1, "absent0", "CPU 1023", "require_realtime = false")
	start(t, nil, "check", "--config", path).wantExit(1, `ok +bus budget`, `failed +interface +absent0`, `failed +CPU .*1023`)
}
