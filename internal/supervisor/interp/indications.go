package interp

import (
	"armd/internal/api"
	"armd/internal/safety"
)

// Indications is what a PLC is told of programs.
func (in *Interpreter) Indications() (all safety.Indications) {
	if j := in.active; j != nil && j.playing != "" && !j.givenUp() {
		return all.With(safety.Running, !j.ticket.Paused()).With(safety.Paused, j.ticket.Paused())
	}
	end := in.ProgramEnd()
	return all.With(safety.Paused, in.interrupted != nil).With(safety.Failed, end != nil && end.Outcome == api.ProgramFailed)
}
