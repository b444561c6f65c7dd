package socketcan

import (
	"errors"
	"fmt"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"armd/internal/drives"
)

const (
	// The kernel tells the two kinds of frame apart by their sizes.
	fdSize      = int(unsafe.Sizeof(drives.Frame{}))
	classicSize = fdSize - drives.FDLen + drives.ClassicLen
	// A flood is drained for this many batches a cycle, and only the last is kept, so that what is read is recent.
	maxBatches = 4
)

// mmsghdr is the kernel's struct of that name. Go pads it as C does: to 64 bytes on 64-bit machines, and not on 32-bit ones.
type mmsghdr struct {
	unix.Msghdr
	length uint32
}

// ifreq is the kernel's struct of that name; value is the interface's index or its flags.
type ifreq struct {
	name  [unix.IFNAMSIZ]byte
	value int32
	_     [20]byte
}

// batch is a set of frames, wired up to be moved by one system call.
type batch struct {
	frames  [drives.MaxReceived]drives.Frame
	vectors [drives.MaxReceived]unix.Iovec
	headers [drives.MaxReceived]mmsghdr
}

func (b *batch) wire() {
	for i := range b.frames {
		b.vectors[i].Base = (*byte)(unsafe.Pointer(&b.frames[i]))
		b.vectors[i].SetLen(fdSize)
		b.headers[i].Iov = &b.vectors[i]
		b.headers[i].SetIovlen(1)
	}
}

// move receives or sends the frames from first up to end, and returns how many it moved.
func (b *batch) move(call uintptr, fd, first, end int) (int, unix.Errno) {
	n, _, errno := unix.RawSyscall6(call, uintptr(fd), uintptr(unsafe.Pointer(&b.headers[first])), uintptr(end-first), unix.MSG_DONTWAIT, 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), 0
}

// Socket is a raw socket on one CAN interface. It gets error frames, and not its own frames.
type Socket struct {
	fd      int
	request ifreq
	address unix.RawSockaddrCAN
	down    bool
	unsent  int
	rx, tx  batch
}

// Open opens a socket on an interface, which need not be up or even exist yet: until it is, [Socket.Receive]
// reports it as down.
func Open(name string) (*Socket, error) {
	if err := drives.CheckInterfaceName(name); err != nil {
		return nil, err
	}
	fd, err := unix.Socket(unix.AF_CAN, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.CAN_RAW)
	if errors.Is(err, unix.EAFNOSUPPORT) || errors.Is(err, unix.EPROTONOSUPPORT) {
		return nil, fmt.Errorf("cannot open %s: this kernel has no CAN sockets; load them with \"modprobe can_raw\"", name)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open a CAN socket for %s: %w", name, err)
	}
	if err := unix.SetsockoptInt(fd, unix.SOL_CAN_RAW, unix.CAN_RAW_ERR_FILTER, unix.CAN_ERR_MASK); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot ask for the error frames of %s: %w", name, err), unix.Close(fd))
	}
	if err := unix.SetsockoptInt(fd, unix.SOL_CAN_RAW, unix.CAN_RAW_FD_FRAMES, 1); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot ask for the CAN FD frames of %s: %w", name, err), unix.Close(fd))
	}
	s := newSocket(fd)
	copy(s.request.name[:], name)
	s.down = !s.attach()
	return s, nil
}

func newSocket(fd int) *Socket {
	s := &Socket{fd: fd}
	s.rx.wire()
	s.tx.wire()
	return s
}

// Close closes the socket.
func (s *Socket) Close() error { return unix.Close(s.fd) }

// attach binds to the interface of the socket's name if it is up. One that was unplugged comes back with a new index.
func (s *Socket) attach() bool {
	if !s.ask(unix.SIOCGIFFLAGS) || s.request.value&unix.IFF_UP == 0 || !s.ask(unix.SIOCGIFINDEX) {
		return false
	}
	// Binding may wait for the lock that `ip link` holds, and an interface that was only down needs none.
	if s.boundTo() == s.request.value {
		return true
	}
	// When an interface goes away, Linux deletes the socket's filters, and a socket without any gets no frames.
	var everyFrame unix.CanFilter
	_, _, errno := unix.RawSyscall6(unix.SYS_SETSOCKOPT,
		uintptr(s.fd), unix.SOL_CAN_RAW, unix.CAN_RAW_FILTER, uintptr(unsafe.Pointer(&everyFrame)), unsafe.Sizeof(everyFrame), 0)
	if errno != 0 {
		return false
	}
	s.address = unix.RawSockaddrCAN{Family: unix.AF_CAN, Ifindex: s.request.value}
	_, _, errno = unix.RawSyscall(unix.SYS_BIND, uintptr(s.fd), uintptr(unsafe.Pointer(&s.address)), unsafe.Sizeof(s.address))
	return errno == 0
}

// boundTo is the index of the socket's interface, or zero if it has none or that has gone away.
func (s *Socket) boundTo() int32 {
	var address unix.RawSockaddrCAN
	size := uint32(unsafe.Sizeof(address))
	_, _, _ = unix.RawSyscall(unix.SYS_GETSOCKNAME, uintptr(s.fd), uintptr(unsafe.Pointer(&address)), uintptr(unsafe.Pointer(&size)))
	return address.Ifindex
}

func (s *Socket) ask(request uintptr) bool {
	_, _, errno := unix.RawSyscall(unix.SYS_IOCTL, uintptr(s.fd), request, uintptr(unsafe.Pointer(&s.request)))
	return errno == 0
}

// Receive replaces the inbox's contents with what has happened since the last call.
func (s *Socket) Receive(in *drives.Inbox) {
	in.Clear()
	in.Unsent, s.unsent = s.unsent, 0
	in.Down = s.down // reported for at least one cycle, however soon it is up again
	if s.down && !s.attach() {
		return
	}
	s.down = false
	for range maxBatches {
		n, errno := s.rx.move(unix.SYS_RECVMMSG, s.fd, 0, drives.MaxReceived)
		if errno != 0 && errno != unix.EAGAIN && errno != unix.EINTR {
			s.down, in.Down = true, true
		}
		s.keep(in, n)
		if n < drives.MaxReceived {
			return
		}
	}
}

// keep appends n received frames to the inbox, pushing out the oldest if need be.
func (s *Socket) keep(in *drives.Inbox, n int) {
	if excess := in.N + n - drives.MaxReceived; excess > 0 {
		in.N = copy(in.Frames[:], in.Frames[excess:in.N])
		in.Overflow += excess
	}
	for i := range n {
		if f := &s.rx.frames[i]; int(s.rx.headers[i].length) == fdSize {
			f.Flags |= drives.FD // older kernels leave that out
		} else {
			f.Flags = 0
			clear(f.Data[drives.ClassicLen:])
		}
	}
	in.N += copy(in.Frames[in.N:], s.rx.frames[:n])
}

// Send queues the outbox's frames. Those that the queue has no room for are dropped, never sent late.
func (s *Socket) Send(out *drives.Outbox) {
	end := copy(s.tx.frames[:], out.Frames[:out.N])
	for i := range end {
		if s.tx.vectors[i].SetLen(classicSize); s.tx.frames[i].Flags&drives.FD != 0 {
			s.tx.vectors[i].SetLen(fdSize)
		}
	}
	for sent := 0; sent < end && !s.down; {
		n, errno := s.tx.move(unix.SYS_SENDMMSG, s.fd, sent, end)
		switch errno {
		case 0:
			sent += n // if that is not all, the next call says why
		case unix.ENOBUFS, unix.EAGAIN, unix.EINTR:
			s.unsent += end - sent
			return
		default:
			s.down = true
		}
	}
}

// Wait blocks until there is something to receive or the time is up. It does not run in the core.
func (s *Socket) Wait(timeout time.Duration) {
	limit := unix.NsecToTimespec(max(timeout, 0).Nanoseconds())
	// Whatever ends the wait, Receive tells what there is.
	_, _ = unix.Ppoll([]unix.PollFd{{Fd: int32(s.fd), Events: unix.POLLIN}}, &limit, nil)
}
