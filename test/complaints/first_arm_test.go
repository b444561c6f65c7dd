package complaints

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"armd/configs"
	"armd/internal/testkit"
)

func TestTheFirstJogOfTheManualRunsFromEachArmsRestPose(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testkit.Root(t), "docs", "first-arm.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, steps, _ := strings.Cut(string(page), "## 5.")
	steps, _, _ = strings.Cut(steps, "\n## ")
	eachArm(t, configs.Arms(), func(t *testing.T, arm string) {
		s := start(t, arm, 0)
		lines := regexp.MustCompile("(?m)^(?:\\| `"+arm+"` \\| `)?sudo armd ([^`\n]+)").FindAllStringSubmatch(steps, -1)
		if len(lines) != 7 {
			t.Fatalf("the page has the lines %q", lines)
		}
		for _, line := range lines {
			before := s.tool()
			s.play(line[1] + "\nwait 300ms")
			if lifted := s.tool().Z - before.Z; strings.HasPrefix(line[1], "jog world") && (lifted < 0.018 || lifted > 0.022) {
				t.Errorf("the jog lifts the TCP by %.1f mm", lifted*1e3)
			}
		}
		if s.Status().State != "disabled" || s.Rig.Plant.Truth(1).Torque {
			t.Errorf("the arm ends %s", s.Status().State)
		}
	})
}
