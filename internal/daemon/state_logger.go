package daemon

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/control/narrate"
	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/kin"
	"armd/internal/safety"
)

const (
	// startGrace is how long drives get to answer before the log names those that have not.
	startGrace = time.Second
	// overrunsEvery is the shortest time between two lines on missed cycles.
	overrunsEvery = time.Minute
)

// A stateLogger tells the log and systemd what changes in the cell. Motion is no news:
// a day of jogging would bury the one fault.
type stateLogger struct {
	cfg      *control.Config
	narrator *narrate.Narrator
	log      *slog.Logger
	systemd  *notifier
	punctual bool // missed cycles are worth a warning

	shown      headline
	logged     string
	skipped    [kin.MaxJoints]uint32
	overruns   uint64
	overrunsAt time.Duration
}

// headline is all that one line on the state depends on.
type headline struct {
	state   safety.State
	mode    safety.Mode
	reason  safety.Reason
	problem drives.Code
	missing uint16
	overdue bool
}

func (l *stateLogger) watch(s *control.Status) {
	l.systemd.sawCycle(s.Cycles)
	l.tellState(s)
	l.tellSkipped(s)
	if missed := s.Overruns - l.overruns; l.punctual && missed > 0 && s.Time >= l.overrunsAt {
		l.log.Warn("the host made the loop miss cycles; `armd check` and `armd latency` help to find out why", "missed", missed)
		l.overruns, l.overrunsAt = s.Overruns, s.Time+overrunsEvery
	}
}

func (l *stateLogger) tellState(s *control.Status) {
	now := headline{state: s.State(), mode: s.Mode}
	fault, starting := s.Cause.Reason.IsFault(), s.Phase == safety.Starting
	if fault || starting && s.Time >= startGrace {
		now.reason, now.problem, now.missing, now.overdue = s.Cause.Reason, s.Problem.Code, s.Missing, starting
	}
	if now == l.shown {
		return
	}
	l.shown = now

	level, line := slog.LevelInfo, fmt.Sprintf("%s, in %s mode", now.state, now.mode)
	switch {
	case fault:
		level, line = slog.LevelError, fmt.Sprintf("fault %s: %s", now.reason, l.narrator.Reason(s))
	case now.overdue && (now.missing != 0 || now.problem != drives.OK):
		level, line = slog.LevelWarn, "starting: "+l.narrator.Reason(s)
	}
	l.systemd.setStatus(line)
	if inMotion := now.state == safety.StateMoving || now.state == safety.StateStopping; line != l.logged && (fault || !inMotion) {
		l.log.Log(context.Background(), level, line)
		l.logged = line
	}
}

// tellCoreLost reports the one fault that no status can. The next status is then news again.
func (l *stateLogger) tellCoreLost(cause error) {
	l.shown, l.logged = headline{}, "fault "+api.ReasonCoreLost+": "+cause.Error()
	l.systemd.setStatus(l.logged)
	l.log.Error(l.logged)
}

// tellSkipped names the optional settings that a drive turned out to lack.
func (l *stateLogger) tellSkipped(s *control.Status) {
	for joint := range l.cfg.Drives.Drives {
		if fresh := s.Drives[joint].Skipped &^ l.skipped[joint]; fresh != 0 {
			l.skipped[joint] |= fresh
			for _, warning := range protocols.Warnings(&l.cfg.Drives, joint, fresh) {
				l.log.Warn(warning)
			}
		}
	}
}
