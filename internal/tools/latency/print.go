package latency

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"armd/internal/rt"
)

// edges are the histogram's bounds, in microseconds.
var edges = []int{1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 10e3, 20e3, 50e3}

// Print writes the result for people.
func (r *Result) Print(w io.Writer) {
	scheduling := "no real-time scheduling"
	if r.RealTime {
		scheduling = fmt.Sprintf("SCHED_FIFO priority %d", r.Priority)
	}
	fmt.Fprintf(w, "%d cycles at %.0f Hz, %d overruns; %s; the core holds %.1f MB\n", r.Cycles, 1/r.Period, r.Overruns, scheduling, float64(r.CoreResident)/1e6)
	if r.Load != nil {
		fmt.Fprintf(w, "Load: %d CPUs kept busy, %d requests served, %d garbage collections\n", r.Load.CPUs, r.Load.Requests, r.Load.Collections)
	}

	fmt.Fprintf(w, "\n%-8s %9s %9s %9s %9s\n", "µs", "p50", "p99", "p99.9", "max")
	row := func(name string, p rt.Percentiles, meaning string) {
		fmt.Fprintf(w, "%-8s %9.1f %9.1f %9.1f %9.1f   %s\n", name, p.P50, p.P99, p.P999, p.Max, meaning)
	}
	row("wake-up", r.Wake, "from the deadline to the start")
	row("cycle", r.Cycle, "its work, with the simulator")

	fmt.Fprint(w, "\nWake-up lateness (logarithmic bars)\n")
	drawHistogram(w, &r.wake)
}

// drawHistogram has logarithmic bars, because the one late cycle matters more than the thousands on time.
func drawHistogram(w io.Writer, h *rt.Histogram) {
	const longestBar = 50
	row := func(label string, count uint64) {
		bar := math.Ceil(longestBar * math.Log1p(float64(count)) / math.Log1p(float64(h.Count())))
		fmt.Fprintln(w, strings.TrimRight(fmt.Sprintf("%12s %8d %s", label, count, strings.Repeat("█", int(bar))), " "))
	}
	var drawn uint64
	for _, edge := range edges {
		if below := h.CountBelow(time.Duration(edge) * time.Microsecond); below > 0 && drawn < h.Count() {
			row(fmt.Sprintf("< %d µs", edge), below-drawn)
			drawn = below
		}
	}
	if drawn < h.Count() {
		row("more", h.Count()-drawn)
	}
}
