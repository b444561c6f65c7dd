//go:build hil

package hil

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// panel is a GPIO chip of the kernel's gpio-sim, with the test on the far side of its wires.
type panel struct {
	names []string
	sysfs string
}

// newPanel makes a chip with named lines, which is removed when the test ends.
func newPanel(t *testing.T, names ...string) *panel {
	t.Helper()
	device := "/sys/kernel/config/gpio-sim/armd"
	bank := filepath.Join(device, "bank")
	folders := []string{device, bank}
	for line := range names {
		folders = append(folders, fmt.Sprintf("%s/line%d", bank, line))
	}
	for _, folder := range folders {
		if err := os.Mkdir(folder, 0o700); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() {
			if err := os.Remove(folder); err != nil {
				t.Error(err)
			}
		})
	}
	setAttribute(t, bank+"/num_lines", strconv.Itoa(len(names)))
	for line, name := range names {
		setAttribute(t, folders[2+line]+"/name", name)
	}
	setAttribute(t, device+"/live", "1")
	t.Cleanup(func() { setAttribute(t, device+"/live", "0") })
	return &panel{names, filepath.Join("/sys/devices/platform", attribute(t, device+"/dev_name"), attribute(t, bank+"/chip_name"))}
}

func attribute(t *testing.T, path string) string {
	t.Helper()
	return strings.TrimSpace(read(t, path))
}

func setAttribute(t *testing.T, path, value string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(value), 0o600); err != nil {
		t.Fatal(err)
	}
}

func (p *panel) line(name string) string {
	return fmt.Sprintf("%s/sim_gpio%d", p.sysfs, slices.Index(p.names, name))
}

// set drives inputs high or low.
func (p *panel) set(t *testing.T, high bool, names ...string) {
	t.Helper()
	for _, name := range names {
		setAttribute(t, p.line(name)+"/pull", map[bool]string{true: "pull-up", false: "pull-down"}[high])
	}
}

func (p *panel) high(t *testing.T, name string) bool {
	t.Helper()
	return attribute(t, p.line(name)+"/value") == "1"
}
