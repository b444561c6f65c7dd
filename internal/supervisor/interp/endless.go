package interp

import (
	"time"

	"armd/internal/api"
)

// The most that a dry run goes round one "while", though variables keep changing.
const (
	dryRunLoopTime   = 30 * time.Minute
	dryRunLoopPasses = 1_000_000
)

// A loopWatch tells a dry run when a "while" is unlikely ever to end.
type loopWatch struct {
	began, changed time.Duration // when the loop began, and when a variable last changed
	revision       uint64        // of the variables
}

// watchLoop stands in for the operator in a dry run. It leaves a loop that was written to be
// endless, and fails one that waits in vain.
func (j *Job) watchLoop() error {
	e, _ := j.at.Statement.(entry)
	if !j.in.DryRun || e.next == nil || e.next.while == nil {
		return nil
	}
	l, w := e.next, &e.next.watch
	now, revision := j.core.Now.Time, j.in.variables.revision()
	if l.pass == 1 {
		w.began = now
	}
	if l.pass == 1 || revision != w.revision && !l.while.Endless {
		w.changed, w.revision = now, revision
	}
	switch spent := (now - w.began).Seconds(); {
	case now-w.changed < dryRunPatience && now-w.began < dryRunLoopTime && l.pass <= dryRunLoopPasses:
	case l.while.Endless:
		j.at.Statement = entry{}
		j.notef(j.at, "this loop would go on for ever, so the dry run leaves it after %.0f s", spent)
	default:
		return api.Errorf(api.CodeTimeout, "this loop has not ended after %.0f s, and a dry run has nobody to end it", spent)
	}
	return nil
}
