package web

import (
	"context"
	"encoding/json"
	"net/http"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"
	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/supervisor"
)

const (
	// beatEvery is how often a client that holds a line is asked to show that it is still there.
	beatEvery = 20 * time.Millisecond
	// sendBuffer keeps the kernel from storing up seconds of old statuses for a slow client.
	sendBuffer = 16 << 10
)

type streamQuery struct {
	Name  string  `query:"name" doc:"How the status shows this client while it has control"`
	Rate  float64 `query:"rate" minimum:"0" maximum:"250" default:"30" doc:"Statuses a second; 0 for none"`
	State float64 `query:"state" minimum:"0" default:"0" doc:"Lean states a second, up to the loop's rate; 0 for none"`
}

func (s *Server) routeStream(routes huma.API) {
	schema := func(message any) map[string]*huma.MediaType {
		return map[string]*huma.MediaType{"application/json": {Schema: routes.OpenAPI().Components.Schemas.Schema(reflect.TypeOf(message), true, "")}}
	}
	op := operation(http.MethodGet, "/stream", "open-stream", "Open the WebSocket for statuses, held keys and servo setpoints")
	op.Description = "The client sends messages of the schema StreamRequest, and receives those of the schema StreamEvent."
	op.Extensions = map[string]any{"x-client-messages": schema(api.Request{})} // OpenAPI has no place of its own for them
	op.DefaultStatus = http.StatusSwitchingProtocols
	op.Responses = map[string]*huma.Response{"101": {Description: "A stream of events", Content: schema(api.Event{})}}
	route(routes, op, func(_ context.Context, in *streamQuery) (*huma.StreamResponse, error) {
		return &huma.StreamResponse{Body: func(ctx huma.Context) {
			r, w := humago.Unwrap(ctx)
			s.serveStream(w, r, in)
		}}, nil
	})
}

func (s *Server) serveStream(w http.ResponseWriter, r *http.Request, query *streamQuery) {
	if !strings.EqualFold(r.Header.Get("Upgrade"), "websocket") {
		writeProblem(w, problemf(http.StatusUpgradeRequired, "not_websocket", "the stream is a WebSocket; for one status, get %s", api.StatusPath))
		return
	}
	socket, err := websocket.Accept(w, r, &websocket.AcceptOptions{Subprotocols: []string{api.StreamProtocol}})
	if err != nil {
		return // Accept has answered
	}
	defer socket.CloseNow() //nolint:errcheck // the client has gone
	socket.SetReadLimit(maxMessageBytes)
	if conn, ok := connectionOf(r.Context()).Conn.(interface{ SetWriteBuffer(int) error }); ok {
		_ = conn.SetWriteBuffer(sendBuffer) // without it, a slow client only lags more
	}
	newSession(s, socket, s.newClient(r.Context(), query.Name)).serve(r.Context(), query)
}

// speak writes all that the client is told. While a write waits, ticks are lost: a slow
// client misses statuses, and nothing queues up for it.
func (c *session) speak(ctx context.Context, query *streamQuery) {
	var statuses, beats <-chan time.Time
	if query.Rate > 0 {
		statuses = time.Tick(time.Duration(float64(time.Second) / max(query.Rate, 0.01)))
	}
	var samples <-chan *supervisor.Sample
	if query.State > 0 {
		var cancel func()
		samples, cancel = c.server.cell.Subscribe(query.State)
		defer cancel()
	}
	var told toldStatus
	message := encode(api.Event{Type: api.TypeHello, Time: c.server.cell.Time(), Client: c.client.ID})
	for message == nil || c.socket.Write(ctx, websocket.MessageText, message) == nil {
		message = nil
		select {
		case <-ctx.Done():
			return
		case reply := <-c.replies:
			message = encode(reply)
		case <-statuses:
			message = told.next(c.server.statusMessage())
		case sample := <-samples:
			message = encode(api.Event{Type: api.TypeState, Time: sample.Time, State: &sample.State})
		case <-c.holdBegun:
			beats = time.Tick(beatEvery)
			message = encode(api.Event{Type: api.TypeBeat, Time: c.server.cell.Time()})
		case <-beats:
			if c.holds.Load() == 0 {
				beats = nil
			} else {
				message = encode(api.Event{Type: api.TypeBeat, Time: c.server.cell.Time()})
			}
		}
	}
}

// toldStatus is the last status that a client was sent.
type toldStatus struct {
	cycle float64 // the core's time
	at    time.Time
}

// next gives nil for a status of the same cycle again, unless the core seems to have stopped.
func (t *toldStatus) next(message []byte, cycle float64) []byte {
	const stalled = 100 * time.Millisecond
	if cycle == t.cycle && time.Since(t.at) < stalled {
		return nil
	}
	t.cycle, t.at = cycle, time.Now()
	return message
}

// encode gives nil for an event with a number that is not finite, which JSON cannot carry.
func encode(event api.Event) []byte {
	message, _ := json.Marshal(event)
	return message
}

// snapshot is the newest status message. Subscribers share it, so that a hundred cost little more than one.
type snapshot struct {
	mu      sync.Mutex
	taken   time.Time
	cycle   float64 // the core's time
	message []byte
}

func (s *Server) statusMessage() (message []byte, cycle float64) {
	const freshFor = 3 * time.Millisecond
	s.snapshot.mu.Lock()
	defer s.snapshot.mu.Unlock()
	if time.Since(s.snapshot.taken) > freshFor {
		status := s.cell.Status()
		q := kin.JointsOf(status.Q)
		skeleton := skeletonWithLinks(s.cell.Tool(), &q)
		s.snapshot.cycle = status.Time
		s.snapshot.taken, s.snapshot.message = time.Now(), encode(api.Event{Type: api.TypeStatus, Time: status.Time, Status: &status, Skeleton: &skeleton})
	}
	return s.snapshot.message, s.snapshot.cycle
}
