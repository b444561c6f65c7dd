package supervisor

import (
	"armd/internal/api"
	"armd/internal/supervisor/interp"
	"armd/internal/supervisor/store"
)

// Registers are the values that scripts share with a PLC. Using them never delays the pump or a stop.
func (s *Supervisor) Registers() *interp.Registers { return &s.interp.Registers }

// ProgramEnd says how the last program ended, or is nil. Each end is a new value. It never waits.
func (s *Supervisor) ProgramEnd() *api.ProgramEnd { return s.interp.ProgramEnd() }

// FollowFrame gives a stored point where its frame, if it has one, has taken it.
func (s *Supervisor) FollowFrame(name string, point store.Point) (store.Point, error) {
	return s.catalog.Follow(name, point)
}
