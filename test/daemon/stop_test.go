package daemon

import (
	"bufio"
	"fmt"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// wantStill fails if the arm leaves its place while the core runs for two more seconds.
func (d *demo) wantStill(why string) {
	d.t.Helper()
	d.do("wait")
	before, err := d.Status(d.t.Context())
	must(d.t, err)
	d.do("wait 2s")
	after, err := d.Status(d.t.Context())
	if must(d.t, err); after.State == "moving" || !slices.Equal(before.Target, after.Target) {
		d.t.Fatalf("%s: the arm went from %v to %v", why, before.Target, after.Target)
	}
}

// A request is under way from its first byte, so the order does not depend on how fast this machine is.
func TestPlayThatIsStillBeingSentDoesNotOutliveAStop(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	var program strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&program, "movel 0.6 %.2f 0.6\n", 0.1+0.01*float64(i%2))
	}
	must(t, d.SaveProgram(t.Context(), "long", program.String()))
	for _, lines := range [][]string{{"stop"}, {"disable", "enable"}, {"mode auto", "mode manual"}, {"pause"}} {
		d.do("enable")
		conn, err := net.Dial("unix", filepath.Join(d.dir, "s"))
		must(t, err)
		const body = `{"command":"play long &"}`
		fmt.Fprintf(conn, "POST /api/v1/command HTTP/1.1\r\nHost: armd\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(body))
		_, err = bufio.NewReader(conn).ReadString('\n')
		must(t, err)
		d.do(lines...)
		fmt.Fprint(conn, body)
		d.wantStill(lines[0])
		must(t, conn.Close())
	}
}

func TestQueuedMoveDoesNotOutliveTheEnablingSwitch(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	d.do("enable", "movej 170deg -90deg 90deg 0 90deg 0 &")
	queued := d.armd("movej", "-170deg", "-90deg", "90deg", "0", "90deg", "0")
	d.do("wait 2s") // of a move that takes four
	d.do("sim enabling off", "sim enabling on")
	queued.wantExit(1, "enabling switch")
	d.wantStill("the switch was gripped again")
}

func TestProgramThatKeepsEnablingStartsNothingWhenTheDoorCloses(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	must(t, d.SaveProgram(t.Context(), "eager", "repeat forever\ntry enable\nwait 10ms\nend"))
	d.do("mode auto", "sim door open", "play eager &", "wait 200ms", "sim door closed", "wait 1s", "expect disabled")
}

func TestMoveDoesNotGoOnAfterTheCoreWasLost(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	d.do("enable", "override 1%", "movej 0 -90deg 0 0 0 0 &")
	must(t, syscall.Kill(d.core, syscall.SIGSTOP))
	d.awaitState("fault")
	must(t, syscall.Kill(d.core, syscall.SIGCONT))
	await(t, "the core to answer", func() bool {
		_, err := d.Run(t.Context(), "wait 1ms")
		return err == nil
	})
	d.do("expect fault core_lost")
	d.wantStill("the core came back")
	d.do("reset", "enable")
}
