package web

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/supervisor/authority"

	"golang.org/x/time/rate"
)

// serveEcho serves each admitted request its own body, through an entrance that the test has narrowed.
func serveEcho(t *testing.T, narrow func(*entrance), handle func(*http.Request)) *httptest.Server {
	server := httptest.NewUnstartedServer(admission(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handle(r)
		_, _ = io.Copy(w, r.Body)
	})))
	e := newEntrance(server.Listener, new(authority.Ledger).Receive)
	narrow(e)
	server.Listener, server.Config.ConnContext = e, withConnection
	server.Start()
	t.Cleanup(server.Close)
	return server
}

func post(server *httptest.Server, path, body string) (status int, echo string) {
	answer, err := server.Client().Post(server.URL+path, "", strings.NewReader(body))
	if err != nil {
		return 0, err.Error()
	}
	defer answer.Body.Close()
	content, _ := io.ReadAll(answer.Body)
	return answer.StatusCode, string(content)
}

func TestNoLimitHoldsUpAStop(t *testing.T) {
	for code, narrow := range map[string]func(*entrance){
		"rate_limited": func(e *entrance) { e.rate = rate.NewLimiter(0, 0) },
		"too_many":     func(e *entrance) { e.requests, e.commands, e.uploads, e.streams = nil, nil, nil, nil },
	} {
		server := serveEcho(t, narrow, func(*http.Request) {})
		for _, r := range [][2]string{
			{api.StatusPath}, {api.StreamPath}, {api.CommandPath, `{"command":"enable"}`}, {api.CommandPath, `{"command":"stop\nenable"}`},
			{api.CommandPath, `{"command":"sim estop off"}`}, {"/upload", strings.Repeat("x", 2*maxMessageBytes)},
		} {
			if status, answer := post(server, r[0], r[1]); status != http.StatusTooManyRequests || !strings.Contains(answer, code) {
				t.Errorf("%.40q gave %d %.100s, want %s", r, status, answer, code)
			}
		}
		for _, r := range [][2]string{{api.StopPath}, {api.CommandPath, `{"command":"stop"}`}, {api.CommandPath, `{ "command": "disable # now" }`}} {
			if status, answer := post(server, r[0], r[1]); status != http.StatusOK || answer != r[1] {
				t.Errorf("while %s, %q gave %d %s", code, r, status, answer)
			}
		}
	}
}

func TestAFullListenerClosesAnIdleConnectionForANewOne(t *testing.T) {
	begun, finish := make(chan struct{}), make(chan struct{})
	server := serveEcho(t, func(e *entrance) { e.capacity = 4 }, func(r *http.Request) {
		if r.URL.Path == api.CommandPath {
			close(begun)
			<-finish
		}
	})
	long := make(chan int)
	go func() { status, _ := post(server, api.CommandPath, ""); long <- status }()
	<-begun

	var idle []net.Conn
	for range 10 {
		conn, err := net.Dial("tcp", server.Listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		idle = append(idle, conn)
	}
	if status, answer := post(server, api.StopPath, ""); status != http.StatusOK {
		t.Errorf("the stop gave %d %s", status, answer)
	}
	_ = idle[0].SetReadDeadline(time.Now().Add(time.Minute))
	if _, err := idle[0].Read(make([]byte, 1)); err != io.EOF { //nolint:errorlint // Read returns it bare
		t.Errorf("the oldest idle connection gave %v, want it closed", err)
	}
	close(finish)
	if status := <-long; status != http.StatusOK {
		t.Errorf("the request in progress gave %d", status)
	}
}
