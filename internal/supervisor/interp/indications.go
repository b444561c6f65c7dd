package interp

import "armd/internal/safety"

// Indications is what a PLC is told of programs.
func (in *Interpreter) Indications() (all safety.Indications) {
	if j := in.active; j != nil && j.at.program != "" && !j.givenUp() {
		return all.With(safety.Running, !j.ticket.Paused()).With(safety.Paused, j.ticket.Paused())
	}
	return all.With(safety.Failed, in.programError != "")
}
