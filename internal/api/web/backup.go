package web

import (
	"bytes"
	"context"
	"fmt"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"armd/internal/supervisor/backup"
)

func (s *Server) routeBackup(routes huma.API) {
	op := operation(http.MethodGet, "/backup", "get-backup", "Download the cell's files and all that is taught, as one zip file")
	op.Responses = map[string]*huma.Response{"200": {Description: "What `armd restore` takes", Content: map[string]*huma.MediaType{zipType: {}}}}
	route(routes, op, inTurn(s.computing, s.getBackup))
}

const zipType = "application/zip"

type download struct {
	Type        string `header:"Content-Type"`
	Disposition string `header:"Content-Disposition"`
	Body        []byte
}

func (s *Server) getBackup(context.Context, *struct{}) (*download, error) {
	archive, err := backup.Take(s.cell.Store().Dir(), s.cell.Cell())
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	err = archive.Write(&content)
	return &download{zipType, fmt.Sprintf(`attachment; filename="armd-%s.zip"`, archive.Time.Format("2006-01-02")), content.Bytes()}, err
}
