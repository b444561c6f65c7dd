package version

import (
	"runtime/debug"
	"testing"
)

func TestTheToolchainsRecordNamesTheCommit(t *testing.T) {
	info := debug.BuildInfo{Main: debug.Module{Version: "(devel)"}}
	if version, commit := recorded(&info); version != "devel" || commit != "unknown" {
		t.Errorf("without version control: %s, %s", version, commit)
	}
	info.Main.Version = "v1.2.0"
	info.Settings = []debug.BuildSetting{
		{Key: "vcs.modified", Value: "true"},
		{Key: "vcs.revision", Value: "0123456789abcdef0123456789abcdef01234567"},
	}
	if version, commit := recorded(&info); version != "v1.2.0" || commit != "0123456789ab-dirty" {
		t.Errorf("from a changed tree: %s, %s", version, commit)
	}
}
