package bustest

import (
	"context"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/rt"
)

// Times sums up a set of durations, in seconds.
type Times struct {
	P50 float64 `json:"p50"`
	P99 float64 `json:"p99"`
	Max float64 `json:"max"`
}

func timesOf(h *rt.Histogram) Times {
	return Times{h.Quantile(0.5).Seconds(), h.Quantile(0.99).Seconds(), h.Max().Seconds()}
}

// BusResult is what one bus did.
type BusResult struct {
	Interface string `json:"interface"`
	// RoundTrip runs from sending a cycle's frames until the last drive's position has been received.
	RoundTrip  Times `json:"round_trip"`
	RoundTrips int   `json:"round_trips"`
	// LongestGap is the most cycles in a row in which one drive gave no position, with the loop at its own rate.
	LongestGap  int `json:"longest_gap"`
	ErrorFrames int `json:"error_frames"`
	// Drops counts the round trips that never ended, and the frames that the host had no room to send or receive.
	Drops int `json:"drops"`
}

// A Result is one measurement, and what follows from it.
type Result struct {
	Rate     float64     `json:"rate"` // Hz, the cell's
	Duration float64     `json:"duration"`
	RealTime bool        `json:"realtime"` // the loop had SCHED_FIFO
	Buses    []BusResult `json:"buses"`
	Lines    *Times      `json:"gpio,omitempty"` // to read and write the lines once; nil if the cell has none
	// Late is the longest that the host woke late for a cycle.
	Late float64 `json:"late"`
	// Fault is what the daemon would have stopped for, other than late feedback.
	Fault string `json:"fault,omitempty"`

	Verdict
}

// A Meter measures a cell's buses. It keeps the drives disabled.
type Meter struct {
	*station
	cell     *config.Cell
	duration time.Duration
	patience time.Duration // for one round trip; the drives' watchdogs must outlast it

	trips      [drives.MaxBuses]rt.Histogram
	lost, gaps [drives.MaxBuses]int
	before     [drives.MaxBuses]drives.BusStatus
	took       time.Duration
}

// NewMeter prepares a measurement that lasts for a duration, or until the context ends.
func NewMeter(ctx context.Context, hw Hardware, cell *config.Cell, duration time.Duration) (*Meter, error) {
	cfg := cell.Drives
	cfg.Irregular, cfg.MissedAtRest = true, max(cfg.MissedAtRest, int(time.Second/cfg.Period))
	buses := make([]int, len(cfg.Buses))
	for b := range buses {
		buses[b] = b
	}
	s, err := newStation(ctx, hw, cell, cfg, buses)
	return &Meter{station: s, cell: cell, duration: duration, patience: max(cfg.Watchdog/4, cfg.Period)}, err
}

// Run takes the measurement. Unless it fails, it does not allocate.
//
// An answer does not say which cycle it belongs to. So in the first half of the time each cycle waits for its
// answers, which gives the round trip. In the second the loop keeps its rate, which gives the gaps.
func (m *Meter) Run() error {
	m.slot = m.hw.Now()
	if err := m.start(); err != nil {
		return err
	}
	for b := range m.buses {
		m.before[b] = *m.rack.Bus(b)
	}
	m.late, m.lines = 0, rt.Histogram{}
	begin := m.slot
	m.timeRoundTrips(begin + m.duration/2)
	m.findGaps(begin + m.duration)
	if m.took = m.slot - begin; m.interrupted() {
		return errInterrupted
	}
	return nil
}

func (m *Meter) goesOn(end time.Duration) bool {
	return m.slot < end && !m.interrupted() && m.rack.Problem().Code != drives.SecondMaster
}

// listen hands the rack what comes until a time, or until done reports true. The lines keep their rate.
func (m *Meter) listen(until time.Duration, done func() bool) {
	for m.hw.Now() < until && !done() {
		next := m.slot + m.cfg.Period
		m.hw.Await(min(until, next))
		m.receive()
		m.rack.Hear(m.hw.Now(), &m.rx)
		if now := m.hw.Now(); now >= next {
			if m.slot += (now - m.slot).Truncate(m.cfg.Period); !done() {
				m.workLines()
			}
		}
	}
}

func (m *Meter) timeRoundTrips(end time.Duration) {
	never := func() bool { return false }
	m.listen(m.slot+m.patience, never) // for the answers that are still on their way
	for m.goesOn(end) {
		m.cycle()
		sentAt, waiting := m.sentAt, uint(1)<<len(m.buses)-1
		m.listen(sentAt+m.patience, func() bool {
			for b := range m.buses {
				if waiting&(1<<b) != 0 && m.rack.Answered(b) {
					waiting &^= 1 << b
					m.trips[b].Add(m.hw.Now() - sentAt)
				}
			}
			return waiting == 0
		})
		// Some drives also send positions unasked, which can end a wait early. The true answer must not end the next.
		var usual time.Duration
		for b := range m.buses {
			m.lost[b] += int(waiting >> b & 1)
			usual = max(usual, m.trips[b].Quantile(0.9))
		}
		if usual > m.cfg.Period {
			m.listen(sentAt+usual, never)
		}
	}
}

func (m *Meter) findGaps(end time.Duration) {
	// A slow bus gives nothing until the first answers are through.
	var filled [drives.MaxAxes]bool
	for first := true; m.goesOn(end); first = false {
		m.cycle()
		for j := range m.cfg.Drives {
			missed, bus := int(m.rack.Feedback(j).Missed), m.cfg.Drives[j].Bus
			if filled[j] = filled[j] || missed == 0 && !first || time.Duration(missed)*m.cfg.Period > m.patience; filled[j] {
				m.gaps[bus] = max(m.gaps[bus], missed)
			}
		}
	}
}

// Result sums up what Run has measured.
func (m *Meter) Result() *Result {
	r := &Result{Rate: 1 / m.cfg.Period.Seconds(), Duration: m.took.Seconds(), Late: m.late.Seconds()}
	for b, bus := range m.cfg.Buses {
		now, before := m.rack.Bus(b), &m.before[b]
		r.Buses = append(r.Buses, BusResult{
			Interface: bus.Interface, RoundTrip: timesOf(&m.trips[b]), RoundTrips: int(m.trips[b].Count()),
			LongestGap: m.gaps[b], ErrorFrames: int(now.ErrorFrames - before.ErrorFrames),
			Drops: m.lost[b] + int(now.Unsent-before.Unsent+now.Overflown-before.Overflown),
		})
	}
	if wiring := &m.cell.Safety.Wiring; len(wiring.InputPins())+len(wiring.OutputPins()) > 0 {
		r.Lines = new(timesOf(&m.lines))
	}
	if m.rack.Phase() == drives.Failed {
		r.Fault = m.trouble()
	}
	r.Verdict = judge(m.cell, r)
	return r
}
