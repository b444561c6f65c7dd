package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"armd/internal/api"
	"armd/internal/api/web/webtest"
	"armd/internal/kin"
)

// daemon is used over TCP, with its token.
type daemon struct {
	*webtest.Daemon
	t    *testing.T
	http *http.Client
}

func start(t *testing.T, o webtest.Options) *daemon {
	t.Helper()
	transport := &http.Transport{}
	t.Cleanup(transport.CloseIdleConnections)
	return &daemon{webtest.Start(t, o), t, &http.Client{Transport: transport, Timeout: webtest.Patience}}
}

func startEnabled(t *testing.T) *daemon {
	t.Helper()
	d := start(t, webtest.Options{})
	d.Run("enable")
	return d
}

type response struct {
	status int
	header http.Header
	body   string
}

// send makes a request while time stands still. Headers come as name and value in turn.
func (d *daemon) send(ctx context.Context, method, path, body string, headers ...string) response {
	request, err := http.NewRequestWithContext(ctx, method, "http://"+d.Address+path, strings.NewReader(body))
	if err != nil {
		return response{body: err.Error()}
	}
	request.Header.Set("Authorization", "Bearer "+d.Token)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	answer, err := d.http.Do(request)
	if err != nil {
		return response{body: err.Error()}
	}
	defer answer.Body.Close()
	content, _ := io.ReadAll(answer.Body)
	return response{answer.StatusCode, answer.Header, string(content)}
}

// do makes a request while time passes.
func (d *daemon) do(method, path, body string, headers ...string) (r response) {
	d.t.Helper()
	d.During(func() { r = d.send(d.t.Context(), method, path, body, headers...) })
	return r
}

func commandBody(line string) string { return fmt.Sprintf(`{"command":%q}`, line) }

func (d *daemon) command(line string, headers ...string) response {
	d.t.Helper()
	return d.do("POST", api.CommandPath, commandBody(line), headers...)
}

// begin starts a command, and returns when the arm moves.
func (d *daemon) begin(ctx context.Context, line string, headers ...string) (end func() response) {
	d.t.Helper()
	ended := make(chan response, 1)
	go func() { ended <- d.send(ctx, "POST", api.CommandPath, commandBody(line), headers...) }()
	d.awaitState("moving")
	return func() (r response) {
		d.During(func() { r = <-ended })
		return r
	}
}

func (d *daemon) awaitState(state string) api.Status {
	d.t.Helper()
	return d.Await(state, func(s api.Status) bool { return s.State == state })
}

func (d *daemon) position() kin.Vec3 { return kin.Vec(d.Cell.Status().Position) }

// staysStill gives whatever is on its way the time to arrive, and fails if the arm moves.
func (d *daemon) staysStill() {
	d.t.Helper()
	for range 30 {
		time.Sleep(time.Millisecond)
		if d.Advance(10 * time.Millisecond); d.Cell.Status().State == "moving" {
			d.t.Fatal("the arm moves")
		}
	}
}

// decode reads an answer that must be a success.
func decode[T any](t *testing.T, r response) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(r.body), &value); err != nil || r.status != http.StatusOK {
		t.Fatalf("the answer is %d %s (%v)", r.status, r.body, err)
	}
	return value
}

func wantStatus(t *testing.T, r response, status int) {
	t.Helper()
	if r.status != status {
		t.Errorf("the answer is %d %.300s, want %d", r.status, r.body, status)
	}
}

func wantProblem(t *testing.T, r response, status int, code, phrase string) (problem api.Problem) {
	t.Helper()
	err := json.Unmarshal([]byte(r.body), &problem)
	if err != nil || r.status != status || problem.Code != code || problem.Message == "" || !strings.Contains(problem.Message, phrase) {
		t.Errorf("the answer is %d %.300s, want %d %s with %q", r.status, r.body, status, code, phrase)
	}
	return problem
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// stream is a client of the WebSocket.
type stream struct {
	d       *daemon
	conn    *websocket.Conn
	id      string
	lastID  int64
	replies map[int64]api.Event
}

func (d *daemon) openStream(query string) *stream {
	d.t.Helper()
	options := &websocket.DialOptions{HTTPHeader: http.Header{"Authorization": {"Bearer " + d.Token}}}
	conn, _, err := websocket.Dial(d.t.Context(), "ws://"+d.Address+api.StreamPath+"?"+query, options) //nolint:bodyclose // the library closes it
	must(d.t, err)
	d.t.Cleanup(func() { _ = conn.CloseNow() })
	s := &stream{d: d, conn: conn, replies: map[int64]api.Event{}}
	s.id = s.next(api.TypeHello).Client
	return s
}

// next reads up to an event of one type, and keeps the replies.
func (s *stream) next(kind string) api.Event {
	s.d.t.Helper()
	ctx, cancel := context.WithTimeout(s.d.t.Context(), webtest.Patience)
	defer cancel()
	for {
		var event api.Event
		must(s.d.t, wsjson.Read(ctx, s.conn, &event))
		if event.Type == api.TypeReply {
			s.replies[event.ID] = event
		}
		if event.Type == kind {
			return event
		}
	}
}

// send returns once the daemon has read the request. One with no date gets the present time.
func (s *stream) send(r api.Request) (id int64) {
	s.d.t.Helper()
	s.lastID++
	if r.ID = s.lastID; r.Seen == 0 {
		r.Seen = s.d.Cell.Time()
	}
	must(s.d.t, wsjson.Write(s.d.t.Context(), s.conn, r))
	s.catchUp()
	return r.ID
}

func (s *stream) catchUp() {
	s.d.t.Helper()
	must(s.d.t, wsjson.Write(s.d.t.Context(), s.conn, api.Request{Type: api.TypePing, ID: -1}))
	for s.next(api.TypeReply).ID != -1 {
		continue
	}
}

// outcome lets time pass until a request has its reply, and gives its error's code.
func (s *stream) outcome(id int64) string {
	s.d.t.Helper()
	s.d.Await("a reply", func(api.Status) bool {
		s.catchUp()
		return s.replies[id].Type != ""
	})
	if problem := s.replies[id].Error; problem != nil {
		return problem.Code
	}
	return ""
}

func (s *stream) want(r api.Request, code string) {
	s.d.t.Helper()
	id := s.send(r)
	if got := s.outcome(id); got != code {
		s.d.t.Errorf("%s %s gave %q (%v), want %q", r.Type, r.Command, got, s.replies[id].Error, code)
	}
}

// renewUntil renews the lease every 10 ms of the core's time.
func (s *stream) renewUntil(what string, reached func(api.Status) bool) {
	s.d.t.Helper()
	s.d.Await(what, func(status api.Status) bool {
		s.send(api.Request{Type: api.TypeRenew})
		return reached(status)
	})
}

// jogUp holds a jog until the tool has risen 20 mm, which takes longer than one lease.
func (s *stream) jogUp() (id int64) {
	s.d.t.Helper()
	from := s.d.position()
	id = s.send(api.Request{Type: api.TypeHold, Command: "jog world z 50mm/s"})
	s.renewUntil("the tool to rise", func(status api.Status) bool { return status.Position[2] > from.Z+0.02 })
	return id
}
