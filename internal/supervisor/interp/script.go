package interp

import (
	"slices"

	"armd/internal/api"
	"armd/internal/script"
)

// Parse reads a script by the table of lines.
func Parse(source string) ([]script.Line, []*script.Error) { return script.Parse(source, grammar) }

// A Script is the lines of a request, which have been read and found well formed.
type Script struct{ lines []script.Line }

// ParseScript reads any number of lines, as a dry run has them. The error is an *api.Error.
func ParseScript(source string) (Script, error) {
	lines, errs := Parse(source)
	if len(errs) > 0 {
		return Script{}, &api.Error{Code: api.CodeSyntax, Message: errs[0].Message, Line: errs[0].Line, ScriptLine: errs[0].Line}
	}
	return Script{lines}, nil
}

// ParseLine reads exactly one command, which is all that a client may give at once.
func ParseLine(text string) (Script, error) {
	s, err := ParseScript(text)
	switch {
	case err != nil:
		return s, api.Coded(api.CodeSyntax, err)
	case len(s.lines) == 0:
		return s, api.Errorf(api.CodeSyntax, `the command is empty: give one script line, such as "enable"`)
	case s.lone() == nil:
		return s, api.Errorf(api.CodeSyntax, "a command is one line: store several as a program, and play it")
	}
	return s, nil
}

// lone is the statement of a script that is one line and no block, or nil.
func (s Script) lone() script.Statement {
	if len(s.lines) != 1 || script.Blocks(s.lines[0].Statement) != nil {
		return nil
	}
	return s.lines[0].Statement
}

// IsStop reports one line that can only bring the arm to rest.
func (s Script) IsStop() bool {
	return handlerOf(s.lone()).access == stops || s.lone() == script.SimSwitch{Switch: "estop", On: true}
}

// EndsMotion reports a lone "stop" or "disable".
func (s Script) EndsMotion() bool { return s.lone() == script.Stop || s.lone() == script.Disable }

// IsJog reports a lone jog, or guiding, which is held like one.
func (s Script) IsJog() bool {
	_, jog := s.lone().(script.Jog)
	_, guide := s.lone().(script.Guide)
	computed, _ := s.lone().(script.Computed)
	return jog || guide || computed.Command == "jog" || computed.Command == "guide"
}

// NeedsControl reports a script with a line that does more than stop, look or work the simulator.
func (s Script) NeedsControl() bool {
	return slices.ContainsFunc(s.lines, func(line script.Line) bool { return handlerOf(line.Statement).access >= changes })
}

func (s Script) steers() bool { return handlerOf(s.lone()).steers }
