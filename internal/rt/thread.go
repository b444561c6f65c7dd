package rt

import "runtime"

// Settings says how the core is scheduled.
type Settings struct {
	Required bool // refuse to run without real-time scheduling
	Priority int  // of SCHED_FIFO
	CPU      int  // -1 for any
}

// OnOwnThread runs f on a thread that ends with it, so that whatever f changes
// about the thread's scheduling reaches no other goroutine.
func OnOwnThread(f func() error) error {
	result := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked: the thread ends with the goroutine
		result <- f()
	}()
	return <-result
}
