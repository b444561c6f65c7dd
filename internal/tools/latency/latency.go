// Package latency times the real core, in its own process, while it jogs a simulated arm.
package latency

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/daemon"
	"armd/internal/rt"
)

// Options says what to measure.
type Options struct {
	Cell     *config.Cell // gives the arm, rate, priority and CPU
	Duration time.Duration
	Load     bool
	Started  func() // called when the load is on and the timing begins
}

// A Result is one measurement.
type Result struct {
	Wake     rt.Percentiles `json:"wake_us"`  // from a cycle's deadline to its start
	Cycle    rt.Percentiles `json:"cycle_us"` // from there to its end, the simulated drives included
	Cycles   uint64         `json:"cycles"`
	Overruns uint64         `json:"overruns"`

	Period       float64 `json:"period"`
	RealTime     bool    `json:"realtime"` // the core had SCHED_FIFO
	Priority     int     `json:"priority"`
	CoreResident int64   `json:"core_resident_bytes"`
	Load         *Load   `json:"load,omitempty"`

	Lacks      []string `json:"-"` // what the kernel denied the core
	wake, work rt.Histogram
}

// sampler fills a Result from the statuses between begin and the end of the duration.
type sampler struct {
	mu       sync.Mutex
	result   *Result
	slots    uint64 // cycles, run or missed, that the duration has
	overruns uint64 // the core's count at the last status
	full     func() // nil while it does not sample
}

func (m *sampler) begin(full func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.full = full
}

func (m *sampler) watch(s *control.Status) {
	m.mu.Lock()
	defer m.mu.Unlock()
	missed := s.Overruns - m.overruns
	if m.overruns = s.Overruns; m.full == nil {
		return
	}
	r := m.result
	r.wake.Add(s.Wake)
	r.work.Add(s.Work)
	r.Cycles, r.Overruns = r.Cycles+1, r.Overruns+missed
	if r.Cycles+r.Overruns >= m.slots {
		m.full()
		m.full = nil
	}
}

// Measure runs a daemon of its own for the duration, or until the context ends.
func Measure(ctx context.Context, o Options) (*Result, error) {
	r := &Result{Period: o.Cell.Period.Seconds(), Priority: o.Cell.RealTime.Priority}
	m := &sampler{result: r, slots: uint64(o.Duration / o.Cell.Period)}
	options := daemon.Options{Cell: forTiming(o.Cell), Watch: m.watch}
	if o.Load {
		dir, err := os.MkdirTemp("", "armd-latency-")
		if err != nil {
			return nil, err
		}
		defer os.RemoveAll(dir)
		options.Places = &daemon.Places{Socket: filepath.Join(dir, "socket"), State: dir, Address: "127.0.0.1:0"}
	}
	err := daemon.Drive(ctx, options, "armd latency", func(ctx context.Context, d *daemon.Daemon, run daemon.RunLine) (err error) {
		r.RealTime, r.Lacks = d.Core.RealTime, d.Core.Lacks
		if _, err := run(ctx, "enable"); err != nil {
			return err
		}
		if o.Load {
			stop := startLoad(options.Places.Socket)
			defer func() { r.Load = stop() }()
		}
		sampling, full := context.WithCancel(ctx)
		defer full()
		o.Started()
		m.begin(full)
		defer m.begin(nil)
		jogErr := jogToAndFro(sampling, run)
		r.CoreResident, err = rt.Resident(d.Core.PID())
		return errors.Join(jogErr, err)
	})
	r.Wake, r.Cycle = r.wake.Percentiles(), r.work.Percentiles()
	return r, err
}

// forTiming returns the cell so changed that it jogs at once, and its loop never idles for a busy supervisor.
func forTiming(original *config.Cell) *config.Cell {
	c := *original
	c.Listen = config.Listen{}
	c.Safety.CommandAge, c.Safety.SupervisorTimeout = 4*time.Second, 5*time.Second
	c.Drives.Drives = slices.Clone(c.Drives.Drives)
	for i := range c.Drives.Drives {
		c.Drives.Drives[i].Referenced = true
	}
	return &c
}

func jogToAndFro(ctx context.Context, run daemon.RunLine) error {
	for {
		_, err := run(ctx, "jog world x 30mm/s z -30mm/s for 2s\njog world x -30mm/s z 30mm/s for 2s")
		if ctx.Err() != nil {
			return nil //nolint:nilerr // the end of the measurement has stopped the jog
		}
		if err != nil {
			return err
		}
	}
}
