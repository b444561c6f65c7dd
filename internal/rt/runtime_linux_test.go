package rt

import (
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"testing"
	"time"
)

// preempted runs a 1 kHz loop for up to the given cycles as the only processor's
// goroutine, and reports whether a rival got to run. It can only if the loop was preempted.
func preempted(cycles int, run func(loop func())) bool {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	var looping, intruded, finished atomic.Bool
	defer finished.Store(true)
	go func() {
		for !finished.Load() {
			intruded.CompareAndSwap(false, looping.Load())
			runtime.Gosched()
		}
	}()
	run(func() {
		pacer := NewPacer(time.Millisecond)
		looping.Store(true)
		for i := 0; i < cycles && !intruded.Load(); i++ {
			pacer.Wait()
		}
		looping.Store(false)
	})
	return intruded.Load()
}

func TestALockedThreadAloneIsPreempted(t *testing.T) {
	if !preempted(20_000, func(loop func()) {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		loop()
	}) {
		t.Error("the runtime no longer preempts a locked goroutine: the test below proves nothing")
	}
}

func TestUninterruptedIsNeverPreempted(t *testing.T) {
	if preempted(500, func(loop func()) {
		if err := Uninterrupted(loop); err != nil {
			t.Error(err)
		}
	}) {
		t.Error("the runtime preempted the loop")
	}
}
