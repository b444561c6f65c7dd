package socketcan

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Group waits for several sockets at once.
type Group struct{ watched []unix.PollFd }

// NewGroup returns the group of one or more sockets.
func NewGroup(sockets []*Socket) *Group {
	g := &Group{}
	for _, s := range sockets {
		g.watched = append(g.watched, unix.PollFd{Fd: int32(s.fd), Events: unix.POLLIN})
	}
	return g
}

// Wait sleeps until a socket has something to receive or the time is up, unseen by Go's scheduler.
// Whatever ends the wait, [Socket.Receive] tells what there is.
func (g *Group) Wait(timeout time.Duration) {
	limit := unix.NsecToTimespec(timeout.Nanoseconds())
	_, _, _ = unix.RawSyscall6(unix.SYS_PPOLL,
		uintptr(unsafe.Pointer(&g.watched[0])), uintptr(len(g.watched)), uintptr(unsafe.Pointer(&limit)), 0, 0, 0)
}
