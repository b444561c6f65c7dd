package daemon

import (
	"context"
	"errors"
	"log/slog"

	"armd/internal/api"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
)

// RunLine runs one script line to its end, and returns its notes.
type RunLine = func(ctx context.Context, line string) ([]string, error)

// Drive runs a simulated daemon for as long as script does, with no log. However slow
// or busy the machine is, the simulation waits for it, so script meets no fault of
// the host's making. Its lines come from a client of that name.
func Drive(ctx context.Context, o Options, name string, script func(context.Context, *Daemon, RunLine) error) error {
	o.Simulated, o.patient, o.Log = true, true, slog.New(slog.DiscardHandler)
	d, err := Start(o)
	if err != nil {
		return err
	}
	serving, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- d.Wait(serving) }()

	err = script(ctx, d, func(ctx context.Context, line string) ([]string, error) {
		parsed, err := interp.ParseScript(line)
		if err != nil {
			return nil, err
		}
		result, err := d.Supervisor.Execute(ctx, supervisor.Command{Request: interp.Request{Client: api.Client{ID: name, Name: name}, Script: parsed}})
		return result.Notes, err
	})
	if ctx.Err() != nil {
		err = nil // an interrupt is a wish, and no failure
	}
	stop()
	return errors.Join(err, <-ended)
}
