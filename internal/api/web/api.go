package web

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"armd/internal/api"
	"armd/internal/format/text"
	"armd/internal/version"
)

// routeAPI registers the routes, from whose types huma makes the OpenAPI document.
func (s *Server) routeAPI() *huma.OpenAPI {
	config := huma.DefaultConfig("armd", version.Current().Version)
	config.Info.Description = "A real-time motion controller for robot arms. Units are metres, radians and seconds."
	config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", nil // its viewer comes from the internet
	config.Formats = map[string]huma.Format{"application/json": {Marshal: huma.DefaultJSONFormat.Marshal, Unmarshal: unmarshalText}}
	config.Components.Schemas = huma.NewMapRegistry("#/components/schemas/", schemaName)
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{
		"token": {Type: "http", Scheme: "bearer", Description: "Needed over TCP, but not on the control socket."},
	}
	config.Security = []map[string][]string{{"token": {}}}

	routes := humago.New(s.routes, config)
	s.routeCommands(routes)
	s.routeStream(routes)
	s.routeTrajectory(routes)
	s.routeKinematics(routes)
	s.routePoints(routes)
	s.routePrograms(routes)
	s.routeIncidents(routes)
	s.routeBackup(routes)

	// huma has no tag for an object that may be null.
	status := config.Components.Schemas.Map()["Status"].Properties
	for _, key := range []string{"control", "program", "interrupted", "program_end"} {
		object := *config.Components.Schemas.SchemaFromRef(status[key].Ref)
		object.Description, object.Nullable = status[key].Description, true
		status[key] = &object
	}
	return routes.OpenAPI()
}

// OpenAPI is the document that a server answers with at /openapi.json.
func OpenAPI() *huma.OpenAPI { return (&Server{routes: http.NewServeMux()}).routeAPI() }

// schemaNames are for the types whose names say too little without their package.
var schemaNames = map[string]string{"Summary": "Incident", "Request": "StreamRequest", "Event": "StreamEvent"}

func schemaName(t reflect.Type, hint string) string {
	name := huma.DefaultSchemaNamer(t, hint)
	return cmp.Or(schemaNames[name], name)
}

// unmarshalText reads a body as armd reads a file, so one that was saved with a byte order mark will do.
func unmarshalText(data []byte, value any) error {
	decoded, err := text.Decode(data)
	if err != nil {
		return err
	}
	return json.Unmarshal([]byte(decoded), value)
}

func operation(method, path, id, summary string) huma.Operation {
	return huma.Operation{
		Method: method, Path: api.Prefix + path, OperationID: id, Summary: summary,
		MaxBodyBytes: maxMessageBytes, BodyReadTimeout: readTimeout,
	}
}

// route registers a handler, and turns its errors into Problems.
func route[In, Out any](routes huma.API, op huma.Operation, handler func(context.Context, *In) (*Out, error)) {
	if op.Method != http.MethodGet {
		op.Parameters = append(op.Parameters, &huma.Param{
			Name: api.ClientHeader, In: "header", Schema: &huma.Schema{Type: huma.TypeString},
			Description: "A name for this client, or the id of its stream. Requests from one address under one name share control.",
		})
	}
	huma.Register(routes, op, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handler(ctx, in)
		if err != nil {
			return nil, problemOf(err)
		}
		return out, nil
	})
}

// inTurn lets a handler that takes long run only with a place, so that no number of such requests can starve a stop.
func inTurn[In, Out any](places quota, handler func(context.Context, *In) (*Out, error)) func(context.Context, *In) (*Out, error) {
	return func(ctx context.Context, in *In) (*Out, error) {
		select {
		case places <- struct{}{}:
			defer places.give()
			return handler(ctx, in)
		case <-ctx.Done():
			return nil, api.Errorf(api.CodeStopped, "the request was cancelled")
		}
	}
}

// body is a request or a response that is nothing but its body.
type body[T any] struct{ Body T }

func answer[T any](value T) *body[T] { return &body[T]{value} }
