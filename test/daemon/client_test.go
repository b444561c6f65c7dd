package daemon

import (
	"strings"
	"testing"
)

func TestCommandsReachADaemonByItsLink(t *testing.T) {
	t.Parallel()
	d := startDemo(t, shortDir(t))
	link := d.awaitOutput(`(http://\S+)/#token=(\S+)`)
	remote := func(env []string, args ...string) *process { return start(t, env, args...) }
	remote(nil, "enable", "--socket", link[0]).wantExit(0)
	remote([]string{"ARMD_SOCKET=" + link[1], "ARMD_TOKEN=" + link[2]}, "status").wantExit(0, "ready")
	remote(nil, "status", "--socket", link[1]).wantExit(1, "needs its token")
	remote(nil, "status", "--socket", link[1]+"/#token=wrong").wantExit(1, "token is missing or wrong")
	await(t, "a jog that keeps its lease", func() bool {
		return remote(nil, "jog", "joint", "1", "5deg/s", "for", "50ms", "--socket", link[0]).exitCode() == 0
	})
}

func TestOfflineCommandsNameTheirRobotAndTakeOddJSON(t *testing.T) {
	t.Parallel()
	start(t, nil, "ik", "0.6", "0.2", "0.3").wantExit(0, "for the ur10, which is the default")
	start(t, nil, "fk", "--robot", "puma600", "0", "0", "0", "0", "0", "0").wantExit(0, "(?i)for the puma")
	answers := string((&offer{t: t}).run("{\"position\":[0.6,0.2,0.3]}\r{\"position\":[\"0.6\",0,0]}\r", "ik", "--json"))
	if first, second, _ := strings.Cut(answers, "\n"); !strings.Contains(first, `"q":[`) || !strings.Contains(second, "a number in quotes: write 0.6") {
		t.Errorf("the answers are:\n%s", answers)
	}
}
