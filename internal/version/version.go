// Package version says which build of armd this is.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// packaging/build sets both. Any other build has what the Go toolchain recorded.
var release, commit string

// A Build identifies a binary.
type Build struct {
	Version  string `json:"version"`
	Commit   string `json:"commit"` // ends in -dirty if the tree had changes; "unknown" if none was recorded
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

// Current returns this binary's Build.
func Current() Build {
	build := Build{Version: release, Commit: commit, Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if info, ok := debug.ReadBuildInfo(); ok && commit == "" {
		build.Version, build.Commit = recorded(info)
	}
	return build
}

func recorded(info *debug.BuildInfo) (version, revision string) {
	revision, dirty := "unknown", ""
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			revision = fmt.Sprintf("%.12s", setting.Value)
		case setting.Key == "vcs.modified" && setting.Value == "true":
			dirty = "-dirty"
		}
	}
	version = info.Main.Version
	if version == "" || version == "(devel)" {
		version = "devel"
	}
	return version, revision + dirty
}

func (b Build) String() string {
	return fmt.Sprintf("%s (commit %s, %s, %s)", b.Version, b.Commit, b.Go, b.Platform)
}
