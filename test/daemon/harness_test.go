package daemon

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"sync"
	"syscall"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/api/client"
	_ "armd/internal/daemon" // so that a change to it makes `go test` run these again
	"armd/internal/testkit"
)

// patience bounds every wait. It is long, because no test here judges speed.
const patience = 2 * time.Minute

var binary string

func TestMain(m *testing.M) {
	var remove func()
	binary, remove = testkit.BuildArmd()
	defer remove()
	// These tests mostly wait for the wall clock, so more can run at once than there are CPUs. The command line overrides this.
	if err := flag.Set("test.parallel", "5"); err != nil {
		panic(err)
	}
	m.Run()
}

// A process is one run of armd.
type process struct {
	t     *testing.T
	cmd   *exec.Cmd
	ended chan struct{}

	mu     sync.Mutex
	output bytes.Buffer // of both streams
}

func start(t *testing.T, env []string, args ...string) *process {
	t.Helper()
	p := &process{t: t, cmd: exec.Command(binary, args...), ended: make(chan struct{})}
	p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = append([]string{}, env...), p, p
	must(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // and for the core, which shares its standard error
		close(p.ended)
	}()
	t.Cleanup(func() {
		_ = p.cmd.Process.Signal(syscall.SIGCONT)
		_ = p.cmd.Process.Signal(syscall.SIGTERM)
		if p.exitCode(); t.Failed() {
			t.Logf("armd %v printed:\n%s", args, p.text())
		}
	})
	return p
}

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(text)
}

func (p *process) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (p *process) exitCode() int {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		_ = p.cmd.Process.Kill()
		p.t.Fatalf("armd did not exit; it printed:\n%s", p.text())
	}
	return p.cmd.ProcessState.ExitCode()
}

// wantExit waits for the exit, and checks its status and that the output matches each pattern.
func (p *process) wantExit(code int, patterns ...string) string {
	p.t.Helper()
	if got := p.exitCode(); got != code {
		p.t.Fatalf("exit status %d, want %d", got, code)
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(p.text()) {
			p.t.Errorf("nothing in the output matches %q", pattern)
		}
	}
	return p.text()
}

func (p *process) awaitOutput(pattern string) (match []string) {
	p.t.Helper()
	await(p.t, pattern, func() bool {
		match = regexp.MustCompile(pattern).FindStringSubmatch(p.text())
		return match != nil
	})
	return match
}

func (p *process) signal(signal syscall.Signal) { must(p.t, p.cmd.Process.Signal(signal)) }

// child is the process id of the core.
func (p *process) child() int {
	files, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, file := range files {
		var pid, parent int
		var state string
		text, _ := os.ReadFile(file)
		if _, err := fmt.Sscanf(string(text), "%d (armd-core) %s %d", &pid, &state, &parent); err == nil && parent == p.cmd.Process.Pid {
			return pid
		}
	}
	p.t.Fatal("armd has no core")
	return 0
}

// A demo is `armd demo` with a socket and a state folder of its own.
type demo struct {
	*process
	*client.Client
	dir  string
	core int
}

func placesIn(dir string) []string {
	return []string{"--socket", filepath.Join(dir, "s"), "--state", filepath.Join(dir, "state"), "--listen", "127.0.0.1:0"}
}

// shortDir is a temporary folder whose path has room for a socket's name.
func shortDir(t *testing.T) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "armd")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

func startDemo(t *testing.T, dir string, env ...string) *demo {
	t.Helper()
	d := &demo{process: start(t, env, append([]string{"demo"}, placesIn(dir)...)...), Client: client.New(filepath.Join(dir, "s")), dir: dir}
	d.awaitOutput("armd enable")
	d.core = d.child()
	return d
}

// armd runs a command against the demo.
func (d *demo) armd(args ...string) *process {
	return start(d.t, []string{client.SocketVariable + "=" + filepath.Join(d.dir, "s")}, args...)
}

func (d *demo) do(lines ...string) {
	d.t.Helper()
	for _, line := range lines {
		if _, err := d.Run(d.t.Context(), line); err != nil {
			d.t.Fatalf("%s: %v", line, err)
		}
	}
}

func (d *demo) awaitState(state string) (status api.Status) {
	d.t.Helper()
	await(d.t, "the state "+state, func() bool {
		status, _ = d.Status(d.t.Context())
		return status.State == state
	})
	return status
}

// startMoving leaves the arm in a move that takes minutes.
func (d *demo) startMoving() {
	d.t.Helper()
	d.do("enable", "override 1%")
	d.armd("movej", "0", "-90deg", "0", "0", "0", "0")
	d.awaitState("moving")
}

func await(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
