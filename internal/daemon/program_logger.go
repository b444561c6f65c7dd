package daemon

import (
	"context"
	"log/slog"

	"armd/internal/api"
	"armd/internal/control"
)

// programLogger returns a watcher that tells the log how each program has ended.
func (d *Daemon) programLogger() func(*control.Status) {
	levels := map[string]slog.Level{api.ProgramInterrupted: slog.LevelWarn, api.ProgramFailed: slog.LevelError}
	var logged *api.ProgramEnd
	return func(*control.Status) {
		if end := d.Supervisor.ProgramEnd(); end != nil && end != logged {
			logged = end
			d.log.Log(context.Background(), levels[end.Outcome], "the program "+end.String())
		}
	}
}

// programAtFault is the chain of calls of the program that a fault finds running. The loss of the
// core may have ended it already.
func (d *Daemon) programAtFault() api.Calls {
	switch status := d.Supervisor.Status(); {
	case status.Program != nil:
		return status.Program.Calls
	case status.ProgramEnd != nil && status.ProgramEnd.Code == string(api.CodeOffline) && status.Reason == api.ReasonCoreLost:
		return status.ProgramEnd.Calls
	}
	return nil
}
