package web

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"time"

	"armd/internal/api"
	"armd/internal/supervisor/interp"
)

// admission lets a request through if its entrance has room for it, or if it is a stop.
func admission(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn := connectionOf(r.Context())
		done, refusal := conn.admit(conn.entrance.quotaFor(r))
		if refusal == nil {
			defer done()
		} else if !carriesStop(w, r) {
			w.Header().Set("Retry-After", "1")
			writeProblem(w, refusal)
			return
		}
		// Every body is JSON, whatever `curl -d` calls it. A form on another site has no token.
		r.Header.Set("Content-Type", "application/json")
		ctx := context.WithValue(r.Context(), clientNameKey{}, r.Header.Get(api.ClientHeader))
		next.ServeHTTP(w, r.WithContext(context.WithValue(ctx, receiptKey{}, conn.receipt())))
	})
}

// quotaFor keeps the requests that last long, or are large, from crowding out the rest.
func (e *entrance) quotaFor(r *http.Request) quota {
	switch {
	case r.URL.Path == api.StreamPath:
		return e.streams
	case r.URL.Path == api.CommandPath:
		return e.commands
	case r.ContentLength < 0 || r.ContentLength > maxMessageBytes:
		return e.uploads
	}
	return e.requests
}

// carriesStop looks into a command's body, and leaves it to be read again.
func carriesStop(w http.ResponseWriter, r *http.Request) bool {
	const longestStop = 1 << 10
	if r.URL.Path != api.CommandPath {
		return r.URL.Path == api.StopPath
	}
	deadlines := http.NewResponseController(w)
	_ = deadlines.SetReadDeadline(time.Now().Add(readTimeout)) // it fails only on a closed connection
	content, err := io.ReadAll(io.LimitReader(r.Body, longestStop))
	r.Body = io.NopCloser(io.MultiReader(bytes.NewReader(content), r.Body))
	var command api.Command
	if err != nil || json.Unmarshal(content, &command) != nil {
		return false
	}
	line, err := interp.ParseLine(command.Command)
	return err == nil && line.IsStop()
}
