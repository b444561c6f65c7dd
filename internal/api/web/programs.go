package web

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"armd/internal/api"
	"armd/internal/format/text"
	"armd/internal/script"
)

// ProgramName is a stored program, without its text.
type ProgramName struct {
	Name string `json:"name" doc:"The program's name."`
}

// ProgramList is the stored programs, in the order of their names.
type ProgramList struct {
	Programs   []ProgramName `json:"programs" doc:"The programs, in the order of their names."`
	Unreadable []Unreadable  `json:"unreadable" doc:"The program files that cannot be read."`
}

type programUpload struct {
	Name string `path:"name" doc:"The name under which it is stored."`
	Body api.ProgramText
}

func (s *Server) routePrograms(routes huma.API) {
	save := operation(http.MethodPut, "/programs/{name}", "save-program", "Store a program, even an unfinished one; it is checked when played")
	check := operation(http.MethodPost, "/check-program", "check-program", "Check a program's text, and move nothing; the first fault is the error")
	rehearse := operation(http.MethodPost, "/rehearse-program", "rehearse-program", "Check a program's text likewise, and say in notes how much of it could be checked")
	save.MaxBodyBytes, check.MaxBodyBytes, rehearse.MaxBodyBytes = maxProgramBytes, maxProgramBytes, maxProgramBytes

	route(routes, operation(http.MethodGet, "/programs", "list-programs", "List the stored programs"), inTurn(s.computing, s.listPrograms))
	route(routes, operation(http.MethodGet, "/programs/{name}", "get-program", "Read a program"), inTurn(s.computing, s.getProgram))
	route(routes, save, s.saveProgram)
	s.routeUpkeep(routes, script.Program)
	route(routes, check, s.checkProgram)
	route(routes, rehearse, s.rehearseProgram)
}

func (s *Server) listPrograms(context.Context, *struct{}) (*body[ProgramList], error) {
	programs, unreadable, err := readShelf(&s.cell.Store().Programs, func(name, _ string) ProgramName { return ProgramName{name} })
	return answer(ProgramList{programs, unreadable}), err
}

func (s *Server) getProgram(_ context.Context, in *namePath) (*body[api.ProgramText], error) {
	source, err := s.cell.Store().Programs.Get(in.Name)
	return answer(api.ProgramText{Text: source}), err
}

func (s *Server) saveProgram(ctx context.Context, in *programUpload) (*struct{}, error) {
	// What could not be read back would leave a file that armd refuses to replace.
	source, err := text.Decode([]byte(in.Body.Text))
	if err != nil {
		return nil, invalidf("%v", err)
	}
	return nil, s.cell.SaveProgram(s.clientOf(ctx), in.Name, source)
}

func (s *Server) checkProgram(ctx context.Context, in *body[api.ProgramText]) (*struct{}, error) {
	_, err := s.rehearseProgram(ctx, in)
	return nil, err
}

func (s *Server) rehearseProgram(ctx context.Context, in *body[api.ProgramText]) (*body[api.Result], error) {
	const unsaved = "(unsaved)"
	report, problems := s.cell.Check(ctx, unsaved, in.Body.Text)
	if len(problems) == 0 {
		report = strings.NewReplacer("program "+unsaved+", ", "", unsaved+" ", "").Replace(report)
		return answer(api.Result{Notes: strings.Split(report, "\n")}), nil
	}
	first := *problems[0]
	if script.CheckName(script.Program, first.Program) != nil { // it is in the text, and not in a program that the text plays
		first.Program, first.Message = "", fmt.Sprintf("line %d: %s", first.Line, first.Message)
	}
	return nil, &first
}
