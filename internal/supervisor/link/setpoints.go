package link

import (
	"armd/internal/api"
	"armd/internal/motion"
	"armd/internal/safety"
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
