package web

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"armd/internal/api"
	"armd/internal/format/text"
	"armd/internal/supervisor/incident"
)

func writeProblem(w http.ResponseWriter, p *api.Problem) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(p.HTTPStatus)
	_ = huma.DefaultJSONFormat.Marshal(w, p) // a failure here is the client leaving
}

func problemf(status int, code, format string, args ...any) *api.Problem {
	return &api.Problem{HTTPStatus: status, Code: code, Message: fmt.Sprintf(format, args...)}
}

// invalidf is for a request that is well formed, but asks for something senseless.
func invalidf(format string, args ...any) *api.Problem {
	return problemf(http.StatusUnprocessableEntity, "invalid", format, args...)
}

// statuses lists the supervisor's codes that are not a conflict with the cell's state.
var statuses = map[api.Code]int{
	api.CodeSyntax:   http.StatusBadRequest,
	api.CodeNotFound: http.StatusNotFound,
	api.CodePath:     http.StatusUnprocessableEntity,
	api.CodeStorage:  http.StatusInsufficientStorage,
	api.CodeOffline:  http.StatusServiceUnavailable,
}

// problemOf words any error of a handler.
func problemOf(err error) *api.Problem {
	if problem, ok := errors.AsType[*api.Problem](err); ok || err == nil {
		return problem
	}
	if errors.Is(err, incident.ErrNotFound) {
		return problemf(http.StatusNotFound, string(api.CodeNotFound), "%v", err)
	}
	coded := api.AsError(err)
	status, listed := statuses[coded.Code]
	if !listed {
		status = http.StatusConflict
	}
	return &api.Problem{Code: string(coded.Code), Message: coded.Error(), Line: coded.Line, Program: coded.Program, HTTPStatus: status}
}

// libraryCodes names the failures that huma finds before a handler runs.
var libraryCodes = map[int]string{
	http.StatusRequestTimeout:        "timeout",
	http.StatusRequestEntityTooLarge: "too_large",
}

// These settings of huma's are global.
func init() {
	huma.DefaultArrayNullable = false
	huma.NewError = func(status int, message string, causes ...error) huma.StatusError {
		var details []string
		for _, cause := range causes[:min(len(causes), 3)] {
			if detail, ok := errors.AsType[*huma.ErrorDetail](cause); ok {
				if word, quoted := detail.Value.(string); quoted && text.IsNumber(word) && strings.HasPrefix(detail.Message, "expected number") {
					detail.Message = "this is a number in quotes: leave them out"
				}
				details = append(details, fmt.Sprintf("%.80s: %.200s", detail.Location, detail.Message))
			}
		}
		if details != nil {
			message = strings.Join(details, "; ") + "; /openapi.json describes the request"
		}
		if status == http.StatusRequestEntityTooLarge {
			message = fmt.Sprintf("the body is too large: the most is %d KiB, or %d MiB for a program", maxMessageBytes>>10, maxProgramBytes>>20)
		}
		code, listed := libraryCodes[status]
		if !listed {
			code = "invalid"
		}
		return problemf(status, code, "%s", message)
	}
}

// noRoute tells a wrong method from a wrong path.
func (s *Server) noRoute(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if _, pattern := s.routes.Handler(&http.Request{Method: method, URL: r.URL}); pattern != "/" {
			allowed = append(allowed, method)
		}
	}
	if allowed == nil {
		writeProblem(w, problemf(http.StatusNotFound, "no_route", "there is nothing at %.80q: /openapi.json lists the routes", r.URL.Path))
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	writeProblem(w, problemf(http.StatusMethodNotAllowed, "wrong_method", "%.80q takes %s", r.URL.Path, strings.Join(allowed, " or ")))
}
