package rt

import (
	"math"
	"runtime"
	"runtime/debug"
	"unsafe"

	"golang.org/x/sys/unix"
)

// procPin marks the thread as holding a runtime lock, as sync.Pool does. The
// runtime then declines every request to preempt it (see canPreemptM). The Go
// team has promised to keep both functions: go.dev/issue/67401.
//
//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

// coreProcessors is the core's GOMAXPROCS: one for the loop, and spares for the
// goroutines that wait for a signal and for the supervisor's end.
const coreProcessors = 3

// QuietRuntime returns start-up's garbage to the system and removes, for the
// rest of the process's life, the runtime's reasons to stop the world.
func QuietRuntime() {
	runtime.GOMAXPROCS(coreProcessors)
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(math.MaxInt64)                 // GOMEMLIMIT would start collections all the same
	_ = unix.Prctl(unix.PR_SET_THP_DISABLE, 1, 0, 0, 0) // merging pages into huge ones stalls whoever touches them
	debug.FreeOSMemory()
}

// Uninterrupted runs loop on the calling thread, which neither the Go
// scheduler nor a signal handler takes from it until it returns.
//
// loop must not block on a channel, mutex or timer, and nothing in the process
// may stop the world meanwhile: call QuietRuntime first.
func Uninterrupted(loop func()) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	// SIGURG is sysmon's request to yield. The others go to another thread instead.
	var blocked, before unix.Sigset_t
	for _, signal := range []unix.Signal{unix.SIGURG, unix.SIGINT, unix.SIGTERM, unix.SIGHUP, unix.SIGCONT} {
		blocked.Val[0] |= 1 << (signal - 1)
	}
	if err := unix.PthreadSigmask(unix.SIG_BLOCK, &blocked, &before); err != nil {
		return err
	}
	growStack(0)

	procPin()
	loop()
	procUnpin()
	return unix.PthreadSigmask(unix.SIG_SETMASK, &before, nil)
}

// growStack makes the goroutine's stack larger than any cycle needs, and
// touches it. Only the collector shrinks a stack.
//
//go:noinline
func growStack(at int) byte {
	const frame, frames = 32 << 10, 8
	var fill [frame]byte
	if at < frames {
		fill[at] = growStack(at + 1)
	}
	return fill[at/2]
}

// Ioctl makes an ioctl that the Go scheduler does not see. It runs in the core.
func Ioctl[T any](fd, request uintptr, argument *T) unix.Errno {
	_, _, errno := unix.RawSyscall(unix.SYS_IOCTL, fd, request, uintptr(unsafe.Pointer(argument)))
	return errno
}
