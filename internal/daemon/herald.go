package daemon

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"armd/internal/control"
	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/supervisor"
)

const (
	// startGrace is how long drives get to answer before the log names those that have not.
	startGrace = time.Second
	// overrunsEvery is the shortest time between two lines on missed cycles.
	overrunsEvery = time.Minute
)

// A herald tells the log and systemd what changes in the cell. Motion is no news:
// a day of jogging would bury the one fault.
type herald struct {
	cfg      *control.Config
	narrator *control.Narrator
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

func (h *herald) watch(s *control.Status) {
	h.systemd.sawCycle(s.Cycles)
	h.tellState(s)
	h.tellSkipped(s)
	if missed := s.Overruns - h.overruns; h.punctual && missed > 0 && s.Time >= h.overrunsAt {
		h.log.Warn("the host made the loop miss cycles; `armd check` and `armd latency` help to find out why", "missed", missed)
		h.overruns, h.overrunsAt = s.Overruns, s.Time+overrunsEvery
	}
}

func (h *herald) tellState(s *control.Status) {
	now := headline{state: s.State(), mode: s.Mode}
	fault, starting := s.Cause.Reason.IsFault(), s.Phase == safety.Starting
	if fault || starting && s.Time >= startGrace {
		now.reason, now.problem, now.missing, now.overdue = s.Cause.Reason, s.Problem.Code, s.Missing, starting
	}
	if now == h.shown {
		return
	}
	h.shown = now

	level, line := slog.LevelInfo, fmt.Sprintf("%s, in %s mode", now.state, now.mode)
	switch {
	case fault:
		level, line = slog.LevelError, fmt.Sprintf("fault %s: %s", now.reason, h.narrator.Reason(s))
	case now.overdue && (now.missing != 0 || now.problem != drives.OK):
		level, line = slog.LevelWarn, "starting: "+h.narrator.Reason(s)
	}
	h.systemd.setStatus(line)
	if inMotion := now.state == safety.StateMoving || now.state == safety.StateStopping; line != h.logged && (fault || !inMotion) {
		h.log.Log(context.Background(), level, line)
		h.logged = line
	}
}

// tellCoreLost reports the one fault that no status can. The next status is then news again.
func (h *herald) tellCoreLost(cause error) {
	h.shown, h.logged = headline{}, "fault "+supervisor.ReasonCoreLost+": "+cause.Error()
	h.systemd.setStatus(h.logged)
	h.log.Error(h.logged)
}

// tellSkipped names the optional settings that a drive turned out to lack.
func (h *herald) tellSkipped(s *control.Status) {
	for joint := range h.cfg.Drives.Drives {
		if fresh := s.Drives[joint].Skipped &^ h.skipped[joint]; fresh != 0 {
			h.skipped[joint] |= fresh
			for _, warning := range protocols.Warnings(&h.cfg.Drives, joint, fresh) {
				h.log.Warn(warning)
			}
		}
	}
}
