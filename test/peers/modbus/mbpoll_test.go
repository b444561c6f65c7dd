//go:build peers

package modbus

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"armd/internal/api/client"
	"armd/internal/testkit"
)

// The addresses of docs/plc.md.
const (
	start, resume, reset, enable    = 0, 3, 4, 5
	enabled, running, paused, fault = "10001", "11001", "10101", "00111"
)

// A plant is the built binary, and mbpoll's way to it.
type plant struct {
	t    *testing.T
	port string
	*client.Client
}

func startPlant(t *testing.T) *plant {
	dir, err := os.MkdirTemp("", "armd")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	binary, remove := testkit.BuildArmd()
	t.Cleanup(remove)
	socket := filepath.Join(dir, "s")
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	cell := testkit.WriteFile(t, dir, "cell.toml", fmt.Sprintf(
		"robot = \"ur10\"\n[safety]\nwiring = \"none\"\n[plc]\nmodbus = %q\nallow = [\"127.0.0.1\"]\nprograms = [\"other\", \"shuttle\"]\ntimeout = \"3s\"\n", free.Addr()))
	demo := exec.Command(binary, "demo", "--config", cell, "--socket", socket, "--state", dir, "--listen", "127.0.0.1:0")
	demo.Stderr = t.Output()
	must(t, demo.Start())
	t.Cleanup(func() { _ = demo.Process.Signal(syscall.SIGTERM); _ = demo.Wait() })
	p := &plant{t: t, port: strconv.Itoa(free.Addr().(*net.TCPAddr).Port), Client: client.New(socket)}
	p.await("the daemon", func() bool { _, err := p.Status(t.Context()); return err == nil })
	return p
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (p *plant) await(what string, reached func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(time.Minute); !reached(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			status, _ := p.Status(p.t.Context())
			p.t.Fatalf("waited in vain for %s; the status is %+v", what, status)
		}
	}
}

func (p *plant) do(lines ...string) {
	p.t.Helper()
	for _, line := range lines {
		_, err := p.Run(p.t.Context(), line)
		must(p.t, err)
	}
}

var valuePattern = regexp.MustCompile(`(?m)^\[\d+\]:\s+(\S+)`)

// mbpoll reads count values of a table, or writes one.
func (p *plant) mbpoll(table string, address, count int, write ...string) (values []string) {
	p.t.Helper()
	args := []string{"-1", "-0", "-B", "-o", "10", "-p", p.port, "-t", table, "-r", strconv.Itoa(address)}
	if write == nil {
		args = append(args, "-c", strconv.Itoa(count))
	}
	output, err := exec.Command("mbpoll", slices.Concat(args, []string{"127.0.0.1"}, write)...).CombinedOutput()
	if err != nil {
		p.t.Errorf("mbpoll %v: %v\n%s", args, err, output)
	}
	for _, match := range valuePattern.FindAllSubmatch(output, -1) {
		values = append(values, string(match[1]))
	}
	return values
}

// pulse gives a command, and waits until the first five discrete inputs show its effect.
func (p *plant) pulse(coil int, effect string) {
	p.t.Helper()
	p.mbpoll("0", coil, 1, "0")
	p.mbpoll("0", coil, 1, "1")
	p.awaitInputs(effect)
}

func (p *plant) awaitInputs(want string) {
	p.t.Helper()
	p.await("the inputs "+want, func() bool { return strings.Join(p.mbpoll("1", 0, 5), "") == want })
}

// beat changes the heartbeat until the function that it returns is called.
func (p *plant) beat() (lose func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var beating sync.WaitGroup
	p.mbpoll("4", 1, 1, "1")
	beating.Go(func() {
		for count := 2; ctx.Err() == nil; count++ {
			p.mbpoll("4", 1, 1, strconv.Itoa(count))
			time.Sleep(100 * time.Millisecond)
		}
	})
	lose = func() { cancel(); beating.Wait() }
	p.t.Cleanup(lose)
	return lose
}

// pester opens connections that say nothing, that say nonsense, and that ask without end.
func (p *plant) pester() {
	for i := range 60 {
		conn, err := net.Dial("tcp", "127.0.0.1:"+p.port)
		must(p.t, err)
		p.t.Cleanup(func() { _ = conn.Close() })
		readAll := []byte{0, 1, 0, 0, 0, 6, 1, 4, 0, 0, 0, 40}
		go func() {
			_, _ = conn.Write([][]byte{readAll[:5], []byte("GET / HTTP/1.1\r\n\r\n"), bytes.Repeat(readAll, 2000)}[i%3])
		}()
	}
}

func TestMbpollRunsAShift(t *testing.T) {
	p := startPlant(t)
	must(t, p.SaveProgram(t.Context(), "shuttle", "set register(2) = register(1) + 1\nrepeat forever\nmovel 0.6 0.2 0.6\nmovel 0.6 0.1 0.6\nend"))
	p.do("mode auto")
	loseHeartbeat := p.beat()
	p.mbpoll("4", 0, 1, "2")
	p.mbpoll("4", 16, 1, "41")
	p.pulse(enable, enabled)
	p.pulse(start, running)
	p.await("the arm to move in program 2", func() bool { return slices.Equal(p.mbpoll("3", 0, 3), []string{"3", "0", "2"}) })
	if answer := p.mbpoll("4", 17, 1); !slices.Equal(answer, []string{"42"}) {
		t.Errorf("the program answers %v", answer)
	}

	p.do("sim estop on", "sim estop off")
	p.awaitInputs(fault)
	p.await("the reason estop", func() bool { return slices.Equal(p.mbpoll("3", 0, 2), []string{"5", "1"}) })
	p.do("wait")
	p.pulse(reset, "00101")
	p.pulse(enable, paused)
	p.pulse(resume, running)

	p.pester()
	loseHeartbeat()
	p.awaitInputs(paused)
	p.do("wait")
	status, err := p.Status(t.Context())
	must(t, err)
	x, _ := strconv.ParseFloat(p.mbpoll("3:float", 28, 1)[0], 64)
	if !strings.Contains(status.ProgramError, "heartbeat") || math.Abs(x-status.Position[0]) > 1e-3 {
		t.Errorf("mbpoll reads x = %g, and the status is %+v", x, status)
	}
}
