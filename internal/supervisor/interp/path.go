package interp

import (
	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/units"
	"armd/internal/kin/ik"
	"armd/internal/motion"
	"armd/internal/script"
	"armd/internal/supervisor/link"
	"armd/internal/supervisor/plan"
)

// knotsAhead is how many knots a job keeps ready beyond those that the core has. It
// bounds the memory of a long run of blends, and is enough to ride out a slow planner.
const knotsAhead = 512

// A path is a run of moves that blend into one another. The job plans its lines well
// ahead of the arm, and the pump feeds the knots to the core.
type path struct {
	*plan.Plan
	movement movement
	started  bool // the core has been asked to follow it
	closed   bool // its last move has been added
}

func (j *Job) move(line script.Move) error {
	blends := j.cursor.blends(j.at) && (j.path != nil || !j.ticket.Paused()) // a single step ends at its target
	if j.path == nil {
		if err := j.openPath(blends); err != nil {
			return err
		}
	}
	p := j.path
	tag := p.movement.nextTag()
	var knots []motion.Knot
	refused := j.withoutLock(func() (err error) {
		knots, err = p.Add(line, blends, tag)
		return err
	})
	if refused != nil {
		// The moves before it are good, so the arm goes to the end of those.
		knots, blends, refused = p.Close(), false, j.at.blame(refused)
	} else if p.Missed > ik.PrintedAngle {
		j.notef(j.at, "with %d joints the arm reaches that position, but misses its orientation by %s",
			p.Arm.Chain.N, units.Format(p.Missed, units.Angle))
	}
	p.movement.add(j.at, knots)
	p.closed = !blends
	if err := j.follow(p); err != nil {
		return err
	}
	return refused
}

// openPath waits for the motion in hand, and checks the whole run of moves that starts here.
func (j *Job) openPath(blends bool) error {
	if err := j.makeWay(); err != nil {
		return err
	}
	if err := j.core.CanMove(); err != nil {
		return err
	}
	tool, start, payload := j.in.Setup.Tool, j.core.Now.Target, j.core.Now.Payload
	if blends && !j.rehearsed {
		at, ahead := j.at, j.cursor.abridged()
		err := j.inTurn(j.in.preparing, func() error {
			r := rehearsal{Plan: j.scene.NewPlan(tool, start).Carrying(payload), cursor: ahead, givenUp: j.givenUp}
			return r.chain(at)
		})
		if err != nil {
			return err
		}
	}
	j.path = &path{Plan: j.scene.NewPlan(tool, start).Carrying(payload).Live(), movement: movement{Motion: link.Motion{Path: new(link.Feeder)}}}
	return nil
}

// follow starts the arm once enough of the path is planned. It returns when more should
// be, or the path has ended.
func (j *Job) follow(p *path) error {
	m := &p.movement
	f := m.Path
	if !p.started {
		if f.Waiting() == 0 || !p.closed && f.Waiting() < knotsAhead {
			return j.halted()
		}
		p.started = true
		if err := j.start(m, &control.Command{Op: control.Move, Request: p.Request()}); err != nil {
			return err
		}
	}
	if p.closed {
		return j.finish(m)
	}
	if err := j.await(func() bool { return m.Done || f.Waiting() < knotsAhead }); err != nil || !m.Done {
		return err
	}
	if p.closed = true; m.Err == nil {
		return api.Errorf(api.CodeStopped, "the move was stopped")
	}
	return m.Err
}

// dropPath gives up the moves in hand.
func (j *Job) dropPath() {
	if p := j.path; p != nil && p.started && !p.closed {
		j.core.Release(&p.movement.Motion)
	}
	j.path = nil
}

// arrivedAt is the line that the arm is in, which among blended moves is behind the job's own.
func (j *Job) arrivedAt() place {
	if j.path != nil && j.path.started {
		return j.path.movement.at
	}
	return j.at
}

// MovesInHand is how many moves of the path under way have been planned and not yet left behind.
func (in *Interpreter) MovesInHand() int {
	if m := movementOf(in.Core.Motion()); m != nil {
		return len(m.places)
	}
	return 0
}
