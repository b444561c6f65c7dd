package link

import (
	"armd/internal/control"
	"armd/internal/motion"
)

// knotsPerCycle is how many knots the core is sent at once. It checks each in a few microseconds.
const knotsPerCycle = 8

// A Feeder holds a path's knots until the core has room for them.
type Feeder struct {
	knots   []motion.Knot
	sent    uint32
	pending []uint64 // the IDs of those that the core has not answered
}

// Add queues knots that are final.
func (f *Feeder) Add(knots []motion.Knot) { f.knots = append(f.knots, knots...) }

// Waiting is how many knots have not been sent.
func (f *Feeder) Waiting() int { return len(f.knots) }

// feed sends a path as many knots as the core can take.
func (c *Core) feed(m *Motion) {
	f, report := m.Path, &c.Now.Report
	if f == nil || m.Released {
		return
	}
	if report.Fed > 0 {
		m.Observer.Reached(report.Tag)
	}
	if report.Activity == motion.Stopping {
		return
	}
	for ; len(f.pending) > 0 && f.pending[0] <= c.Now.Handled; f.pending = f.pending[1:] {
		if _, refused := c.Answer(f.pending[0]); refused != nil {
			m.Err = refused
			c.Release(m)
			return
		}
	}
	room := int(report.Room) - int(f.sent-report.Fed)
	for range min(room, len(f.knots), knotsPerCycle, c.Room()) {
		f.pending = append(f.pending, c.Send(&control.Command{Op: control.Feed, Knot: f.knots[0]}))
		f.knots = f.knots[1:]
		f.sent++
	}
}
