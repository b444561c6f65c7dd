package authority

import "time"

// LeaseTime is how long a lease outlasts the newest status that its holder has seen.
const LeaseTime = 190 * time.Millisecond

// A Lease lets motion run only while a client keeps showing that it is there. The client
// echoes the time of the newest status that it has seen, so a renewal that was delayed on
// its way is worth nothing, and the core itself times the end. A nil Lease never ends.
type Lease struct {
	deadline time.Duration // on the core's clock
}

// NewLease starts a lease from a Status.Time. One from a stamp that is not Recent has run out.
func NewLease(now time.Duration, stamp float64) *Lease {
	l := new(Lease)
	l.Extend(now, stamp)
	return l
}

// Recent reports a stamp that a status has carried within the last LeaseTime.
func Recent(now time.Duration, stamp float64) bool {
	const rounding = 1e-6
	age := now.Seconds() - stamp
	return age > -rounding && age < LeaseTime.Seconds()
}

// Extend moves the end of the lease on from a newer stamp, and reports whether it has.
func (l *Lease) Extend(now time.Duration, stamp float64) bool {
	deadline := time.Duration(stamp*1e9+0.5) + LeaseTime
	if !Recent(now, stamp) || deadline <= l.deadline {
		return false
	}
	l.deadline = deadline
	return true
}

// Expired reports whether the lease has run out.
func (l *Lease) Expired(now time.Duration) bool { return l != nil && now >= l.deadline }

// End is the deadline for the core, which is zero without a lease.
func (l *Lease) End() time.Duration {
	if l == nil {
		return 0
	}
	return l.deadline
}
