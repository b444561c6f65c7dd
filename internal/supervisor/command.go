package supervisor

import (
	"context"

	"armd/internal/api"
	"armd/internal/safety"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/interp"
)

// A Command is what every way in makes of a request.
type Command struct {
	interp.Request
	// KeepControl has the client keep control after a line that needs it, until Release.
	KeepControl bool
}

// Receive dates a request as its first byte arrives. It never waits.
func (s *Supervisor) Receive() authority.Receipt { return s.ledger.Receive() }

// Start sets a command going, and does not wait. If the context ends before the job, so does
// its motion, but a stop is carried out even if its sender has already gone.
func (s *Supervisor) Start(ctx context.Context, c Command) (*interp.Job, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.offline != nil {
		return nil, s.offline
	}
	if c.KeepControl && c.Script.NeedsControl() && ctx.Err() == nil {
		if err := s.control.Acquire(c.Client); err != nil {
			return nil, err
		}
	}
	if c.Script.IsStop() {
		ctx = context.WithoutCancel(ctx)
	}
	return s.interp.Start(ctx, c.Request), nil
}

// Execute is Start, and returns when the command has ended. The error is an *api.Error.
func (s *Supervisor) Execute(ctx context.Context, c Command) (api.Result, error) {
	job, err := s.Start(ctx, c)
	if err != nil {
		return api.Result{}, err
	}
	return job.Wait()
}

// user is the client whose job or motion is under way, or nil.
func (s *Supervisor) user() *api.Client {
	if client := s.interp.User(); client != nil {
		return client
	}
	if m := s.core.Motion(); m != nil && m.Client != interp.Cell {
		return &m.Client
	}
	return nil
}

// Keeps reports whether a client has kept control.
func (s *Supervisor) Keeps(client api.Client) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.control.Keeps(client)
}

// Release takes control from a client, and stops whatever it has set going.
func (s *Supervisor) Release(client api.Client) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.control.Release(client)
	s.interp.Dismiss(client)
	if s.stream.client.ID == client.ID {
		s.stream.setpoints = nil
	}
	for _, m := range s.core.Motions() {
		if m.Client.ID == client.ID {
			s.core.Release(m)
		}
	}
}

// NewLease starts a lease from a Status.Time. One that is too old fails the command that uses it.
func (s *Supervisor) NewLease(stamp float64) *authority.Lease {
	s.mu.Lock()
	defer s.mu.Unlock()
	return authority.NewLease(s.core.Now.Time, stamp)
}

// Renew extends a lease from a newer Status.Time. A lease that has run out stays so.
func (s *Supervisor) Renew(lease *authority.Lease, stamp float64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch now := s.core.Now.Time; {
	case lease.Expired(now):
		return api.Coded(api.CodeStale, s.core.RefusalFor(safety.LeaseExpired))
	case !authority.Recent(now, stamp):
		return s.core.RefusalFor(safety.StaleCommand)
	case lease.Extend(now, stamp):
		s.core.Renew(lease)
	}
	return nil
}

// Check finds what is wrong with a program's text, stored or not, and moves nothing. Its
// paths are tried from where the arm stands. The report says how much of a sound program could be checked.
func (s *Supervisor) Check(ctx context.Context, name, source string) (report string, problems []*api.Error) {
	return s.interp.CheckProgram(ctx, name, source)
}

// SaveProgram stores a program's text, even one that is not yet right. A program that is
// running goes on as it was.
func (s *Supervisor) SaveProgram(client api.Client, name, source string) error {
	s.mu.Lock()
	err := s.control.Authorize(client)
	s.mu.Unlock()
	if err == nil {
		err = s.Store().Programs.Put(name, source)
	}
	if err != nil {
		return api.AsError(err)
	}
	return nil
}
