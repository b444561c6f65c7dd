package supervisor

import (
	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/units"
	"armd/internal/motion"
	"armd/internal/script"
)

// knotsAhead is how many knots a job keeps ready beyond those that the core has. It
// bounds the memory of a long run of blends, and is enough to ride out a slow planner.
const knotsAhead = 512

const noticeableTurn = 1e-3 // rad

// A path is a run of moves that blend into one another. The job plans its lines well
// ahead of the arm, and the pump feeds the knots to the core.
type path struct {
	*plan
	movement movement
	started  bool // the core has been asked to follow it
	closed   bool // its last move has been added
}

func (j *job) move(line script.Move) error {
	blends := j.cursor.blends(j.at) && (j.path != nil || !j.paused) // a single step ends at its target
	if j.path == nil {
		if err := j.openPath(blends); err != nil {
			return err
		}
	}
	p, f := j.path, j.path.movement.feeder
	tag := f.nextTag()
	var knots []motion.Knot
	refused := j.slowly(func() (err error) {
		knots, err = p.add(line, blends, tag)
		return err
	})
	if refused != nil {
		// The moves before it are good, so the arm goes to the end of those.
		knots, blends, refused = p.route.Close(), false, j.at.blame(refused)
	} else if p.missed > noticeableTurn {
		j.notef(j.at, "with %d joints the arm reaches that position, but misses its orientation by %s",
			p.tool.chain.N, units.Format(p.missed, units.Angle))
	}
	f.add(j.at, knots)
	p.closed = !blends
	if err := j.follow(p); err != nil {
		return err
	}
	return refused
}

// openPath waits for the motion in hand, and checks the whole run of moves that starts here.
func (j *job) openPath(blends bool) error {
	s := j.s
	if err := j.makeWay(); err != nil {
		return err
	}
	if err := s.canMove(); err != nil {
		return err
	}
	tool, start := s.tool, s.now.Target
	if blends && !j.rehearsed {
		at, ahead := j.at, j.cursor.abridged()
		err := j.slowly(func() error {
			r := rehearsal{plan: j.scene.newPlan(tool, start), cursor: ahead, givenUp: j.givenUp.Load}
			return r.chain(at)
		})
		if err != nil {
			return err
		}
	}
	j.path = &path{plan: j.scene.newPlan(tool, start), movement: movement{feeder: new(feeder)}}
	return nil
}

// follow starts the arm once enough of the path is planned. It returns when more should
// be, or the path has ended.
func (j *job) follow(p *path) error {
	m := &p.movement
	f := m.feeder
	if !p.started {
		if len(f.knots) == 0 || !p.closed && len(f.knots) < knotsAhead {
			return j.aborted
		}
		p.started = true
		if err := j.start(m, &control.Command{Op: control.Move, Request: p.route.Request()}); err != nil {
			return err
		}
	}
	if p.closed {
		return j.finish(m)
	}
	if err := j.await(func() bool { return m.done || len(f.knots) < knotsAhead }); err != nil || !m.done {
		return err
	}
	if p.closed = true; m.err == nil {
		return api.Errorf(api.CodeStopped, "the move was stopped")
	}
	return m.err
}

// dropPath gives up the moves in hand.
func (j *job) dropPath() {
	if p := j.path; p != nil && p.started && !p.closed {
		j.s.release(&p.movement)
	}
	j.path = nil
}

// arrivedAt is the line that the arm is in, which among blended moves is behind the job's own.
func (j *job) arrivedAt() place {
	if j.path != nil && j.path.started {
		return j.path.movement.at
	}
	return j.at
}
