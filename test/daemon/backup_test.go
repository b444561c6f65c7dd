package daemon

import (
	"path/filepath"
	"testing"
)

func TestBackupOfARunningCellPlaysInAnotherFolder(t *testing.T) {
	t.Parallel()
	from, to := startDemo(t, shortDir(t)), shortDir(t)
	from.do("tool set pen 0 0 100mm", "tool pen", "teach here")
	must(t, from.SaveProgram(t.Context(), "back", "jog joint 1 10deg/s by 1deg\nmovel here"))
	file := filepath.Join(from.dir, "cell.zip")
	from.armd("backup", file).wantExit(0, "points: 1, frames: 0, tools: 1, programs: 1")
	from.armd("backup", file).wantExit(1, "exists")
	from.armd("restore", "--state", filepath.Join(from.dir, "state"), file).wantExit(1, "stop armd")
	from.armd("restore", "--state", filepath.Join(to, "state"), file).wantExit(0, "restored")

	restored := startDemo(t, to)
	restored.do("enable", "play back")
	if tool := restored.awaitState("ready").Tool; tool != "pen" {
		t.Errorf("the tool in use is %q", tool)
	}
}
