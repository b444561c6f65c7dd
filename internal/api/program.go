package api

import (
	"fmt"
	"strings"
)

// Programs is what a status says of stored programs, beyond the one that runs.
type Programs struct {
	Interrupted *Interruption `json:"interrupted" doc:"The program that a stop cut short, and with which resume would go on; or null."`
	ProgramEnd  *ProgramEnd   `json:"program_end" doc:"How the last program ended, until the next starts; or null."`
	Variables   []Variable    `json:"variables" doc:"The variables of scripts, in the order of their names."`
	Printed     []string      `json:"printed" doc:"The last ten lines that programs have printed, oldest first."`
}

// A ProgramLine is one line of a stored program.
type ProgramLine struct {
	Program string `json:"program" doc:"The program's name."`
	Line    int    `json:"line" doc:"From 1."`
	Text    string `json:"text" doc:"The line as it was typed."`
}

// Calls is a chain of calls, from the program that was played to the line in hand.
type Calls []ProgramLine

// String gives the chain as in "shift line 4 → palletise line 12".
func (c Calls) String() string {
	places := make([]string, len(c))
	for i, call := range c {
		places[i] = fmt.Sprintf("%s line %d", call.Program, call.Line)
	}
	return strings.Join(places, " → ")
}

// An Interruption is the place that a program keeps after a stop.
type Interruption struct {
	Name  string `json:"name" doc:"The program that was played."`
	Calls Calls  `json:"calls" doc:"The chain of calls, outermost first. The last is the line at which it goes on."`
}

// The ways in which a program ends.
const (
	ProgramFinished    = "finished"
	ProgramFailed      = "failed"
	ProgramInterrupted = "interrupted"
)

// A ProgramEnd says how a program ended.
type ProgramEnd struct {
	Name    string `json:"name" doc:"The program that was played."`
	Outcome string `json:"outcome" enum:"finished,failed,interrupted" doc:"It is interrupted by a stop or a fault, and fails by a line of its own."`
	Code    string `json:"code" doc:"The failure's stable code; empty if it finished."`
	Message string `json:"message" doc:"The cause as a sentence; empty if it finished."`
	Calls   Calls  `json:"calls" doc:"The chain of calls to its last line, outermost first."`
}

// String says it in one line.
func (e *ProgramEnd) String() string {
	switch e.Outcome {
	case ProgramFinished:
		return e.Name + " finished"
	case ProgramInterrupted:
		return fmt.Sprintf("%s was interrupted at %s: %s", e.Name, e.Calls, e.Message)
	}
	return fmt.Sprintf("%s failed at %s: %s", e.Name, e.Calls, e.Message)
}

// A Variable is a named value of scripts.
type Variable struct {
	Name  string  `json:"name" doc:"As in scripts."`
	Value float64 `json:"value" doc:"In SI units. True is 1 and false is 0."`
	Unit  string  `json:"unit" doc:"Its SI unit, such as m or rad/s; empty for a plain number or a percentage."`
	Text  string  `json:"text" doc:"The value as a person would type it, such as 120mm."`
	Kept  bool    `json:"kept" doc:"It survives a restart."`
}
