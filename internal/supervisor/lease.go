package supervisor

import (
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/safety"
)

// LeaseTime is how long a lease outlasts the newest status that its holder has seen.
const LeaseTime = 190 * time.Millisecond

// A Lease lets motion run only while a client keeps showing that it is there. The client
// echoes the time of the newest status that it has seen, so a renewal that was delayed on
// its way is worth nothing, and the core itself times the end.
type Lease struct {
	s        *Supervisor
	deadline time.Duration // on the core's clock
}

// NewLease starts a lease from a Status.Time. One that is too old fails the request that uses it.
func (s *Supervisor) NewLease(stamp float64) *Lease {
	s.mu.Lock()
	defer s.mu.Unlock()
	deadline, _ := s.deadlineFrom(stamp)
	return &Lease{s, deadline}
}

// Renew extends the lease from a newer Status.Time. A lease that has run out stays so.
func (l *Lease) Renew(stamp float64) error {
	s := l.s
	s.mu.Lock()
	defer s.mu.Unlock()
	if l.expired() {
		return api.Errorf(api.CodeStale, "%s", s.refusalFor(safety.LeaseExpired))
	}
	deadline, err := s.deadlineFrom(stamp)
	if deadline <= l.deadline {
		return err
	}
	l.deadline = deadline
	for _, m := range s.motions {
		if m.lease == l {
			s.send(&control.Command{Op: control.Renew, Motion: m.id, Deadline: deadline})
		}
	}
	return nil
}

func (l *Lease) expired() bool { return l.s.now.Time >= l.deadline }

// end is the deadline for the core, which is zero without a lease.
func (l *Lease) end() time.Duration {
	if l == nil {
		return 0
	}
	return l.deadline
}

// deadlineFrom refuses a stamp that is too old, or that no status has carried yet.
func (s *Supervisor) deadlineFrom(stamp float64) (time.Duration, error) {
	const rounding = 1e-6
	if age := s.now.Time.Seconds() - stamp; !(age > -rounding && age < LeaseTime.Seconds()) {
		return 0, s.refusalFor(safety.StaleCommand)
	}
	return seconds(stamp) + LeaseTime, nil
}
