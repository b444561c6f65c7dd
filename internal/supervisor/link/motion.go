package link

import (
	"slices"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/motion"
	"armd/internal/safety"
	"armd/internal/supervisor/authority"
)

// A Motion is one Move or Home that has been sent to the core, until it ends.
type Motion struct {
	Client   api.Client
	Lease    *authority.Lease
	Path     *Feeder  // nil unless it follows knots
	Observer Observer // nil for a setpoint of a stream
	// Setpoints, if set, is asked in each cycle for a newer setpoint of this stream, and gives nil for none.
	Setpoints func() *control.Command

	ID       uint64
	Kind     motion.Kind
	Accepted bool
	Released bool // the core has been told to stop it
	Expected bool // by its own script, for which that is no failure
	Done     bool
	Err      error
}

// An Observer hears how a motion goes.
type Observer interface {
	// Reached says which move of a path the arm is in.
	Reached(tag uint32)
	// Ended says that the motion has come to its own end, and that no stop cut it short.
	Ended()
}

// Motion is the newest motion that has not ended, or nil.
func (c *Core) Motion() *Motion {
	if len(c.motions) == 0 {
		return nil
	}
	return c.motions[len(c.motions)-1]
}

// Motions lists those that have not ended, oldest first.
func (c *Core) Motions() []*Motion { return c.motions }

// PausedMotion is the motion that waits for "resume", or nil.
func (c *Core) PausedMotion() *Motion {
	if m := c.Motion(); m != nil && !m.Released && c.Now.Report.Activity == motion.Paused {
		return m
	}
	return nil
}

// AtRest reports that nothing more will happen by itself, and that no motion is on its way to the core.
func (c *Core) AtRest() bool {
	m := c.Motion()
	return c.Now.Settled() && (m == nil || c.Now.Handled >= m.ID)
}

// Begin sends the command that starts a motion.
func (c *Core) Begin(m *Motion, command *control.Command) {
	m.ID, m.Kind = c.Send(command), command.Request.Kind
	c.motions = append(c.motions, m)
}

// Release brakes a motion, and leaves any newer one alone.
func (c *Core) Release(m *Motion) {
	if !m.Released && !m.Done {
		m.Released, m.Expected = true, true
		c.Send(&control.Command{Op: control.Release, Motion: m.ID})
	}
}

// Renew tells the core of a lease's new end.
func (c *Core) Renew(lease *authority.Lease) {
	for _, m := range c.motions {
		if m.Lease == lease {
			c.Send(&control.Command{Op: control.Renew, Motion: m.ID, Deadline: lease.End()})
		}
	}
}

// Track follows each motion in the latest status, and feeds a path its knots.
func (c *Core) Track() {
	now := &c.Now
	for _, m := range c.motions {
		taken, refused := c.Answer(m.ID)
		switch {
		case !taken:
		case refused != nil:
			m.Done, m.Err = true, refused
		case now.Motion != m.ID:
			m.Accepted, m.Done = true, true // a newer one has taken over
		case now.Report.Activity == motion.Idle && now.State() != safety.StateMoving && now.State() != safety.StateStopping:
			m.Accepted, m.Done = true, true
			c.conclude(m)
		default:
			m.Accepted = true
			c.feed(m)
			c.sendSetpoint(m)
		}
	}
	c.motions = slices.DeleteFunc(c.motions, func(m *Motion) bool { return m.Done })
}

func (c *Core) conclude(m *Motion) {
	switch {
	case m.Err != nil, m.Expected:
	case c.Now.CutShort != safety.None:
		m.Err = c.StoppedBy(c.Now.CutShort)
	case m.Observer != nil:
		m.Observer.Ended()
	}
}
