package web

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"armd/internal/supervisor"
	"armd/internal/supervisor/incident"
)

// A Problem is the body of every error: a stable code for programs, and a sentence for people.
type Problem struct {
	Code    string `json:"code" example:"in_control"`
	Message string `json:"message"`
	Line    int    `json:"line,omitempty" doc:"The line at fault, from 1, in the text that was checked or in the program"`
	Program string `json:"program,omitempty" doc:"The stored program that holds that line"`

	status int
}

func (p *Problem) Error() string { return p.Message }

// GetStatus gives the HTTP status.
func (p *Problem) GetStatus() int { return p.status }

func (p *Problem) write(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(p.status)
	_ = huma.DefaultJSONFormat.Marshal(w, p) // a failure here is the client leaving
}

func problemf(status int, code, format string, args ...any) *Problem {
	return &Problem{status: status, Code: code, Message: fmt.Sprintf(format, args...)}
}

// invalidf is for a request that is well formed, but asks for something senseless.
func invalidf(format string, args ...any) *Problem {
	return problemf(http.StatusUnprocessableEntity, "invalid", format, args...)
}

// statuses lists the supervisor's codes that are not a conflict with the cell's state.
var statuses = map[supervisor.Code]int{
	supervisor.CodeSyntax:   http.StatusBadRequest,
	supervisor.CodeNotFound: http.StatusNotFound,
	supervisor.CodePath:     http.StatusUnprocessableEntity,
	supervisor.CodeStorage:  http.StatusInsufficientStorage,
	supervisor.CodeOffline:  http.StatusServiceUnavailable,
}

// problemOf words any error of a handler.
func problemOf(err error) *Problem {
	if problem, ok := errors.AsType[*Problem](err); ok || err == nil {
		return problem
	}
	if errors.Is(err, incident.ErrNotFound) {
		return problemf(http.StatusNotFound, string(supervisor.CodeNotFound), "%v", err)
	}
	coded := supervisor.AsError(err)
	status, listed := statuses[coded.Code]
	if !listed {
		status = http.StatusConflict
	}
	return &Problem{Code: string(coded.Code), Message: coded.Error(), Line: coded.Line, Program: coded.Program, status: status}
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
		problemf(http.StatusNotFound, "no_route", "there is nothing at %.80q: /openapi.json lists the routes", r.URL.Path).write(w)
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	problemf(http.StatusMethodNotAllowed, "wrong_method", "%.80q takes %s", r.URL.Path, strings.Join(allowed, " or ")).write(w)
}
