package predict

import "slices"

const (
	// A setpoint that is this many seconds sooner or later than the others shows that the clock has stepped.
	stepForward, stepBack = 0.1, 0.25
	// leastInterval, in seconds, keeps the fits in range whatever a client's clock does.
	leastInterval = 1e-6
	// The soonest arrival is looked for among this many setpoints, or in this many seconds if that is more.
	arrivalCount, arrivalSpan = 48, 0.25
	// The offset moves toward that arrival's in about settling seconds, and changes the stream's speed by at most mostSlew.
	settling, mostSlew = 0.3, 0.1
)

// clock ties a client's clock to the core's. A setpoint can arrive late but never early, so the
// least offset among the recent ones is the true one, and it follows a clock that drifts.
type clock struct {
	offsets  []float64 // arrival less timestamp, oldest first
	latest   float64   // timestamp
	interval float64   // between timestamps, on average

	offset, goal   float64 // in force and to be reached, with the delay
	begun, updated float64 // on the core's clock
}

// admits reports whether a timestamp that arrives now is from the clock of those before it.
func (c *clock) admits(time, now float64) bool {
	late := now - time - slices.Min(c.offsets)
	return time-c.latest >= leastInterval && late > -stepForward && late < stepBack
}

func (c *clock) note(time, delay, now float64) {
	if len(c.offsets) == 0 {
		c.offset, c.begun, c.updated = now-time+delay, now, now
	} else {
		c.advance(now)
		c.interval += (time - c.latest - c.interval) / float64(min(len(c.offsets), 8))
	}
	c.offsets, c.latest = append(c.offsets, now-time), time
	if count := float64(len(c.offsets)); count > arrivalCount && count*max(c.interval, 1e-4) > arrivalSpan {
		c.offsets = c.offsets[1:]
	}
	c.goal = slices.Min(c.offsets) + delay
}

// advance slews the offset, more briskly while the stream is young and little is known.
func (c *clock) advance(now float64) {
	elapsed := now - c.updated
	if elapsed <= 0 {
		return
	}
	change := (c.goal - c.offset) * min(1, elapsed/min(settling, (now-c.begun)/4))
	c.offset += min(max(change, -mostSlew*elapsed), mostSlew*elapsed)
	c.updated = now
}

// clientTime is the timestamp that the arm should be at now.
func (c *clock) clientTime(now float64) float64 {
	c.advance(now)
	return now - c.offset
}
