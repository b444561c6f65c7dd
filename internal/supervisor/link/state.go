package link

import (
	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/safety"
)

func (c *Core) refusal(r *control.Refusal) error {
	code := api.CodeRefused
	if r.Cause.Reason == safety.StaleCommand {
		code = api.CodeStale
	}
	return api.Errorf(code, "%s", c.Narrator.Refusal(&c.Now, r))
}

// RefusalFor words a refusal that the core would give.
func (c *Core) RefusalFor(reason safety.Reason) error {
	return c.refusal(&control.Refusal{Cause: safety.Cause{Reason: reason}})
}

// StoppedBy is the failure of whatever a stop or a fault has cut short.
func (c *Core) StoppedBy(reason safety.Reason) error {
	cause := safety.Cause{Reason: reason}
	if c.Now.Cause.Reason == reason {
		cause = c.Now.Cause
	}
	sentence := c.Narrator.Refusal(&c.Now, &control.Refusal{Cause: cause})
	if reason.IsFault() {
		return api.Errorf(api.CodeFault, "fault %s: %s", reason, sentence)
	}
	return api.Errorf(api.CodeStopped, "%s", sentence)
}

// LatestFault words the fault that stands, or else the last one: a reset may come before a line ends.
func (c *Core) LatestFault() string {
	if !c.Now.Cause.Reason.IsFault() {
		return c.clearedFault
	}
	return c.StoppedBy(c.Now.Cause.Reason).Error()
}

// CanMove says why the core would refuse any motion but a slow joint jog, so that the
// operator hears of that before hearing of a path's faults.
func (c *Core) CanMove() error {
	switch now := &c.Now; {
	case now.Cause.Reason.IsFault(), now.Phase == safety.Starting:
		return api.Errorf(api.CodeRefused, "%s", c.Narrator.Reason(now))
	case !now.Phase.Powered():
		return c.RefusalFor(safety.NotEnabled)
	case !now.Referenced:
		return c.RefusalFor(safety.Unreferenced)
	case c.EnablingReleased():
		return c.RefusalFor(safety.EnablingReleased)
	}
	return nil
}

// EnablingReleased reports an arm under power that lacks only the enabling switch.
func (c *Core) EnablingReleased() bool {
	return c.Now.Mode == safety.Manual && c.Now.Phase.Powered() && !c.Now.Switches.Enabling
}
