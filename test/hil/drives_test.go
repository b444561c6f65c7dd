//go:build hil

package hil

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"armd/internal/tools/simhost"
)

// simDrives is a running armd sim-drives.
type simDrives struct {
	*process
	lines   io.Writer
	answers *bufio.Reader
}

// startDrives returns once the drives of a cell file run.
func startDrives(t *testing.T, cellFile string, flags ...string) *simDrives {
	t.Helper()
	cmd := exec.Command("armd", append([]string{"sim-drives", "--config", cellFile, "--interactive"}, flags...)...)
	lines, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	answers, stdout, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer stdout.Close()
	t.Cleanup(func() { answers.Close() })
	cmd.Stdout = stdout
	d := &simDrives{process: start(t, cmd), lines: lines, answers: bufio.NewReader(answers)}
	d.truth(t)
	return d
}

func (d *simDrives) ask(t *testing.T, line string) string {
	t.Helper()
	if _, err := fmt.Fprintln(d.lines, line); err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	answer, err := d.answers.ReadString('\n')
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return strings.TrimSpace(answer)
}

// cause carries out a "sim drive" or "sim bus" line.
func (d *simDrives) cause(t *testing.T, line string) {
	t.Helper()
	if answer := d.ask(t, line); answer != "ok" {
		t.Fatalf("%s: %s", line, answer)
	}
}

// truth is what is really happening at the joints.
func (d *simDrives) truth(t *testing.T) (snapshot simhost.Snapshot) {
	t.Helper()
	if err := json.Unmarshal([]byte(d.ask(t, "show")), &snapshot); err != nil {
		t.Fatal(err)
	}
	return snapshot
}
