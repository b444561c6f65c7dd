package web_test

import (
	"crypto/tls"
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"armd/internal/api"
	"armd/internal/api/web/webtest"
)

func TestEveryRouteOfTheAPINeedsTheToken(t *testing.T) {
	d := start(t, webtest.Options{})
	paths := d.openAPI().Paths
	paths["//api/v1/status"], paths["/x/../api/v1/status"], paths["/%61pi/v1/status"] = paths[api.StatusPath], paths[api.StatusPath], paths[api.StatusPath]
	for path, methods := range paths {
		for method := range methods {
			for _, offer := range []string{"", "Bearer", "Bearer " + d.Token[1:], "Bearer " + d.Token + "x", "Basic " + d.Token} {
				r := d.send(t.Context(), strings.ToUpper(method), path+"?token="+d.Token, commandBody("enable"), "Authorization", offer)
				wantProblem(t, r, 401, "unauthorized", "token")
			}
		}
	}
	if log := d.Log(); !strings.Contains(log, "refused") || strings.Contains(log, d.Token[1:]) {
		t.Errorf("the log reads %q", log)
	}
	wantStatus(t, d.do("GET", api.StatusPath, "", "Authorization", "bearer  "+d.Token), 200)
}

func TestHostAndOriginAreChecked(t *testing.T) {
	d := start(t, webtest.Options{})
	for _, host := range []string{"localhost:1", "[::1]:8470", "192.0.2.7", "Cell-3.example.:8470"} {
		wantStatus(t, d.do("GET", api.StatusPath, "", "Host", host, "Origin", "http://"+host), 200)
	}
	for _, path := range []string{"/", "/metrics", api.StatusPath} {
		for _, host := range []string{"other.example", "localhost.other.example", "127.0.0.1.other.example"} {
			wantProblem(t, d.do("GET", path, "", "Host", host), 403, "unknown_host", host)
		}
		for _, origin := range []string{"http://other.example", "null", "http://127.0.0.1:1"} {
			wantProblem(t, d.do("GET", path, "", "Origin", origin), 403, "foreign_origin", "")
		}
	}
}

func TestThePendantIsServedUnderAStrictPolicy(t *testing.T) {
	d := start(t, webtest.Options{})
	for path, kind := range map[string]string{"/": "text/html", "/main.js": "text/javascript", "/style/base.css": "text/css"} {
		r := d.do("GET", path, "", "Authorization", "")
		policy := r.header.Get("Content-Security-Policy")
		if r.status != 200 || !strings.HasPrefix(r.header.Get("Content-Type"), kind) || !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s came as %d %v", path, r.status, r.header)
		}
	}
	wantProblem(t, d.do("GET", "/style/", ""), 404, "no_route", "")
}

func TestABrowserOpensTheStreamOverTLS(t *testing.T) {
	authority := httptest.NewTLSServer(nil) // for its certificate, and a client that trusts it
	defer authority.Close()
	d := start(t, webtest.Options{TLS: &tls.Config{Certificates: authority.TLS.Certificates}})
	for token, want := range map[string]int{d.Token: http.StatusSwitchingProtocols, "wrong": http.StatusUnauthorized} {
		//nolint:bodyclose // the library closes it
		conn, answer, err := websocket.Dial(t.Context(), "wss://"+d.Address+api.StreamPath, &websocket.DialOptions{
			HTTPClient: authority.Client(), Subprotocols: []string{api.StreamProtocol, "bearer." + base64.RawURLEncoding.EncodeToString([]byte(token))},
		})
		if answer == nil || answer.StatusCode != want {
			t.Fatalf("the answer is %v (%v), want %d", answer, err, want)
		}
		if err == nil && (conn.Subprotocol() != api.StreamProtocol || conn.CloseNow() != nil) {
			t.Errorf("the subprotocol is %q", conn.Subprotocol())
		}
	}
}
