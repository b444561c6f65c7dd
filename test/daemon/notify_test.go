package daemon

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// manager plays systemd's end of the notify socket.
type manager struct {
	t    *testing.T
	conn *net.UnixConn
}

// next returns the next message, or "" if none comes in that time.
func (m manager) next(within time.Duration) string {
	must(m.t, m.conn.SetReadDeadline(time.Now().Add(within)))
	buffer := make([]byte, 4096)
	n, _ := m.conn.Read(buffer)
	return string(buffer[:max(n, 0)])
}

func (m manager) await(prefix string) {
	m.t.Helper()
	await(m.t, prefix, func() bool { return strings.HasPrefix(m.next(time.Second), prefix) })
}

func TestSystemdHearsOfReadinessStateWatchdogAndStop(t *testing.T) {
	t.Parallel()
	dir := shortDir(t)
	path := filepath.Join(dir, "notify")
	conn, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: path})
	must(t, err)
	defer conn.Close()
	systemd := manager{t, conn}

	d := startDemo(t, dir, "NOTIFY_SOCKET="+path, "WATCHDOG_USEC=400000")
	if first := systemd.next(patience); first != "READY=1" {
		t.Fatalf("the first message is %q", first)
	}
	if status, err := d.Status(t.Context()); err != nil || status.Cycles == 0 {
		t.Fatalf("ready, but with %d cycles: %v", status.Cycles, err)
	}
	systemd.await("STATUS=disabled")
	d.do("enable")
	systemd.await("STATUS=ready")
	systemd.await("WATCHDOG=1")

	// The supervisor lives on, but the cycle count stands still. One feed may be owed for the last cycles.
	must(t, syscall.Kill(d.core, syscall.SIGSTOP))
	systemd.await("STATUS=fault core_lost")
	feeds := 0
	for end := time.Now().Add(time.Second); time.Now().Before(end); {
		feeds += strings.Count(systemd.next(100*time.Millisecond), "WATCHDOG=1")
	}
	if feeds > 1 {
		t.Errorf("the watchdog was fed %d times while the core hung", feeds)
	}
	if status := d.awaitState("fault"); status.Reason != "core_lost" {
		t.Errorf("while the core hangs, the reason is %q", status.Reason)
	}

	must(t, syscall.Kill(d.core, syscall.SIGCONT))
	systemd.await("STATUS=fault core_lost: the core stopped running cycles for a time")
	systemd.await("WATCHDOG=1")
	d.do("reset", "enable")
	systemd.await("STATUS=ready")
	d.signal(syscall.SIGTERM)
	systemd.await("STOPPING=1")
	d.wantExit(0)
}

// sleeps is the most times that any one thread of a process has slept.
func sleeps(t *testing.T, pid int) (most int) {
	t.Helper()
	files, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", pid))
	must(t, err)
	for _, file := range files {
		text, _ := os.ReadFile(file) // the thread may have ended
		_, after, _ := strings.Cut(string(text), "\nvoluntary_ctxt_switches:")
		var count int
		_, _ = fmt.Sscan(after, &count)
		most = max(most, count)
	}
	return most
}
