package rt

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"
)

// BenchmarkWakeUp times an empty 1 kHz loop under SCHED_FIFO, with the runtime's
// preemption and without it. Keep every CPU busy meanwhile.
func BenchmarkWakeUp(b *testing.B) {
	b.Run("locked", func(b *testing.B) {
		benchmarkWakeUp(b, func(loop func()) error { loop(); return nil })
	})
	b.Run("uninterrupted", func(b *testing.B) { benchmarkWakeUp(b, Uninterrupted) })
}

func benchmarkWakeUp(b *testing.B, run func(loop func()) error) {
	runtime.GC()
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	var late Histogram
	missed := 0
	err := OnOwnThread(func() error {
		if err := SetPriority(80); err != nil {
			return err
		}
		return run(func() {
			pacer := NewPacer(time.Millisecond)
			for range b.N {
				tick := pacer.Wait()
				late.Add(tick.Late)
				missed += tick.Missed
			}
		})
	})
	if err != nil {
		b.Fatal(err)
	}
	figures := late.Percentiles()
	b.ReportMetric(figures.P99, "p99-µs")
	b.ReportMetric(figures.P999, "p99.9-µs")
	b.ReportMetric(figures.Max, "max-µs")
	b.ReportMetric(float64(missed), "missed")
}
