package web

import (
	"context"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"armd/internal/api"
	"armd/internal/script"
	"armd/internal/supervisor"
)

// stopPatience is how long the answer to a stop waits for the arm to rest.
const stopPatience = time.Minute

func (s *Server) routeCommands(routes huma.API) {
	route(routes, operation(http.MethodGet, "/status", "get-status", "Read the status"), s.getStatus)
	route(routes, operation(http.MethodPost, "/command", "run-command", "Run one script line to its end; leaving early stops its motion"), s.runCommand)
	route(routes, operation(http.MethodPost, "/stop", "stop", "Stop the arm, whoever has control; no limit holds this up"), s.stop)
}

func (s *Server) getStatus(context.Context, *struct{}) (*body[api.Status], error) {
	return answer(s.cell.Status()), nil
}

func (s *Server) runCommand(ctx context.Context, in *body[api.Command]) (*body[api.Result], error) {
	statement, err := parseLine(in.Body.Command)
	if err != nil {
		return nil, err
	}
	client := s.clientOf(ctx)
	// Two nameless requests may be two people, and one must not wrest a jog from the other.
	if _, jog := statement.(script.Jog); jog && givenName(ctx) == "" {
		client = s.newClient(ctx, "")
	}
	result, err := s.execute(ctx, statement, supervisor.Request{Client: client, Script: in.Body.Command})
	return answer(result), err
}

func (s *Server) stop(ctx context.Context, _ *struct{}) (*body[api.Result], error) {
	return s.runCommand(ctx, answer(api.Command{Command: string(script.Stop)}))
}

// execute runs a parsed line. A stop is carried out even if its sender has already gone.
func (s *Server) execute(ctx context.Context, statement script.Statement, request supervisor.Request) (api.Result, error) {
	if isStop(statement) {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), stopPatience)
		defer cancel()
	}
	result, err := s.cell.Execute(ctx, request)
	if err == nil {
		return api.Result{Output: result.Output, Notes: result.Notes}, nil
	}
	problem := problemOf(err)
	if problem.Program == "" {
		problem.Line = 0 // there is only one
	}
	return api.Result{Output: result.Output, Notes: result.Notes}, problem
}

// parseLine insists on exactly one command.
func parseLine(text string) (script.Statement, error) {
	syntax := func(message string) error {
		return problemf(http.StatusBadRequest, string(api.CodeSyntax), "%s", message)
	}
	lines, errs := script.Parse(text)
	if len(errs) > 0 {
		return nil, syntax(errs[0].Message)
	}
	if len(lines) == 0 {
		return nil, syntax(`the command is empty: give one script line, such as "enable"`)
	}
	if _, block := lines[0].Statement.(script.Repeat); block || len(lines) > 1 {
		return nil, syntax("a command is one line: store several as a program, and play it")
	}
	return lines[0].Statement, nil
}

// isStop reports a line that can only bring the arm to rest.
func isStop(statement script.Statement) bool {
	switch st := statement.(type) {
	case script.Verb:
		return st == script.Stop || st == script.Disable || st == script.Pause
	case script.SimSwitch:
		return st.Switch == "estop" && st.On
	}
	return false
}

// takesControl reports a line after which a stream keeps control. The others stop, look, or work the simulator.
func takesControl(statement script.Statement) bool {
	switch statement.(type) {
	case script.List, script.Show, script.Check, script.Expect, script.Wait, script.WaitRest, script.WaitInput,
		script.SimSwitch, script.SimFault, script.SimStall, script.Malformed:
		return false
	}
	return !isStop(statement) && statement != script.Where
}
