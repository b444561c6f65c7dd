package web

import (
	"embed"
	"io/fs"
	"net/http"
	"strings"
)

//go:embed pendant
var pendant embed.FS

// routePendant gives each of the pendant's files its own route, so that there is no folder to list.
func routePendant(mux *http.ServeMux) error {
	return fs.WalkDir(pendant, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		path := strings.Replace(strings.TrimPrefix(name, "pendant"), "index.html", "{$}", 1)
		mux.HandleFunc("GET "+path, func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, pendant, name) })
		return nil
	})
}
