package daemon

import (
	"context"
	"errors"
	"time"

	"armd/internal/control"
	"armd/internal/core"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/incident"
)

const (
	// pollEvery is how often an empty ring is looked at. The core never wakes its
	// supervisor, since that would cost the cycle a system call.
	pollEvery = time.Millisecond
	// longestSilence is how long a core may send nothing before it counts as hung.
	// It is counted in polls, so a stall of the supervisor itself adds nothing.
	longestSilence = time.Second
)

var (
	errCoreEnded  = errors.New("the core has ended")
	errCoreSilent = errors.New("the core has stopped running cycles, which leaves the arm to the drives' watchdogs; restart armd if it does not come back")
)

// A link joins the supervisor to the core's process, and shows each status to the watchers first.
type link struct {
	core     *core.Process
	recorder *incident.Recorder // nil for none
	watchers []func(*control.Status)
	patient  bool // silence is never a hang

	status control.Status
	silent time.Duration
}

func (l *link) Send(command *control.Command) bool { return l.core.Send(command) }

func (l *link) Simulate(action rig.Action) bool { return l.core.Apply(action) }

// Receive waits for the next status. It reports each silence once, and may be called again afterwards.
func (l *link) Receive(context.Context) (*control.Status, error) {
	for {
		ended := l.core.HasEnded() // asked first, so that its last statuses are not lost
		if l.core.Receive(&l.status) {
			break
		}
		if ended {
			return nil, errCoreEnded
		}
		time.Sleep(pollEvery)
		if l.silent += pollEvery; l.silent == longestSilence && !l.patient {
			return nil, errCoreSilent
		}
	}
	l.silent = 0
	if frames := l.core.Frames(&l.status); l.recorder != nil {
		l.recorder.Add(&l.status, frames)
	}
	for _, watch := range l.watchers {
		watch(&l.status)
	}
	return &l.status, nil
}
