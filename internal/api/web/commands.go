package web

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"armd/internal/api"
	"armd/internal/script"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
)

func (s *Server) routeCommands(routes huma.API) {
	route(routes, operation(http.MethodGet, "/status", "get-status", "Read the status"), s.getStatus)
	route(routes, operation(http.MethodPost, "/command", "run-command", "Run one script line to its end; leaving early stops its motion"), s.runCommand)
	route(routes, operation(http.MethodPost, "/stop", "stop", "Stop the arm, whoever has control; no limit holds this up"), s.stop)
}

func (s *Server) getStatus(context.Context, *struct{}) (*body[api.Status], error) {
	return answer(s.cell.Status()), nil
}

func (s *Server) stop(ctx context.Context, _ *struct{}) (*body[api.Result], error) {
	return s.runCommand(ctx, answer(api.Command{Command: string(script.Stop)}))
}

func (s *Server) runCommand(ctx context.Context, in *body[api.Command]) (*body[api.Result], error) {
	line, err := interp.ParseLine(in.Body.Command)
	if err != nil {
		return nil, err
	}
	request := interp.Request{Client: s.clientOf(ctx), Script: line, Receipt: receiptOf(ctx)}
	// Two nameless requests may be two people, and one must not wrest a jog from the other.
	if line.IsJog() && givenName(ctx) == "" {
		request.Client = s.newClient(ctx, "")
	}
	result, err := s.cell.Execute(ctx, supervisor.Command{Request: request})
	return answer(result), lineProblem(err)
}

// lineProblem words the failure of a lone line, whose number would say nothing. It keeps nil.
func lineProblem(err error) error {
	if err == nil {
		return nil
	}
	problem := problemOf(err)
	if problem.Program == "" {
		problem.Line = 0
	}
	return problem
}
