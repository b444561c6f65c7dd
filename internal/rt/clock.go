package rt

import (
	"time"
	_ "unsafe" // for go:linkname
)

//go:linkname nanotime runtime.nanotime
func nanotime() int64

// Now reads CLOCK_MONOTONIC, which all processes share. It runs in the core.
func Now() time.Duration { return time.Duration(nanotime()) }

// A Tick is one wake-up of a Pacer.
type Tick struct {
	Slot   time.Duration // the point of the grid that this cycle stands for
	Woke   time.Duration // the clock on waking
	Late   time.Duration // from the first slot after the last tick to waking, so a stall in mid-cycle counts too
	Missed int           // slots that passed with no cycle since the last tick
}

// A Pacer wakes a loop on a fixed grid of absolute deadlines, so errors never add up.
//
// It never catches up in a burst. A late cycle takes the slot nearest its
// waking, and the slots before it are missed; a cycle that runs past the next
// deadline misses that one too. Two cycles are at least half a period apart.
type Pacer struct {
	period time.Duration
	slot   time.Duration // of the last tick
}

// NewPacer returns a Pacer whose first deadline is a period from now.
func NewPacer(period time.Duration) *Pacer { return &Pacer{period: period, slot: Now()} }

// Wait sleeps until the next deadline. It runs in the core.
func (p *Pacer) Wait() Tick {
	deadline := p.deadlineAfter(Now())
	SleepUntil(deadline)
	return p.tick(deadline, Now())
}

// deadlineAfter returns the first unused slot that lies after now.
func (p *Pacer) deadlineAfter(now time.Duration) time.Duration {
	return p.slot + max(now-p.slot, 0).Truncate(p.period) + p.period
}

func (p *Pacer) tick(deadline, woke time.Duration) Tick {
	late := woke - p.slot - p.period
	slot := deadline + (woke - deadline).Round(p.period)
	missed := int((slot-p.slot)/p.period) - 1
	p.slot = slot
	return Tick{Slot: slot, Woke: woke, Late: late, Missed: missed}
}
