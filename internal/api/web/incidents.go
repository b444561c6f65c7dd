package web

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"path"

	"github.com/danielgtaylor/huma/v2"

	"armd/internal/supervisor/incident"
)

// IncidentList is the records of past faults, newest first.
type IncidentList struct {
	Incidents []incident.Summary `json:"incidents" doc:"The recorded incidents."`
}

type incidentPath struct {
	ID string `path:"id" doc:"An incident's id, its serial number, or \"last\""`
}

type incidentFilePath struct {
	ID   string `path:"id" doc:"An incident's id, its serial number, or \"last\""`
	File string `path:"file" doc:"One of the incident's files" example:"trace.csv"`
}

var incidentFileTypes = map[string]string{".json": "application/json", ".csv": "text/csv", ".log": "text/plain"}

func (s *Server) routeIncidents(routes huma.API) {
	route(routes, operation(http.MethodGet, "/incidents", "list-incidents", "List the records of past faults"), inTurn(s.computing, s.listIncidents))
	route(routes, operation(http.MethodGet, "/incidents/{id}", "get-incident", "Read an incident's summary"), s.getIncident)
	route(routes, operation(http.MethodGet, "/incidents/{id}/{file}", "get-incident-file", "Download an incident's trace, frames or summary"), s.getIncidentFile)
}

func (s *Server) listIncidents(context.Context, *struct{}) (*body[IncidentList], error) {
	summaries, err := s.incidents.List()
	for i := range summaries {
		summaries[i].Configuration = ""
	}
	return answer(IncidentList{summaries}), err
}

func (s *Server) getIncident(_ context.Context, in *incidentPath) (*body[incident.Summary], error) {
	summary, err := s.incidents.Get(in.ID)
	return answer(summary), err
}

func (s *Server) getIncidentFile(_ context.Context, in *incidentFilePath) (*huma.StreamResponse, error) {
	file, err := s.incidents.Open(in.ID, in.File)
	if err != nil {
		return nil, err
	}
	return &huma.StreamResponse{Body: func(ctx huma.Context) {
		defer file.Close()
		ctx.SetHeader("Content-Type", incidentFileTypes[path.Ext(in.File)])
		ctx.SetHeader("Content-Disposition", fmt.Sprintf("attachment; filename=%q", in.File))
		_, _ = io.Copy(ctx.BodyWriter(), file) // a failure here is the client leaving
	}}, nil
}
