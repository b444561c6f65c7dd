package main

import (
	"encoding/json"
	"strings"
	"testing"

	"armd/internal/api"
	"armd/internal/api/client"
	"armd/internal/api/web/webtest"
)

func TestScriptLinesAreCommands(t *testing.T) {
	d := webtest.Start(t, webtest.Options{})
	t.Setenv(client.SocketVariable, d.Socket)
	for _, c := range []struct {
		line, stdin    string
		status         int
		stdout, stderr string
	}{
		{line: "movej 0 -90deg 90deg -90deg -90deg 0", status: 1, stderr: "enable"},
		{line: "ENABLE"},
		{line: "movej -1deg -90deg 90deg -90deg -90deg 0 --socket " + d.Socket},
		{line: "status", stdout: "joints    -1.00°  -90.00°"},
		{line: "teach here"},
		{line: "point list", stdout: "here"},
		{line: "jog world z 50", status: 2, stderr: "unit"},
		{line: "enable now", status: 2, stderr: "now"},
		{line: "movel 9 0 0", status: 1, stderr: "reach"},
		{line: "try movel 9 0 0", stderr: "carrying on"},
		{line: "program save back -", stdin: "\ufeffmovej here\r\nexpect fault\r\n"},
		{line: "program save ../back -", stdin: "wait", status: 1, stderr: "cannot name"},
		{line: "program save back missing.armd", status: 1, stderr: "missing.armd"},
		{line: "program show back", stdout: "movej here\n"},
		{line: "play back", status: 1, stderr: "line 2"},
		{line: "status --socket " + d.Socket + "2", status: 1, stderr: "no armd is running"},
	} {
		var status int
		var stdout, stderr strings.Builder
		d.During(func() { status = execute(strings.Fields(c.line), strings.NewReader(c.stdin), &stdout, &stderr) })
		if status != c.status || !strings.Contains(stdout.String(), c.stdout) || !strings.Contains(stderr.String(), c.stderr) {
			t.Errorf("armd %s: status %d, stdout %q, stderr %q; want %+v", c.line, status, &stdout, &stderr, c)
		}
	}

	var status api.Status
	var stdout strings.Builder
	execute([]string{"status", "--json"}, nil, &stdout, t.Output())
	if err := json.Unmarshal([]byte(stdout.String()), &status); err != nil || status.State != "ready" || len(status.Q) != 6 {
		t.Errorf("armd status --json printed %q (%v)", &stdout, err)
	}
}

func TestPrintKeepsASentenceThatTheShellHasUnquoted(t *testing.T) {
	d := webtest.Start(t, webtest.Options{})
	var stdout strings.Builder
	d.During(func() {
		execute([]string{"print", "half of it is", "10mm / 2", "--socket", d.Socket}, nil, &stdout, t.Output())
	})
	if stdout.String() != "half of it is 5mm\n" {
		t.Errorf("it prints %q", &stdout)
	}
}
