package main

import (
	"strings"
	"testing"
)

func TestDryRunStatusAndStreams(t *testing.T) {
	for _, test := range []struct {
		args, script   string
		status         int
		stdout, stderr string
	}{
		{"dryrun -", "\ufeffENABLE\r\n\tjog world z −50mm/s by 50mm\r\n", 0, "z 597.100 mm", ""},
		{"dryrun --start -90deg,-1,1,0,1,0 -", "where", 0, "joints    -90.000°", ""},
		{"dryrun -", "enable\ntry movel 9 0 0", 0, "the arm is ready", "armd: stdin:2: carrying on"},
		{"dryrun -", "enable\n\nmovel 9 0 0", 1, "", "armd: stdin:3: movel is refused"},
		{"dryrun --start 0,0 -", "", 1, "", "armd: --start:"},
		{"dryrun --state no-such-folder -", "", 1, "", "armd: the state folder no-such-folder"},
		{"dryrun", "", 2, "", "armd: "},
	} {
		var stdout, stderr strings.Builder
		status := execute(strings.Fields(test.args), strings.NewReader(test.script), &stdout, &stderr)
		has := func(got, want string) bool { return strings.Contains(got, want) && (got == "") == (want == "") }
		if status != test.status || !has(stdout.String(), test.stdout) || !has(stderr.String(), test.stderr) {
			t.Errorf("armd %s with %q gives %d, %q and %q", test.args, test.script, status, stdout.String(), stderr.String())
		}
	}
}
