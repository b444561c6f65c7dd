package interp

import (
	"cmp"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/explain"
	"armd/internal/script"
	"armd/internal/supervisor/link"
)

// A movement is a motion that a job has started, and the lines that it comes from.
type movement struct {
	link.Motion
	job *Job
	at  place // the line that the arm is in

	endless  bool     // a jog with neither a time nor a step
	setpoint kin.Vec3 // of a servo

	places   []place // of a path: the move that the arm is in, and those after it
	firstTag uint32  // of places[0]
	stepping bool    // it is to pause again when it comes to its next move
}

// movementOf is nil for no motion, and for a stream's.
func movementOf(m *link.Motion) *movement {
	if m == nil {
		return nil
	}
	owner, _ := m.Observer.(*movement)
	return owner
}

// add queues the knots that a move has made final.
func (m *movement) add(at place, knots []motion.Knot) {
	m.places = append(m.places, at)
	m.Path.Add(knots)
}

func (m *movement) nextTag() uint32 { return m.firstTag + uint32(len(m.places)) }

// Reached forgets the moves that the arm has left behind.
func (m *movement) Reached(tag uint32) {
	passed := tag - m.firstTag
	if passed == 0 || passed >= uint32(len(m.places)) {
		return
	}
	m.places, m.firstTag = m.places[passed:], tag
	if m.at = m.places[0]; m.stepping {
		m.stepping = false
		m.job.ticket.Hold()
		m.job.core.SendStop(control.Pause)
	}
}

// Ended says what held the motion, if anything did. A jog or a servo that is held has not failed.
func (m *movement) Ended() {
	j, now := m.job, &m.job.core.Now
	held, limit := now.Report.Outcome == motion.Held, now.Report.Limit
	if !held && limit.Limiter != motion.Orientation {
		return
	}
	why := explain.Limit(j.in.Setup.Tool.Chain, &j.in.Catalog.Settings, limit, &now.Target)
	switch {
	case m.Kind == motion.FollowPath:
		if m.Err = api.Errorf(api.CodePath, "the move ended early: %s", why); m.at.Background {
			j.notef(m.at, "%v", m.Err)
		}
	case m.Kind == motion.Servo && held:
		short := units.Format(m.setpoint.Sub(now.Pose.P).Norm(), units.Length)
		j.notef(m.at, "the setpoint is unreachable from here, and the tool rests %s from it: %s", short, why)
	case m.Kind.IsJog() && !held:
		j.notef(m.at, "the tool has turned otherwise than the jog asked: %s", why)
	default:
		j.notef(m.at, "held (%s): %s", limit.Limiter, why)
	}
}

// start sends a motion, and waits until the core has taken it. Every motion of a job begins here.
func (j *Job) start(m *movement, c *control.Command) error {
	if err := j.awaitLeave(); err != nil {
		return err
	}
	if err := j.in.Setup.Restrict(c); err != nil {
		return err
	}
	m.Client, m.Lease, m.Observer, m.job, m.at = j.request.Client, j.request.Lease, m, j, j.at
	if m.Path != nil {
		m.at = m.places[0]
	}
	c.Deadline = cmp.Or(c.Deadline, m.Lease.End())
	j.beginTrail(m)
	j.core.Begin(&m.Motion, c)
	if err := j.await(func() bool { return m.Accepted || m.Done }); err != nil || m.Accepted {
		return err
	}
	return m.Err
}

// finish waits for a movement to end, unless its line ends in "&".
func (j *Job) finish(m *movement) error {
	if j.at.Background {
		return nil
	}
	if err := j.outwait(func() bool { return m.Done }); err != nil {
		return err
	}
	return m.Err
}

// outwait is await for a condition that an endless jog may keep from ever coming true.
// In a dry run nobody could end that jog, so its time is limited.
func (j *Job) outwait(condition func() bool) error {
	if m := movementOf(j.core.Motion()); j.in.DryRun && m != nil && m.endless {
		if met, err := j.awaitFor(dryRunPatience, condition); met || err != nil {
			return err
		}
		j.notef(m.at, "this jog would go on for ever, so the dry run ends it after %.0f s", dryRunPatience.Seconds())
		j.core.Release(&m.Motion)
	}
	return j.await(condition)
}

// awaitRest waits until the arm stands still, and a program in the background has ended or paused.
func (j *Job) awaitRest(script.WaitRest) error {
	return j.outwait(func() bool {
		j.interrupted()
		other := j.in.active
		playing := other != nil && other != j && other.program() != "" && !other.resting()
		return j.core.AtRest() && !playing
	})
}

// makeWay takes the right to move, and lets the motion in hand end first: a move or a timed
// jog runs out, while a stream, an endless jog or a motion that was paused before is given up.
func (j *Job) makeWay() error {
	if err := j.activate(); err != nil {
		return err
	}
	if m := j.core.Motion(); m != nil {
		if owner := movementOf(m); owner == nil || owner.endless || j.core.PausedMotion() != nil && !j.ticket.Paused() {
			j.core.Release(m)
		}
	}
	return j.await(func() bool { return j.core.Motion() == nil && j.core.Now.Settled() })
}
