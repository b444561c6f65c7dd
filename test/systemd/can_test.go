// Package systemd tests the units.
package systemd

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"armd/internal/testkit"
)

// startLink runs the commands of armd-can@can0 as systemd would, with an ip that refuses some word.
// It returns the commands that ip took, and whether the unit started.
func startLink(t *testing.T, refused string) (taken string, started bool) {
	t.Helper()
	unit, err := os.ReadFile(testkit.Root(t) + "/systemd/armd-can@.service")
	if err != nil {
		t.Fatal(err)
	}
	ip := testkit.WriteFile(t, t.TempDir(), "ip", `case "$*" in *`+refused+`*) exit 2;; esac; echo "$*"`)
	var defaults string
	for _, setting := range regexp.MustCompile(`(?m)^Environment=(.*)$`).FindAllStringSubmatch(string(unit), -1) {
		defaults += "export " + setting[1] + "; "
	}
	for _, line := range regexp.MustCompile(`(?m)^ExecStart=(-?)(.*)$`).FindAllStringSubmatch(string(unit), -1) {
		command := strings.NewReplacer("/bin/ip", "/bin/sh "+ip, "%i", "can0", "$$", "$").Replace(line[2])
		printed, err := exec.Command("/bin/sh", "-c", defaults+command).Output()
		if taken += string(printed); err != nil && line[1] == "" {
			return taken, false
		}
	}
	return taken, true
}

func TestTheLinkComesUpOnAnAdapterThatCannotRestartItself(t *testing.T) {
	for refused, want := range map[string]string{"nothing": "restart-ms 100", "restart-ms": "bitrate 1000000"} {
		taken, started := startLink(t, refused)
		if testkit.WantText(t, taken, want); !started || !strings.HasSuffix(taken, "txqueuelen 10 up\n") {
			t.Errorf("with %s refused, the link is not up after:\n%s", refused, taken)
		}
	}
	if _, started := startLink(t, "bitrate"); started {
		t.Error("the link comes up at a wrong bit rate")
	}
}
