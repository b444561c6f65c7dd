package web_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"armd/internal/api"
	"armd/internal/api/web/webtest"
	"armd/internal/kin"
)

func TestACommandAnswersWhenItsLineHasEnded(t *testing.T) {
	d := start(t, webtest.Options{})
	from := d.position()
	wantStatus(t, d.command("enable"), 200)
	wantStatus(t, d.command("jog world z 50mm/s by 10mm"), 200)
	status := decode[api.Status](t, d.do("GET", api.StatusPath, ""))
	if step := kin.Vec(status.Position).Sub(from); status.State != "ready" || step.Sub(kin.Vec3{Z: 0.01}).Norm() > 1e-4 || status.Control != nil {
		t.Errorf("the arm is %s, has moved by %v, and is controlled by %v", status.State, step, status.Control)
	}
	if result := decode[api.Result](t, d.command("where")); !strings.Contains(result.Output, "mm") {
		t.Errorf("where printed %q", result.Output)
	}
}

func TestBadRequestsGetACodeAndASentence(t *testing.T) {
	d := start(t, webtest.Options{})
	for _, c := range []struct {
		method, path, body string
		status             int
		code, phrase       string
	}{
		{"POST", api.CommandPath, commandBody("enabel"), 400, "syntax", `"enable"`},
		{"POST", api.CommandPath, commandBody(" # nothing"), 400, "syntax", "empty"},
		{"POST", api.CommandPath, commandBody("enable\nwait"), 400, "syntax", "one line"},
		{"POST", api.CommandPath, commandBody("enable\rwait"), 400, "syntax", "one line"},
		{"POST", api.CommandPath, commandBody("repeat 2\nenable\nend"), 400, "syntax", "one line"},
		{"POST", api.CommandPath, commandBody("jog world z 10mm/s for 1s"), 409, "refused", "enable"},
		{"POST", api.CommandPath, commandBody("play nothing"), 404, "not_found", "nothing"},
		{"POST", api.CommandPath, commandBody(strings.Repeat("x", 100_000)), 413, "too_large", ""},
		{"POST", api.CommandPath, "", 400, "invalid", "body"},
		{"POST", api.CommandPath, `{"command":"enable"`, 400, "invalid", "JSON"},
		{"POST", api.CommandPath, `{"command":"enable"} {}`, 400, "invalid", ""},
		{"POST", api.CommandPath, `{"command":5}`, 422, "invalid", "command"},
		{"POST", api.CommandPath, `{"comand":"enable"}`, 422, "invalid", "comand"},
		{"POST", api.CommandPath, `null`, 422, "invalid", ""},
		{"GET", api.CommandPath, "", 405, "wrong_method", "POST"},
		{"GET", "/api/v2/status", "", 404, "no_route", "/openapi.json"},
		{"GET", api.StreamPath, "", 426, "not_websocket", ""},
		{"GET", api.StreamPath + "?rate=1e9", "", 422, "invalid", "rate"},
	} {
		wantProblem(t, d.do(c.method, c.path, c.body), c.status, c.code, c.phrase)
	}
	if state := d.Cell.Status().State; state != "disabled" {
		t.Errorf("the refused requests left the arm %s", state)
	}
}

func TestABodyIsReadHoweverItWasSaved(t *testing.T) {
	d := start(t, webtest.Options{})
	body := commandBody("where")
	utf16 := "\xff\xfe" + strings.Join(strings.Split(body, ""), "\x00") + "\x00"
	for _, spelling := range []string{"\ufeff" + body, body + "\r\n", utf16, commandBody("where\r\n")} {
		wantStatus(t, d.do("POST", api.CommandPath, spelling, "Content-Type", "application/x-www-form-urlencoded", "Accept", "text/html"), 200)
	}
}

func TestSimLinesAreRefusedOnRealDrives(t *testing.T) {
	d := start(t, webtest.Options{RealDrives: true})
	wantProblem(t, d.command("sim estop on"), 409, "refused", "real")
}

func TestAJogEndsWithItsRequest(t *testing.T) {
	d := startEnabled(t)
	ctx, leave := context.WithCancel(t.Context())
	d.begin(ctx, "jog joint 1 0.001deg/s")
	leave()
	if status := d.awaitState("ready"); status.Limiter != "" {
		t.Errorf("the jog ran on until %s", status.Limiter)
	}
}

func TestOneClientHasControlAndAnyMayStop(t *testing.T) {
	d := startEnabled(t)
	for _, stop := range [][2]string{{api.StopPath, ""}, {api.CommandPath, commandBody("stop")}} {
		end := d.begin(t.Context(), "jog joint 1 0.001deg/s", api.ClientHeader, "loader\tone")
		wantProblem(t, d.command("jog joint 2 1deg/s for 1s"), 409, "in_control", "loaderone at 127.0.0.1")
		wantProblem(t, d.command("mode auto"), 409, "in_control", "")
		wantStatus(t, d.do("POST", stop[0], stop[1]), 200)
		wantProblem(t, end(), 409, "stopped", "an API client at 127.0.0.1")
	}
}

func TestOnlyANamedClientTakesOverItsOwnJog(t *testing.T) {
	d := startEnabled(t)
	end := d.begin(t.Context(), "jog joint 1 0.001deg/s")
	wantProblem(t, d.command("jog joint 2 10deg/s by 1deg"), 409, "in_control", "")
	d.Run("stop")
	end()

	before := d.Cell.Status().Q[1]
	end = d.begin(t.Context(), "jog joint 1 0.001deg/s", api.ClientHeader, "loader")
	wantStatus(t, d.command("jog joint 2 10deg/s by 1deg", api.ClientHeader, "loader"), 200)
	wantStatus(t, end(), 200)
	if moved := (d.Cell.Status().Q[1] - before) * 180 / math.Pi; math.Abs(moved-1) > 0.01 {
		t.Errorf("joint 2 moved %.3f°, want 1°", moved)
	}
}
