package tour

import (
	"fmt"
	"io"
	"sync"
	"time"

	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/rt"
)

// A meter measures the motion from every cycle's status. Lengths are in metres.
type meter struct {
	mu    sync.Mutex
	chain *kin.Chain
	now   control.Status
	path  []kin.Vec3 // of the commanded tool point, in this step

	offLine     float64
	offSetpoint float64
	setpoints   int
	lag         float64 // of the encoders behind the targets, at the tool point
	wake, work  rt.Histogram
}

// Watch must see every status of the core.
func (t *Tour) Watch(s *control.Status) {
	m := &t.meter
	m.mu.Lock()
	defer m.mu.Unlock()
	m.now = *s
	m.wake.Add(s.Wake)
	m.work.Add(s.Work)
	if s.Report.Moving {
		m.path = append(m.path, s.Pose.P)
		m.lag = max(m.lag, m.chain.Forward(&s.Actual).P.Sub(s.Pose.P).Norm())
	}
}

func (m *meter) beginStep() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.path = append(m.path[:0], m.now.Pose.P)
}

// endStep judges the step's path. Only an arm that was not held is judged by its setpoint.
func (m *meter) endStep(step *step, free bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	end := m.now.Pose.P
	if step.setpoint != nil && free {
		m.offSetpoint = max(m.offSetpoint, end.Sub(*step.setpoint).Norm())
		m.setpoints++
		end = *step.setpoint
	}
	if step.straight {
		m.offLine = max(m.offLine, furthestFromLine(m.path, end))
	}
}

// furthestFromLine measures a path against the line from its first point to end.
func furthestFromLine(path []kin.Vec3, end kin.Vec3) (furthest float64) {
	direction := end.Sub(path[0]).Unit()
	for _, p := range path {
		along := p.Sub(path[0])
		furthest = max(furthest, along.AddScaled(-along.Dot(direction), direction).Norm())
	}
	return furthest
}

func (m *meter) readout() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	s := &m.now
	p := m.chain.Forward(&s.Actual).P.Scale(1e3)
	line := fmt.Sprintf("    %-8s x %6.1f  y %6.1f  z %6.1f mm  σ_min %.3f", s.State(), p.X, p.Y, p.Z, s.SigmaMin)
	if limiter := s.Report.Limit.Limiter.String(); limiter != "" {
		line += "  " + limiter
	}
	return line
}

func (m *meter) summarize(out io.Writer, realTime bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	row := func(name, format string, args ...any) {
		fmt.Fprintf(out, "  %-36s %s\n", name, fmt.Sprintf(format, args...))
	}
	timing := func(name string, h *rt.Histogram) {
		p := h.Percentiles()
		row(name, "median %.0f µs, p99 %.0f µs, max %.0f µs", p.P50, p.P99, p.Max)
	}
	fmt.Fprint(out, "\nTracking error\n")
	row("commanded tool point, from its line", "at most %.4f µm", 1e6*m.offLine)
	if m.setpoints > 0 {
		row("at rest, from its setpoint", "at most %.4f µm", 1e6*m.offSetpoint)
	}
	row("simulated servos' lag, in motion", "at most %.1f mm", 1e3*m.lag)

	scheduling := "without real-time scheduling (`sudo armd latency` has it)"
	if realTime {
		scheduling = "under SCHED_FIFO"
	}
	fmt.Fprintf(out, "\nLoop timing, %s\n", scheduling)
	row("cycles", "%d in %v, and %d missed", m.now.Cycles, m.now.Time.Round(100*time.Millisecond), m.now.Overruns)
	timing("wake-up lateness", &m.wake)
	timing("work, with the simulated drives", &m.work)
}
