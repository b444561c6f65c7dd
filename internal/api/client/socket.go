package client

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"
)

// SocketVariable is the environment variable that names the control socket.
const SocketVariable = "ARMD_SOCKET"

// serviceSocket is where the systemd service listens.
const serviceSocket = "/run/armd/armd.sock"

// DefaultSocket returns where a daemon that this user starts should listen.
func DefaultSocket() string {
	switch {
	case os.Getenv(SocketVariable) != "" && !strings.Contains(os.Getenv(SocketVariable), "://"):
		return os.Getenv(SocketVariable)
	case os.Geteuid() == 0 || os.Getenv("RUNTIME_DIRECTORY") == filepath.Dir(serviceSocket):
		return serviceSocket
	case os.Getenv("XDG_RUNTIME_DIR") != "":
		return filepath.Join(os.Getenv("XDG_RUNTIME_DIR"), "armd.sock")
	default:
		return filepath.Join(os.TempDir(), fmt.Sprintf("armd-%d", os.Geteuid()), "armd.sock")
	}
}

// findSocket returns the socket to talk to: the one named, or else this user's own daemon, or else the service.
// A socket left behind by a user's daemon still wins over the service, so that a command meant for a demo
// that has died never moves the real arm.
func findSocket(named string) string {
	if named != "" {
		return named
	}
	own := DefaultSocket()
	if os.Getenv(SocketVariable) == "" && !present(own) && present(serviceSocket) {
		return serviceSocket
	}
	return own
}

func present(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// explainDial says why the socket could not be reached, and what to do about it.
func explainDial(socket string, err error) error {
	switch {
	case runtime.GOOS != "linux":
		return fmt.Errorf("no armd is running at %s, and it runs on Linux only: give the link to its pendant with --socket or %s", socket, SocketVariable)
	case nobodyListens(err):
		return fmt.Errorf("no armd is running at %s: start one with \"armd demo\" or \"armd run\", or name its socket with --socket or %s", socket, SocketVariable)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("no permission to use %s: join the group that owns it (armd, for the service) and log in again", socket)
	default:
		return fmt.Errorf("cannot reach armd at %s: %w", socket, err)
	}
}

// startPatience is how long a command waits for a daemon that may be just starting.
const startPatience = 2 * time.Second

// unreachable is a failure to connect, already put into words.
type unreachable struct{ error }

func (c *Client) dial(ctx context.Context, _, _ string) (net.Conn, error) {
	conn, err := dialPatiently(ctx, func() (net.Conn, error) { return new(net.Dialer).DialContext(ctx, "unix", c.place()) })
	if err != nil {
		return nil, unreachable{explainDial(c.place(), err)}
	}
	return conn, nil
}

func dialPatiently(ctx context.Context, dial func() (net.Conn, error)) (net.Conn, error) {
	for end := time.Now().Add(startPatience); ; time.Sleep(20 * time.Millisecond) {
		if conn, err := dial(); !nobodyListens(err) || ctx.Err() != nil || time.Now().After(end) {
			return conn, err
		}
	}
}

func nobodyListens(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ECONNREFUSED)
}
