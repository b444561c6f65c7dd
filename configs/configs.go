// Package configs holds example cells, and the robots and ready arms that are built into armd.
package configs

import (
	"embed"
	"strings"
)

//go:embed robots/*.toml arms/*.toml
var files embed.FS

// Robots lists the names of the built-in robots.
func Robots() []string { return list("robots") }

// Robot is the robot file of that name, in any letter case, if it is built in.
func Robot(name string) (content string, found bool) { return read("robots", name) }

// Arms lists the names of the ready arms. Each is also the name of its robot.
func Arms() []string { return list("arms") }

// Arm is the cell file of the ready arm of that name, in any letter case.
func Arm(name string) (content string, found bool) { return read("arms", name) }

func list(folder string) []string {
	entries, _ := files.ReadDir(folder) // embedded, so it cannot fail
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".toml")
	}
	return names
}

func read(folder, name string) (content string, found bool) {
	data, err := files.ReadFile(folder + "/" + strings.ToLower(name) + ".toml")
	return string(data), err == nil
}
