package bustest

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"armd/internal/config"
	"armd/internal/rt"
)

// Measure times this machine's buses from a thread that is scheduled as the core's is, while every CPU is kept busy.
// It turns the garbage collector off for the rest of the process's life.
func Measure(ctx context.Context, cell *config.Cell, duration time.Duration) (result *Result, err error) {
	host, err := Open(cell)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, host.Close()) }()
	meter, err := NewMeter(ctx, host, cell, duration)
	if err != nil {
		return nil, err
	}
	rt.QuietRuntime()
	defer startLoad()()

	var realTime bool
	if err := rt.OnOwnThread(func() (err error) {
		realTime = scheduleAsCore(cell)
		if refused := rt.Uninterrupted(func() { err = meter.Run() }); refused != nil {
			return refused
		}
		return err
	}); err != nil {
		return nil, err
	}
	result = meter.Result()
	result.RealTime = realTime
	return result, nil
}

// scheduleAsCore gives the calling thread what it may have of the core's scheduling, and reports whether that is real time.
func scheduleAsCore(cell *config.Cell) bool {
	_ = rt.SharpenTimers()
	_ = rt.ForgoModuleLoading()
	if cell.RealTime.CPU >= 0 {
		_ = rt.SetCPU(cell.RealTime.CPU)
	}
	return rt.SetPriority(cell.RealTime.Priority) == nil
}

// startLoad keeps every CPU and its cache busy at ordinary priority, which is what delays an adapter's kernel threads.
func startLoad() (stop func()) {
	const swept, cacheLine = 8 << 20, 64
	cpus, _ := rt.CPUs()
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + len(cpus))
	var done atomic.Bool
	var workers sync.WaitGroup
	for _, cpu := range cpus {
		memory := make([]byte, swept)
		workers.Go(func() {
			runtime.LockOSThread() // never unlocked, so the thread's affinity ends with it
			_ = rt.SetCPU(cpu)
			for at := 0; !done.Load(); at = (at + cacheLine) % swept {
				memory[at]++
			}
		})
	}
	return func() {
		done.Store(true)
		workers.Wait()
	}
}
