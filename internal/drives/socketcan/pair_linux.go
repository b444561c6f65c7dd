package socketcan

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// Pair returns two sockets that are joined to each other and to no interface. They make the same system
// calls as those of [Open], so a test can run those on a kernel without CAN.
func Pair() (a, b *Socket, err error) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot open a pair of sockets: %w", err)
	}
	return newSocket(fds[0]), newSocket(fds[1]), nil
}
