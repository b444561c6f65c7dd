//go:build hil

package hil

import (
	"context"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"armd/internal/api"
	"armd/internal/api/client"
)

// daemon is a running armd run.
type daemon struct {
	*process
	client   *client.Client
	cellFile string
	folder   string // holds the socket and the state
}

// startDaemon returns once armd has set up the drives of a cell file.
func startDaemon(t *testing.T, cellFile string) *daemon {
	t.Helper()
	d := launchDaemon(t, cellFile, t.TempDir())
	d.await(t, "disabled")
	return d
}

// launchDaemon returns once armd answers, with or without its drives.
func launchDaemon(t *testing.T, cellFile, folder string) *daemon {
	t.Helper()
	d := &daemon{cellFile: cellFile, folder: folder}
	d.client = client.New(d.socket())
	d.process = start(t, exec.Command("armd", "run", "--config", cellFile,
		"--socket", d.socket(), "--state", filepath.Join(folder, "state"), "--listen", "127.0.0.1:0"))
	d.awaitAnswer(t)
	return d
}

func (d *daemon) awaitAnswer(t *testing.T) {
	t.Helper()
	eventually(t, "armd to answer", func() bool {
		if !d.running() {
			t.Fatalf("armd run: %v", d.cmd.ProcessState)
		}
		_, err := d.client.Status(t.Context())
		return err == nil
	})
}

// restart starts armd again, with the same state, after it has ended.
func (d *daemon) restart(t *testing.T) *daemon {
	t.Helper()
	d.wait(t)
	next := launchDaemon(t, d.cellFile, d.folder)
	next.await(t, "disabled")
	return next
}

func (d *daemon) socket() string { return filepath.Join(d.folder, "socket") }

// core is the id of the real-time process.
func (d *daemon) core(t *testing.T) int {
	t.Helper()
	children := d.children()
	if len(children) != 1 {
		t.Fatalf("armd has the children %v, want the core alone", children)
	}
	return children[0]
}

func (d *daemon) status(t *testing.T) api.Status {
	t.Helper()
	status, err := d.client.Status(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return status
}

// await waits for one of some states. A fault that is not among them fails the test.
func (d *daemon) await(t *testing.T, states ...string) (status api.Status) {
	t.Helper()
	eventually(t, "the state "+states[0], func() bool {
		status = d.status(t)
		if status.State == "fault" && !slices.Contains(states, "fault") {
			t.Fatalf("fault %s: %s", status.Reason, status.Message)
		}
		return slices.Contains(states, status.State)
	})
	return status
}

// run runs script lines that must succeed.
func (d *daemon) run(t *testing.T, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if err := <-d.begin(t, line); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
	}
}

// begin starts a script line. The channel gets its outcome.
func (d *daemon) begin(t *testing.T, line string) <-chan error {
	outcome := make(chan error, 1)
	go func() {
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		_, err := d.client.Run(ctx, line)
		outcome <- err
	}()
	return outcome
}

// command runs the binary as an operator would, and returns what it prints.
func (d *daemon) command(t *testing.T, args ...string) string {
	t.Helper()
	return execute(t, "armd", append(args, "--socket", d.socket())...)
}
