package setup

import (
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/supervisor/store"
)

// remember stores where the arm is parked when it is switched off, and withdraws that when
// it is switched on. So a position is never left over from before a crash.
func (s *Setup) remember() {
	now := &s.Core.Now
	s.outdated = s.outdated || now.Phase.Powered()
	s.displaced = s.displaced || now.Cause.Reason == safety.MovedWhileOff
	switch {
	case s.Simulated || s.busy.Load():
		return
	case now.Phase.Powered() && s.parked != nil:
		s.parked = nil
	case !s.outdated && !s.displaced, now.Phase != safety.Disabled, s.KnownPosition() == nil:
		return
	case s.outdated:
		s.parked, s.outdated, s.displaced = s.KnownPosition()[:len(s.Catalog.Cell.Robot.Joints)], false, false
	default:
		s.parked, s.displaced = s.accepted(), false
	}
	parked := store.Parked{Robot: s.Catalog.Cell.Robot.Name, Joints: s.parked}
	s.busy.Store(true)
	s.writing.Go(func() {
		// A failure costs a check at the next start, or a reset; it must not stop the arm now.
		_ = s.Catalog.Store.SetParked(parked)
		s.busy.Store(false)
	})
}

// accepted is where the arm is parked after the reset of moved_while_off. No reset accepts a joint that reads
// a whole turn off, so that one keeps its old place.
func (s *Setup) accepted() []float64 {
	joints := s.Catalog.Cell.Robot.Joints
	q := s.KnownPosition()[:len(joints)]
	for j, before := range s.parked {
		if safety.TurnedWhole(&joints[j], q[j]-before) {
			q[j] = before
		}
	}
	return q
}

// KnownPosition is where the arm stands, or nil if the encoders cannot tell.
func (s *Setup) KnownPosition() *kin.Joints {
	switch {
	case !s.Core.Now.Referenced || !s.EncodersValid():
		return nil
	case s.Core.Now.Phase.Powered():
		return new(s.Core.Now.Target)
	}
	return new(s.Core.Now.Actual)
}

// EncodersValid reports whether every joint's position can be trusted.
func (s *Setup) EncodersValid() bool {
	for i := range s.Catalog.Cell.Robot.Joints {
		if !s.Core.Now.Drives[i].Valid {
			return false
		}
	}
	return true
}
