package main

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/testkit"
)

func runReady(t *testing.T, status int, stdin string, args ...string) string {
	t.Helper()
	var out bytes.Buffer
	if got := execute(args, strings.NewReader(stdin), &out, &out); got != status {
		t.Fatalf("armd %s ended with %d, want %d:\n%s", strings.Join(args, " "), got, status, &out)
	}
	return out.String()
}

func TestAReadyArmAndTheFileThatInitWritesRunAlike(t *testing.T) {
	const script = "enable\njog world z -50mm/s for 0.2s\n"
	file := filepath.Join(t.TempDir(), "cell.toml")
	runReady(t, 0, "", "init", "--arm", "YAM", "--out", file)
	if builtIn, written := runReady(t, 0, script, "dryrun", "--arm", "yam", "-"), runReady(t, 0, script, "dryrun", "--config", file, "-"); builtIn != written {
		t.Errorf("built in:\n%s\nfrom the file:\n%s", builtIn, written)
	}
	testkit.WantText(t, runReady(t, 1, "", "init", "--arm", "piper", "--out", file), "exists")
	if cell := runReady(t, 0, "", "init", "--arm", "piper", "can3"); strings.Contains(cell, "can0") || strings.Count(cell, `"can3"`) != 8 {
		t.Errorf("on can3 the cell is:\n%s", cell)
	}
}

func TestArmIsTakenWhereverConfigIs(t *testing.T) {
	for _, cmd := range newRoot().Commands() {
		if cmd.Flags().Lookup("config") != nil && cmd.Flags().Lookup("arm") == nil {
			t.Errorf("armd %s takes no --arm", cmd.Name())
		}
	}
	for line, says := range map[string]string{
		"run": "arm", "run --arm yam --config c.toml": "none of the others", "robot --arm yam --robot ur10": "none of the others",
		"robot --interface can1": "goes with --arm", "init --arm yam can0 can1": "one bus",
	} {
		testkit.WantText(t, runReady(t, 2, "", strings.Fields(line)...), says)
	}
	testkit.WantText(t, runReady(t, 1, "", "robot", "--arm", "yan"), `did you mean "yam"?`)
	testkit.WantText(t, runReady(t, 1, "", "zero", "--arm", "yam", "9"), "no joint 9")
}
