//go:build peers

package qemu

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"armd/internal/testkit"
)

func TestTheSocketWorksOnArm(t *testing.T) {
	for arch, emulator := range map[string]string{"arm": "qemu-arm", "arm64": "qemu-aarch64"} {
		t.Run(arch, func(t *testing.T) {
			program := filepath.Join(t.TempDir(), "socketcan.test")
			build := exec.Command("go", "test", "-c", "-vet=off", "-o", program, "armd/internal/drives/socketcan")
			build.Env = append(os.Environ(), "GOARCH="+arch, "GOARM=7", "CGO_ENABLED=0")
			if printed, err := build.CombinedOutput(); err != nil {
				t.Fatalf("%v:\n%s", err, printed)
			}
			printed, err := exec.Command(emulator, program, "-test.v", "-test.timeout=30s").CombinedOutput()
			if testkit.WantText(t, string(printed), "--- PASS: TestFramesArriveWholeAndInOrder"); err != nil {
				t.Errorf("%v:\n%s", err, printed)
			}
		})
	}
}
