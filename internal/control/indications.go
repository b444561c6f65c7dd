package control

import "armd/internal/safety"

// hearOfProgram takes what every command says of the program. One from before a stop is out of date.
func (c *Core) hearOfProgram(command *Command) {
	if command.Issued >= c.stoppedAt {
		c.program, c.programAt = command.Program, command.Issued
	}
}

// indicate works out what a PLC is told. The core knows of every stop first, so no output
// says that a program runs after one, whatever has become of the supervisor.
func (c *Core) indicate() {
	s := &c.status
	fault := s.Cause.Reason.IsFault()
	current := c.programAt >= c.stoppedAt && c.unheard <= c.cfg.Safety.SupervisorTimeout
	s.Indications = safety.Indications(0).
		With(safety.Enabled, s.Phase.Powered() && s.Phase != safety.Enabling).
		With(safety.Running, c.program.Has(safety.Running) && current && !fault && s.Phase != safety.Stopping && s.Phase != safety.Disabling).
		With(safety.Paused, c.program.Has(safety.Paused)).
		With(safety.InFault, fault).
		With(safety.Automatic, s.Mode == safety.Auto).
		With(safety.Failed, c.program.Has(safety.Failed))
	s.Outputs = c.cfg.Safety.Wiring.Indicate(s.Outputs, s.Indications)
}
