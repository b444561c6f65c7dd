package setup

import (
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/supervisor/store"
)

// remember stores where the arm is parked when it is switched off, and withdraws that when
// it is switched on. So a position is never left over from before a crash.
func (s *Setup) remember() {
	s.outdated = s.outdated || s.Core.Now.Phase.Powered()
	switch {
	case s.Simulated || s.busy.Load():
		return
	case s.Core.Now.Phase.Powered() && s.parked != nil:
		s.parked = nil
	case s.outdated && s.Core.Now.Phase == safety.Disabled && s.KnownPosition() != nil:
		s.parked, s.outdated = s.KnownPosition()[:len(s.Catalog.Cell.Robot.Joints)], false
	default:
		return
	}
	parked := store.Parked{Robot: s.Catalog.Cell.Robot.Name, Joints: s.parked}
	s.busy.Store(true)
	s.writing.Go(func() {
		// A failure costs a check at the next start, or a reset; it must not stop the arm now.
		_ = s.Catalog.Store.SetParked(parked)
		s.busy.Store(false)
	})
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
