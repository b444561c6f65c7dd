package supervisor

import (
	"slices"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
)

// A movement is one motion that has been sent to the core, until it ends.
type movement struct {
	id     uint64
	kind   motion.Kind
	client api.Client
	job    *job // nil for a stream
	at     place
	lease  *Lease

	endless  bool     // a jog with neither a time nor a step
	setpoint kin.Vec3 // of a servo
	feeder   *feeder  // of a path

	stepping bool // it is to pause again when it comes to its next move
	accepted bool
	released bool // the core has been told to stop it
	expected bool // by its own script, for which that is no failure
	done     bool
	err      error
}

// motion is the newest movement that has not ended, or nil.
func (s *Supervisor) motion() *movement {
	if len(s.motions) == 0 {
		return nil
	}
	return s.motions[len(s.motions)-1]
}

func (s *Supervisor) begin(m *movement, c *control.Command) {
	m.id, m.kind = s.send(c), c.Request.Kind
	s.motions = append(s.motions, m)
}

// release brakes a movement, and leaves any newer one alone.
func (s *Supervisor) release(m *movement) {
	if !m.released && !m.done {
		m.released, m.expected = true, true
		s.send(&control.Command{Op: control.Release, Motion: m.id})
	}
}

// trackMotions follows each movement in the latest status, and feeds a path its knots.
func (s *Supervisor) trackMotions() {
	for _, m := range s.motions {
		taken, refusal := s.now.Answer(m.id)
		switch {
		case !taken:
		case refusal != nil:
			m.done, m.err = true, s.refusal(refusal)
		case s.now.Motion != m.id:
			m.accepted, m.done = true, true // a newer one has taken over
		case s.now.Report.Activity == motion.Idle && s.now.State() != safety.StateMoving && s.now.State() != safety.StateStopping:
			m.accepted = true
			s.conclude(m)
		default:
			m.accepted = true
			s.feed(m)
		}
	}
	s.motions = slices.DeleteFunc(s.motions, func(m *movement) bool { return m.done })
}

// conclude records how a movement ended. A jog or a servo that is held has not failed.
func (s *Supervisor) conclude(m *movement) {
	m.done = true
	held, limit := s.now.Report.Outcome == motion.Held, s.now.Report.Limit
	switch {
	case m.err != nil, m.expected:
	case s.now.CutShort != safety.None:
		m.err = api.Errorf(api.CodeStopped, "%s", s.narrator.Refusal(&s.now, &control.Refusal{Cause: s.cutShortCause()}))
	case m.job == nil, !held && limit.Limiter != motion.Orientation:
	case m.kind == motion.FollowPath:
		m.err = api.Errorf(api.CodePath, "the move ended early: %s", s.explain())
		if m.at.Background {
			m.job.notef(m.at, "%v", m.err)
		}
	case m.kind == motion.Servo && held:
		short := units.Format(m.setpoint.Sub(s.now.Pose.P).Norm(), units.Length)
		m.job.notef(m.at, "the setpoint is unreachable from here, and the tool rests %s from it: %s", short, s.explain())
	default:
		m.job.notef(m.at, "held (%s): %s", limit.Limiter, s.explain())
	}
}

func (s *Supervisor) cutShortCause() safety.Cause {
	if s.now.Cause.Reason == s.now.CutShort {
		return s.now.Cause
	}
	return safety.Cause{Reason: s.now.CutShort}
}

// explain words what holds the motion back now.
func (s *Supervisor) explain() string {
	return motion.Explain(s.tool.chain, &s.settings, s.now.Report.Limit, &s.now.Target)
}

// start sends a motion, and waits until the core has taken it.
func (j *job) start(m *movement, c *control.Command) error {
	if err := j.awaitLeave(); err != nil {
		return err
	}
	m.client, m.job, m.at, m.lease = j.client, j, j.at, j.lease
	if m.feeder != nil {
		m.at = m.feeder.places[0]
	}
	c.Deadline = j.lease.end()
	j.s.begin(m, c)
	if err := j.await(func() bool { return m.accepted || m.done }); err != nil || m.accepted {
		return err
	}
	return m.err
}

// finish waits for a movement to end, unless its line ends in "&".
func (j *job) finish(m *movement) error {
	if j.at.Background {
		return nil
	}
	if err := j.outwait(func() bool { return m.done }); err != nil {
		return err
	}
	return m.err
}

// outwait is await for a condition that an endless jog may keep from ever coming true.
// In a dry run nobody could end that jog, so its time is limited.
func (j *job) outwait(condition func() bool) error {
	if m := j.s.motion(); j.s.dryRun && m != nil && m.endless {
		if met, err := j.awaitFor(dryRunPatience, condition); met || err != nil {
			return err
		}
		j.notef(m.at, "this jog would go on for ever, so the dry run ends it after %.0f s", dryRunPatience.Seconds())
		j.s.release(m)
	}
	return j.await(condition)
}

// awaitRest waits until the arm stands still, and a program in the background has ended or paused.
func (j *job) awaitRest() error {
	s := j.s
	return j.outwait(func() bool {
		j.interrupted()
		playing := s.driver != nil && s.driver != j && s.driver.program() != "" && !s.driver.resting()
		return s.now.Settled() && s.now.Handled >= s.motionID() && !playing
	})
}

func (s *Supervisor) motionID() uint64 {
	if m := s.motion(); m != nil {
		return m.id
	}
	return 0
}

// makeWay takes the right to move, and lets the motion in hand end first: a move or a timed
// jog runs out, while a paused motion, a stream or an endless jog is given up.
func (j *job) makeWay() error {
	if err := j.drive(); err != nil {
		return err
	}
	s := j.s
	if m := s.motion(); m != nil && (m.endless || m.job == nil || s.now.Report.Activity == motion.Paused && !j.paused) {
		s.release(m)
	}
	return j.await(func() bool { return s.motion() == nil && s.now.Settled() })
}
