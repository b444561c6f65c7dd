//go:build browser

package browser

import (
	"bufio"
	"fmt"
	"io"
	"net/url"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/api/client"
	"armd/internal/kin"
	"armd/internal/testkit"
)

// patience bounds every wait. It is long, because no test here judges speed by the wall clock.
const patience = 90 * time.Second

var binary string

func TestMain(m *testing.M) {
	var remove func()
	binary, remove = testkit.BuildArmd()
	defer remove()
	defer startBrowser()()
	m.Run()
}

// demo is a running `armd demo`, watched through its control socket.
type demo struct {
	t      *testing.T
	link   *url.URL // as it printed it
	state  string   // the state folder
	client *client.Client
}

func startDemo(t *testing.T) *demo {
	t.Helper()
	return startDemoWith(t, "--config", "testdata/cell.toml")
}

func startDemoWith(t *testing.T, args ...string) *demo {
	t.Helper()
	dir := t.TempDir()
	socket := filepath.Join(dir, "s")
	cmd := exec.Command(binary, append([]string{"demo", "--socket", socket, "--state", dir, "--listen", "127.0.0.1:0"}, args...)...)
	output, err := cmd.StdoutPipe()
	must(t, err)
	cmd.Stderr = t.Output()
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		_ = cmd.Wait()
	})
	d := &demo{t: t, state: dir, link: readLink(t, output), client: client.New(socket)}
	d.awaitState("disabled")
	return d
}

func readLink(t *testing.T, output io.Reader) *url.URL {
	t.Helper()
	pattern := regexp.MustCompile(`http://\S+#token=\S+`)
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if found := pattern.FindString(lines.Text()); found != "" {
			link, err := url.Parse(found)
			must(t, err)
			return link
		}
	}
	t.Fatal("the demo printed no link")
	return nil
}

func (d *demo) status() api.Status {
	d.t.Helper()
	status, err := d.client.Status(d.t.Context())
	must(d.t, err)
	return status
}

func (d *demo) position() kin.Vec3 { return kin.Vec(d.status().Position) }

// run gives lines as the command line would. Tests give it no jog, whose lease might run out on a busy machine.
func (d *demo) run(lines ...string) (output string) {
	d.t.Helper()
	for _, line := range lines {
		result, err := d.client.Run(d.t.Context(), line)
		if output = result.Output; err != nil {
			d.t.Fatalf("%s: %v", line, err)
		}
	}
	return output
}

func (d *demo) await(what string, reached func(api.Status) bool) api.Status {
	d.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		status := d.status()
		if reached(status) {
			return status
		}
		if time.Now().After(deadline) {
			d.t.Fatalf("waited in vain for %s; the status is %+v", what, status)
		}
	}
}

func (d *demo) awaitState(state string) api.Status {
	d.t.Helper()
	return d.await(state, func(s api.Status) bool { return s.State == state })
}

// moveBy moves the tool along a line, by metres in the world.
func (d *demo) moveBy(offset kin.Vec3) {
	d.t.Helper()
	to := d.position().Add(offset)
	d.run(fmt.Sprintf("movel %f %f %f", to.X, to.Y, to.Z))
}

// pass waits for some seconds of the core's time.
func (d *demo) pass(seconds float64) {
	d.t.Helper()
	end := d.status().Time + seconds
	d.await("time to pass", func(s api.Status) bool { return s.Time > end })
}

// staysStill fails if the arm moves during the next half second of the core's time.
func (d *demo) staysStill() {
	d.t.Helper()
	start := d.status()
	d.await("time to pass", func(s api.Status) bool {
		if moved := kin.Vec(s.Position).Sub(kin.Vec(start.Position)).Norm(); s.State == "moving" || moved > 0.5e-3 {
			d.t.Fatalf("the arm should be still, but it is %s and has moved %.2f mm", s.State, 1e3*moved)
		}
		return s.Time > start.Time+0.5
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
