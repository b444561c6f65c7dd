package api

import (
	"errors"
	"fmt"
)

// A Code says in a stable word why a line or request failed.
type Code string

// The codes.
const (
	CodeSyntax    Code = "syntax"     // the text cannot be read, or does not suit this robot
	CodeNotFound  Code = "not_found"  // no point, frame, tool, program or signal has that name
	CodeExists    Code = "exists"     // the name is taken
	CodeDamaged   Code = "damaged"    // a stored file cannot be read, and is left as it is
	CodeStorage   Code = "storage"    // the state folder cannot be written
	CodeInControl Code = "in_control" // another client has control
	CodeBusy      Code = "busy"       // this client is running something else
	CodeStale     Code = "stale"      // the command or its lease is too old
	CodeRefused   Code = "refused"    // the arm's state does not allow it
	CodePath      Code = "path"       // the target or the way to it is out of bounds
	CodeStopped   Code = "stopped"    // a stop cut it short
	CodeFault     Code = "fault"      // a fault arose while it ran
	CodeExpect    Code = "expect"     // an expectation was not met
	CodeFailed    Code = "failed"     // a program gave up with the line "fail"
	CodeTimeout   Code = "timeout"    // what it waited for did not come
	CodeOffline   Code = "offline"    // the core does not answer
)

// Error is a failure with a stable code and a sentence for the operator.
type Error struct {
	Code    Code   `json:"code" doc:"A stable name for the kind of failure."`
	Message string `json:"message" doc:"The failure as a sentence, with the way out."`
	Line    int    `json:"line,omitempty" doc:"The line that failed, from 1, in the script or in the program."`
	Program string `json:"program,omitempty" doc:"The stored program that holds that line."`
	// ScriptLine is the line of the request's own script that failed, or that led to Program.
	ScriptLine int `json:"-"`
	// Calls is the chain of calls that led to Line, if that is in a stored program.
	Calls Calls `json:"-"`
}

// Error gives the sentence, after its place if that is in a stored program.
func (e *Error) Error() string {
	if e.Program == "" {
		return e.Message
	}
	return fmt.Sprintf("program %s, line %d: %s", e.Program, e.Line, e.Message)
}

// Errorf returns an *Error.
func Errorf(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Coded gives another package's error a code. It keeps nil.
func Coded(code Code, err error) error {
	if err == nil {
		return nil
	}
	return Errorf(code, "%v", err)
}

// Error lets a code be the cause that another package's error wraps.
func (c Code) Error() string { return string(c) }

// AsError gives any error its code. One that wraps none is a failure of the disk.
func AsError(err error) *Error {
	if coded, ok := errors.AsType[*Error](err); ok {
		return coded
	}
	code, ok := errors.AsType[Code](err)
	if !ok {
		code = CodeStorage
	}
	return &Error{Code: code, Message: err.Error()}
}
