package supervisor

import "armd/internal/supervisor/interp"

// Registers are the values that scripts share with a PLC. Using them never delays the pump or a stop.
func (s *Supervisor) Registers() *interp.Registers { return &s.interp.Registers }
