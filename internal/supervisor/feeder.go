package supervisor

import (
	"armd/internal/control"
	"armd/internal/motion"
)

const (
	knotsPerCycle = 8 // which the core checks in a few microseconds each
	// commandsInFlight bounds the commands that a stop can find ahead of it.
	commandsInFlight = 2 * control.MaxCommands
)

// A feeder holds a path's knots until the core has room for them.
type feeder struct {
	knots   []motion.Knot
	sent    uint32
	pending []uint64 // the IDs of those that the core has not answered

	places   []place // of the move that the arm is in, and those after it
	firstTag uint32  // of places[0]
}

// add queues the knots that a move has made final.
func (f *feeder) add(at place, knots []motion.Knot) {
	f.places = append(f.places, at)
	f.knots = append(f.knots, knots...)
}

func (f *feeder) nextTag() uint32 { return f.firstTag + uint32(len(f.places)) }

// reach forgets the moves that the arm has left behind, and reports whether there were any.
func (f *feeder) reach(tag uint32) bool {
	passed := tag - f.firstTag
	if passed == 0 || passed >= uint32(len(f.places)) {
		return false
	}
	f.places, f.firstTag = f.places[passed:], tag
	return true
}

// feed sends a path as many knots as the core can take.
func (s *Supervisor) feed(m *movement) {
	f, report := m.feeder, &s.now.Report
	if f == nil || m.released {
		return
	}
	if report.Fed > 0 && f.reach(report.Tag) {
		if m.at = f.places[0]; m.stepping {
			m.stepping = false
			s.pause()
		}
	}
	if report.Activity == motion.Stopping {
		return
	}
	for ; len(f.pending) > 0 && f.pending[0] <= s.now.Handled; f.pending = f.pending[1:] {
		if _, refusal := s.now.Answer(f.pending[0]); refusal != nil {
			m.err = s.refusal(refusal)
			s.release(m)
			return
		}
	}
	room := int(report.Room) - int(f.sent-report.Fed)
	for range min(room, len(f.knots), knotsPerCycle, commandsInFlight-int(s.lastID-s.now.Handled)) {
		f.pending = append(f.pending, s.send(&control.Command{Op: control.Feed, Knot: f.knots[0]}))
		f.knots = f.knots[1:]
		f.sent++
	}
}
