//go:build hil

package hil

import (
	"math"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"armd/internal/api/client"
	"armd/internal/kin"
	"armd/internal/testkit"
	"armd/internal/tools/simhost"
)

var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")

// A reader types the commands of a page, in an empty folder.
type reader struct {
	*bench
	lines []string // still to be typed
}

func newReader(t *testing.T, page string) *reader {
	t.Helper()
	r := &reader{bench: &bench{daemon: &daemon{folder: t.TempDir()}}}
	for _, block := range shellBlock.FindAllStringSubmatch(read(t, page), -1) {
		for line := range strings.Lines(block[1]) {
			r.lines = append(r.lines, strings.TrimPrefix(strings.TrimSpace(line), "sudo "))
		}
	}
	r.cell = load(t, testkit.WriteFile(t, r.folder, "configs/vcan.toml", read(t, "configs/vcan.toml")))
	r.client = client.New(r.socket())
	t.Setenv(client.SocketVariable, r.socket())
	t.Chdir(r.folder)
	return r
}

// through types the lines up to the next that begins with some words, and returns what that one prints.
// The drives and the daemon belong to t, and so outlive the call.
func (r *reader) through(t *testing.T, words string) string {
	t.Helper()
	for len(r.lines) > 0 {
		line := r.lines[0]
		r.lines = r.lines[1:]
		if printed := r.enter(t, line); strings.HasPrefix(line, words) {
			return printed
		}
	}
	t.Fatalf("the page has no further %q", words)
	return ""
}

func (r *reader) enter(t *testing.T, line string) (printed string) {
	t.Helper()
	command, background := strings.CutSuffix(line, " &")
	switch words := strings.Fields(command); {
	case strings.HasPrefix(command, "armd prove-watchdog"):
		return execute(t, "sh", "-c", "echo yes | "+command)
	case !background:
		return execute(t, "sh", "-c", command)
	case strings.HasPrefix(command, "armd sim-drives --config "):
		r.drives = startDrives(t, words[3], words[4:]...)
	default:
		r.process = start(t, exec.Command(words[0], words[1:]...))
		r.awaitAnswer(t)
		r.await(t, "disabled")
	}
	return ""
}

func TestTheCommissioningGuideLeadsFromScanToACartesianJog(t *testing.T) {
	const tolerance = 1e-6 // m or rad
	r := newReader(t, "docs/commissioning.md")
	r.through(t, "armd sim-drives")
	begin, beginQ := r.toolPoint(t), r.drives.truth(t).Q()

	r.expectStill(t, func() {
		if nodes := r.through(t, "armd scan"); strings.Count(nodes, "switch-on disabled") != 6 {
			t.Errorf("want six drives that are off in:\n%s", nodes)
		}
		r.through(t, "armd sdo write")
		testkit.WantText(t, r.through(t, "armd sdo read"), "300")
		testkit.WantText(t, r.through(t, "armd check"), "failed: 0")
		testkit.WantText(t, r.through(t, "armd bustest"), "vcan0", "vcan1", "1000 Hz will hold")
		if proofs := r.through(t, "armd prove-watchdog"); strings.Count(proofs, "switched off by itself") != 6 {
			t.Errorf("want six drives that stop in:\n%s", proofs)
		}
		r.through(t, "armd status")
		if !r.drives.truth(t).All(simhost.Joint.Parked) {
			t.Error("a joint has torque before enable")
		}
		r.through(t, "armd enable")
		testkit.WantError(t, <-r.begin(t, "jog world y 20mm/s by 20mm"), "referenced")
	})

	r.through(t, "armd jog joint 1")
	if turned := r.until(t, "at rest", simhost.Joint.Resting).Q()[0] - beginQ[0]; math.Abs(turned-0.05*math.Pi/180) > tolerance {
		t.Errorf("joint 1 turned by %g°, want 0.05°", turned*180/math.Pi)
	}
	testkit.WantText(t, r.through(t, "armd probe"), "joint 1")
	r.expectToolAt(t, begin, tolerance)

	r.expectStill(t, func() { r.through(t, "armd master") })
	r.through(t, "armd jog world")
	r.expectToolAt(t, begin.Add(kin.Vec3{Y: 0.02}), tolerance)

	r.through(t, "armd disable")
	if len(r.lines) > 0 || !r.drives.truth(t).All(braked) {
		t.Errorf("the guide should end here with the arm on its brakes; it goes on with %q", r.lines)
	}
}
