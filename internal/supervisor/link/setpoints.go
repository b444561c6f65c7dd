package link

import (
	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/motion"
	"armd/internal/safety"
	"time"
)

// ErrStreamPaused ends a stream, since nobody knows where its setpoints would be at the resume.
var ErrStreamPaused = api.Errorf(api.CodeStopped, "the arm was paused")

// sendSetpoint renews a motion that has Setpoints. It waits until the core has answered all
// that was sent, so that no setpoint can follow a stop or a pause which the status does not show yet.
func (c *Core) sendSetpoint(m *Motion) {
	switch activity := c.Now.Report.Activity; {
	case m.Setpoints == nil || m.Released || c.Unanswered() > 0:
	case activity == motion.Paused:
		m.Err = ErrStreamPaused
		c.Release(m)
	case activity == motion.Running && c.Now.CutShort == safety.None:
		if command := m.Setpoints(); command != nil {
			m.ID = c.Send(command)
		}
	}
}

// Grips holds a stream's commands for the gripper, which keep the same delay as its arm.
type Grips struct{ waiting []grip }

type grip struct {
	width float64
	due   time.Duration
}

// Add queues a width for a time on the core's clock.
func (g *Grips) Add(width float64, due time.Duration) {
	g.waiting = append(g.waiting, grip{width, due})
}

// Due gives the newest whose time has come, or nil, and drops those before it.
func (g *Grips) Due(now time.Duration) (command *control.Command) {
	for ; len(g.waiting) > 0 && g.waiting[0].due <= now; g.waiting = g.waiting[1:] {
		command = &control.Command{Op: control.SetGrip, Value: g.waiting[0].width}
	}
	return command
}
