//go:build hil

package hil

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"armd/internal/testkit"
)

const (
	patience = 30 * time.Second // far more than anything here takes
	pollStep = 10 * time.Millisecond
)

// eventually waits until done reports true.
func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(pollStep) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v in vain for %s", patience, what)
		}
	}
}

// output is what a process has printed so far.
type output struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (o *output) Write(data []byte) (int, error) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.Write(data)
}

func (o *output) String() string {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return o.text.String()
}

// process is a program in the background. It is killed with its children when the test ends.
type process struct {
	cmd    *exec.Cmd
	output output // stderr, and stdout unless the command has its own
	ended  chan struct{}
}

func start(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{cmd: cmd, ended: make(chan struct{})}
	if cmd.Stderr = &p.output; cmd.Stdout == nil {
		cmd.Stdout = &p.output
	}
	cmd.WaitDelay = time.Second // a child that outlives it holds its output open
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait() // wait reads the status
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.kill()
		if printed := p.output.String(); t.Failed() && printed != "" {
			t.Logf("%s printed:\n%s", strings.Join(cmd.Args, " "), printed[max(len(printed)-2000, 0):])
		}
	})
	return p
}

func (p *process) running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

// kill ends the process and its children at once.
func (p *process) kill() {
	if p.running() {
		for _, child := range p.children() {
			_ = syscall.Kill(child, syscall.SIGKILL) // it may just have ended
		}
		_ = p.cmd.Process.Kill()
	}
	<-p.ended
}

func (p *process) children() (pids []int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", p.cmd.Process.Pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list) // the thread may just have ended
		for word := range strings.FieldsSeq(string(text)) {
			if pid, err := strconv.Atoi(word); err == nil {
				pids = append(pids, pid)
			}
		}
	}
	return pids
}

// wait returns the exit status.
func (p *process) wait(t *testing.T) int {
	t.Helper()
	eventually(t, strings.Join(p.cmd.Args, " ")+" to end", func() bool { return !p.running() })
	return p.cmd.ProcessState.ExitCode()
}

// terminate sends SIGTERM, and requires a clean exit.
func (p *process) terminate(t *testing.T) {
	t.Helper()
	signal(t, p.cmd.Process.Pid, syscall.SIGTERM)
	if status := p.wait(t); status != 0 {
		t.Fatalf("%s ended with status %d on SIGTERM", p.cmd.Args, status)
	}
}

func signal(t *testing.T, pid int, s syscall.Signal) {
	t.Helper()
	if err := syscall.Kill(pid, s); err != nil {
		t.Fatalf("%v to process %d: %v", s, pid, err)
	}
}

// execute runs a program that must succeed, and returns its stdout.
func execute(t *testing.T, program string, args ...string) string {
	t.Helper()
	var stdout output
	cmd := exec.Command(program, args...)
	cmd.Stdout = &stdout
	if p := start(t, cmd); p.wait(t) != 0 {
		t.Fatalf("%s: %v", strings.Join(cmd.Args, " "), cmd.ProcessState)
	}
	return stdout.String()
}

// read returns a file of the project, such as "configs/vcan.toml".
func read(t *testing.T, name string) string {
	t.Helper()
	if !filepath.IsAbs(name) {
		name = filepath.Join(testkit.Root(t), name)
	}
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// save writes a temporary file and returns its path. Programs are given such copies, because in the guest
// the project's own files take any length of time to read.
func save(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// example returns the path of a copy of a cell in configs/. Each pair of texts that follows is replaced in it.
func example(t *testing.T, name string, changes ...string) string {
	t.Helper()
	text := read(t, "configs/"+name)
	for i := 0; i < len(changes); i += 2 {
		if !strings.Contains(text, changes[i]) {
			t.Fatalf("configs/%s no longer holds %q", name, changes[i])
		}
		text = strings.ReplaceAll(text, changes[i], changes[i+1])
	}
	return save(t, name, text)
}
