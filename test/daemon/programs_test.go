package daemon

import (
	"fmt"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestAnInterruptionShowsInTheStatusTheLogAndTheIncident(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	must(t, d.SaveProgram(t.Context(), "shift", "set gap = 20mm\nplay lift\n"))
	must(t, d.SaveProgram(t.Context(), "lift", "print \"lifting by\" gap\n\nmovel by 0 0 gap\nfail \"the pallet is full\"\n"))
	d.do("mode auto", "enable", "override 1%", "play shift &")
	d.awaitState("moving")
	d.do("sim estop on", "expect fault estop")

	const chain = "shift line 2 → lift line 3"
	d.awaitOutput("the program shift was interrupted at " + chain + ": fault estop")
	d.armd("status").wantExit(0, "program +shift was interrupted at "+chain, "resume +would go on at "+chain, "gap = 20mm", "lifting by 20mm")
	d.awaitOutput("incident saved")
	d.armd("incidents", "last").wantExit(0, "program +"+chain)

	d.do("sim estop off", "reset", "enable", "override 100%")
	d.armd("resume").wantExit(1, "program lift, line 4: the pallet is full")
	d.awaitOutput("the program shift failed at shift line 2 → lift line 4: the pallet is full")
}

// The program does nothing but write, so the kill falls into a write.
func TestKeptVariablesSurviveAKillAtAnyMoment(t *testing.T) {
	t.Parallel()
	dir, seen := shortDir(t), 0
	for round := range 4 {
		d := startDemo(t, dir)
		must(t, d.SaveProgram(t.Context(), "count", "keep a = 0\nkeep b = 0\nwhile true\nset a = b + 1\nset b = a\nend\n"))
		read := func() (a, b int) {
			result, err := d.Run(t.Context(), "print a b")
			if words := strings.Fields(result.Output); err == nil {
				a, _ = strconv.Atoi(words[0])
				b, _ = strconv.Atoi(words[1])
			}
			return a, b
		}
		if a, b := read(); b < seen || a != b && a != b+1 {
			t.Fatalf("after a kill a is %d and b is %d, which had reached %d", a, b, seen)
		}
		d.do("play count &")
		before := seen
		await(t, fmt.Sprint("a count above ", before), func() bool {
			_, seen = read()
			return seen > before
		})
		time.Sleep(time.Duration(round) * 700 * time.Microsecond)
		d.signal(syscall.SIGKILL)
		d.exitCode()
	}
}
