// Package configs holds example cells, and the robots that are built into armd.
package configs

import (
	"embed"
	"strings"
)

//go:embed robots/*.toml
var robots embed.FS

// Robots lists the names of the built-in robots.
func Robots() []string {
	entries, _ := robots.ReadDir("robots") // embedded, so it cannot fail
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".toml")
	}
	return names
}

// Robot is the robot file of that name, in any letter case, if it is built in.
func Robot(name string) (content string, found bool) {
	data, err := robots.ReadFile("robots/" + strings.ToLower(name) + ".toml")
	return string(data), err == nil
}
