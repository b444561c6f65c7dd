package daemon

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"
)

// maxSocketPath is the longest path that Linux takes for a Unix socket.
const maxSocketPath = 107

// lockFile takes the lock on path, which stands for thing. The kernel frees it
// when the last process that holds the file ends, however it ends.
func lockFile(path, thing, flag string) (*os.File, error) {
	unusable := func(err error) error {
		return fmt.Errorf("cannot use %s: %w; choose another with %s", thing, err, flag)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return nil, unusable(err)
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|noFollow, 0o640)
	if err != nil {
		return nil, unusable(err)
	}
	holder, err := flock(file)
	if err == nil {
		// The process id only improves the refusal below, so a full disk is no reason not to start.
		_ = file.Truncate(0)
		_, _ = fmt.Fprintln(file, os.Getpid())
		return file, nil
	}
	_ = file.Close()
	if !errors.Is(err, syscall.EWOULDBLOCK) {
		return nil, unusable(err)
	}
	return nil, fmt.Errorf("another armd (process %d) is already running on %s; stop it, or choose another with %s", holder, thing, flag)
}

func lockState(dir string) (*os.File, error) {
	return lockFile(filepath.Join(dir, "lock"), "the state folder "+dir, "--state")
}

// A controlSocket is the control socket, with the lock that makes it this daemon's.
type controlSocket struct {
	net.Listener
	lock *os.File
}

// listenControl opens the control socket to the daemon's user and group. It
// replaces a socket that a killed armd left behind, and nothing else.
func listenControl(path string) (*controlSocket, error) {
	if len(path) > maxSocketPath {
		return nil, fmt.Errorf("the socket's path has %d bytes, and Linux allows %d; choose a shorter one with --socket", len(path), maxSocketPath)
	}
	if info, err := os.Lstat(path); err == nil && info.Mode().Type() != fs.ModeSocket {
		return nil, fmt.Errorf("%s exists and is not a socket; choose another path with --socket", path)
	}
	lock, err := lockFile(path+".lock", "the socket "+path, "--socket")
	if err != nil {
		return nil, err
	}
	listener, err := replaceSocket(path)
	if err != nil {
		_ = lock.Close()
		return nil, fmt.Errorf("cannot use the socket %s: %w; choose another with --socket", path, err)
	}
	return &controlSocket{listener, lock}, nil
}

func replaceSocket(path string) (net.Listener, error) {
	if conn, err := net.Dial("unix", path); err == nil {
		_ = conn.Close()
		return nil, errors.New("another program is listening there")
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	// Linux gives the file the mode of the unbound socket, so it is never open to others.
	config := net.ListenConfig{Control: func(_, _ string, conn syscall.RawConn) error {
		var chmodErr error
		err := conn.Control(func(fd uintptr) { chmodErr = keepPrivate(fd) })
		return errors.Join(err, chmodErr)
	}}
	listener, err := config.Listen(context.Background(), "unix", path)
	if err != nil {
		return nil, err
	}
	if err := os.Chmod(path, 0o660); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return listener, nil
}

// release removes the socket and frees its lock.
func (s *controlSocket) release() {
	_ = s.Close() // the server may have closed it already
	_ = s.lock.Close()
}

// DefaultState returns the state folder for a daemon that is given none. The
// demo has its own, so that points taught in play never reach a real arm.
func DefaultState(demo bool) (string, error) {
	name := "armd"
	if demo {
		name = "armd-demo"
	} else if dir := os.Getenv("STATE_DIRECTORY"); dir != "" { // set by systemd
		return dir, nil
	} else if os.Geteuid() == 0 {
		return ServiceState, nil
	}
	if dir := os.Getenv("XDG_STATE_HOME"); dir != "" {
		return filepath.Join(dir, name), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("no folder for taught points and programs: %w; give one with --state", err)
	}
	return filepath.Join(home, ".local", "state", name), nil
}

// ServiceState is the state folder of the installed service.
const ServiceState = "/var/lib/armd"
