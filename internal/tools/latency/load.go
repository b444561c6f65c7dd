package latency

import (
	"context"
	"runtime"
	"runtime/metrics"
	"sync"
	"time"

	"armd/internal/api/client"
	"armd/internal/rt"
)

// Load is what the machine had to do beside the loop.
type Load struct {
	CPUs        int    `json:"cpus"`        // kept busy
	Requests    int    `json:"requests"`    // that the supervisor answered
	Collections uint64 `json:"collections"` // of the supervisor's garbage
}

// startLoad keeps every CPU busy at ordinary priority, asks the daemon at the socket for
// its status, and makes garbage, all in the supervisor's process.
func startLoad(socket string) (stop func() *Load) {
	ctx, cancel := context.WithCancel(context.Background())
	cpus, _ := rt.CPUs()
	load, before := &Load{CPUs: len(cpus)}, collections()
	// The spinners get processors of their own, so the kernel shares the CPUs out, as it would with other programs.
	processors := runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + len(cpus))

	var workers sync.WaitGroup
	for _, cpu := range cpus {
		workers.Go(func() {
			runtime.LockOSThread() // never unlocked, so the thread's affinity ends with it
			_ = rt.SetCPU(cpu)
			for ctx.Err() == nil { // spinning is its job
			}
		})
	}
	workers.Go(func() {
		for daemon := client.New(socket); ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
			if _, err := daemon.Status(ctx); err == nil {
				load.Requests++
			}
		}
	})
	workers.Go(func() { makeGarbage(ctx) })
	return func() *Load {
		cancel()
		workers.Wait()
		runtime.GOMAXPROCS(processors)
		load.Collections = collections() - before
		return load
	}
}

// makeGarbage keeps replacing some megabytes of small objects, so that the collector has much to mark.
func makeGarbage(ctx context.Context) {
	live := make([]*[16]*int, 1<<15)
	for i := 0; ctx.Err() == nil; i++ {
		live[i%len(live)] = &[16]*int{new(i)}
	}
}

func collections() uint64 {
	sample := []metrics.Sample{{Name: "/gc/cycles/total:gc-cycles"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
