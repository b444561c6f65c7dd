package daemon

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func TestASignalBrakesDisablesAndExits(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			d := startDemo(t, shortDir(t))
			d.startMoving()
			d.signal(signal)
			d.wantExit(0, `(?s)ready, in manual mode.*disabled, in manual mode.*stopped, with the arm at rest`)
			if _, err := os.Stat(filepath.Join(d.dir, "s")); !os.IsNotExist(err) {
				t.Errorf("the socket is left behind: %v", err)
			}
			start(t, nil, "incidents", "--state", filepath.Join(d.dir, "state")).wantExit(0, "No incidents")
		})
	}
}

func TestARestartAfterAKillIsDisabledAndKeepsWhatWasTaught(t *testing.T) {
	t.Parallel()
	dir := shortDir(t)
	first := startDemo(t, dir)
	first.do("teach pick")
	first.startMoving()
	first.signal(syscall.SIGKILL)
	await(t, "the supervisor's end", func() bool { return first.cmd.Process.Signal(syscall.Signal(0)) != nil })

	second := startDemo(t, dir) // while the first core may still be braking
	first.exitCode()            // which returns only when that core has ended too
	if status, err := second.Status(t.Context()); err != nil || status.State != "disabled" {
		t.Errorf("the state is %q: %v", status.State, err)
	}
	second.armd("point", "list").wantExit(0, "pick")
}

func TestTheEndOfTheCoreIsAFailureAndAnIncident(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	d.startMoving()
	must(t, syscall.Kill(d.core, syscall.SIGKILL))
	d.wantExit(1, `the core ended \(signal: killed\)`)
	start(t, nil, "incidents", "--state", filepath.Join(d.dir, "state"), "last", "trace.csv").wantExit(0, ",moving,")
}

func TestAHungSupervisorIsAFaultThatResets(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	d.startMoving()
	d.signal(syscall.SIGSTOP)
	// The core sleeps once a cycle: 1,000 times while the simulation waits, and 500 more until it gives up.
	before := sleeps(t, d.core)
	await(t, "the core to give up", func() bool { return sleeps(t, d.core) > before+2500 })
	d.signal(syscall.SIGCONT)
	if status := d.awaitState("fault"); status.Reason != "supervisor_lost" {
		t.Errorf("the reason is %q", status.Reason)
	}
	d.do("wait", "reset", "enable", "expect ready")
}

func TestASecondDaemonIsRefusedAndHarmsNothing(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	d.do("enable")
	own, other := placesIn(d.dir), placesIn(shortDir(t))
	port := d.awaitOutput(`http://([\d.:]+)`)[1]
	for refusal, flags := range map[string][]string{
		`another armd \(process \d+\) is already running on the socket`:       own[:2],
		`another armd \(process \d+\) is already running on the state folder`: own[2:4],
		`address already in use; choose another address with --listen`:        {"--listen", port},
	} {
		start(t, nil, slices.Concat([]string{"demo"}, other, flags)...).wantExit(1, refusal)
	}
	d.do("expect ready")
}

func TestBadPlacesAreRefusedAndLoseNothing(t *testing.T) {
	t.Parallel()
	dir := shortDir(t)
	file := filepath.Join(dir, "notes")
	must(t, os.WriteFile(file, []byte("two words"), 0o600))
	for _, c := range []struct {
		flag, value string
		code        int
		says        string
	}{
		{"--socket", file, 1, "is not a socket"},
		{"--socket", filepath.Join(dir, strings.Repeat("s", 200)), 1, "choose a shorter one"},
		{"--state", file, 1, "choose another with --state"},
		{"--token-file", file, 1, "one word"},
		{"--listen", "8470", 2, "a host and a port"},
		{"--state", "", 2, "--state is empty"},
	} {
		start(t, nil, append(append([]string{"demo"}, placesIn(dir)...), c.flag, c.value)...).wantExit(c.code, c.says)
	}
	if text, err := os.ReadFile(file); string(text) != "two words" {
		t.Errorf("the file now holds %q: %v", text, err)
	}
}

func TestAFaultIsLoggedAndRecorded(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	d.do("enable", "try sim estop on")
	d.awaitOutput(`(?s)error: fault estop: the emergency stop.*incident saved`)
	d.armd("incidents").wantExit(0, `000001-estop .* the emergency stop was pressed`)
	d.armd("incidents", "1").wantExit(0, `reason +estop`, `armd +.*commit`)
	d.armd("incidents", "last", "frames.log").wantExit(0, `(?m)^\(\d+\.\d{6}\) sim0 080#$`)
	d.armd("incidents", "2").wantExit(1, "no such incident")
}
