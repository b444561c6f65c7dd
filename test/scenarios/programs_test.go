package scenarios

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
)

// The first release wrote this folder, with names that have since become words of the language.
func TestStateOfTheFirstReleasePlaysAsItDid(t *testing.T) {
	t.Parallel()
	o := simulated(t, "ur10")
	o.State = "testdata/first_release"
	r := play(t, o, "mode auto\nenable\nplay while")
	if want := "x 609.397 mm  y 3.420 mm  z 500.000 mm"; r.stderr != "" || !strings.Contains(r.stdout, want) {
		t.Errorf("it says %s%s, and that release ended at %s", r.stderr, r.stdout, want)
	}
}

func TestEveryKindOfArmResumesToTheSameEnd(t *testing.T) {
	t.Parallel()
	const program = "for i from 1 to 2\nmovel by 20mm 0 0 speed=50mm/s blend=5mm\nmovec by -10mm 10mm 0 to by -20mm 0 0 speed=50mm/s\nend\n"
	state := t.TempDir()
	if err := os.Mkdir(filepath.Join(state, "programs"), 0o750); err != nil {
		t.Fatal(err)
	}
	testkit.WriteFile(t, state, "programs/p.armd", program)
	for _, robot := range []string{"ur10", "puma600", "iiwa14", "yam"} {
		o := simulated(t, robot)
		o.State = state
		r := play(t, o, "mode auto\nenable\nplay p &\n"+strings.Repeat(
			"wait 350ms\nsim estop on\nexpect fault estop\nsim estop off\nreset\nenable\nresume &\n", 4))
		off := kin.PoseError(new(r.pose(&r.rows[0])), new(r.pose(r.last())))
		r.atMost(fmt.Sprint("the distance from the start on the ", robot), off.Linear.Norm()+off.Angular.Norm(), 1e-4)
	}
}

func TestDryRunEndsLoopsThatWouldNot(t *testing.T) {
	t.Parallel()
	o := simulated(t, "ur10")
	r := play(t, o, "set n = 0\nwhile true\nset n = n + 1\nwait 10s\nend\nprint n")
	if !strings.HasPrefix(r.stdout, "6\n") || !strings.Contains(r.stderr, "script:2: this loop would go on for ever") {
		t.Errorf("it says %s%s", r.stderr, r.stdout)
	}
	if r = attempt(t, o, "while not input(part)\nwait 10s\nend"); r.err == nil || !strings.Contains(r.err.Error(), "script:1: this loop has not ended after 60 s") {
		t.Errorf("a loop that waits in vain gives %v", r.err)
	}
}
