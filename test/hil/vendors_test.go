//go:build hil

package hil

import (
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit"
)

func vendorFile(t *testing.T, name string) string {
	t.Helper()
	return save(t, name, read(t, testkit.Shared(t, "drives/devices/"+name)))
}

// The cell does not name the file, so armd learns what the drive can do from its answers alone.
func TestVendorsDictionariesRunAJog(t *testing.T) {
	const mode7 = `mode = "interpolated"`
	for name, cell := range map[string][]string{
		"elmo.dcf":            {"vcan.toml"},
		"pilz_prbt_0_1.dcf":   {"interpolated.toml"},
		"schunk_0_63.dcf":     {"interpolated.toml"},
		"technosoft_ipos.eds": {"interpolated.toml", mode7, mode7 + "\nnode_guarding = true", "[[bus]]", "[[bus]]\nqueue_length = 16"},
	} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t, example(t, cell[0], cell[1:]...), "--device-file", vendorFile(t, name))
			begin := b.toolPoint(t)
			b.run(t, "enable", "jog world z -50mm/s for 0.2s")
			b.expectToolAt(t, begin.Add(kin.Vec3{Z: -0.01}), 50e-6)
		})
	}
}

func TestVendorsDictionariesAreRefusedForATrueReason(t *testing.T) {
	for _, c := range []struct{ file, example, reason, object string }{
		{"schunk_0_63.dcf", "vcan.toml", "drive_mode_unsupported", "0x6502"},
		{"technosoft_ipos.eds", "interpolated.toml", "drive_no_watchdog", "0x1016"},
	} {
		t.Run(c.file, func(t *testing.T) {
			cellFile := example(t, c.example)
			startDrives(t, cellFile, "--device-file", vendorFile(t, c.file))
			status := launchDaemon(t, cellFile, t.TempDir()).await(t, "fault")
			if status.Reason != c.reason || !strings.Contains(status.Message, c.object) {
				t.Errorf("got %s: %s\nwant %s, naming %s", status.Reason, status.Message, c.reason, c.object)
			}
		})
	}
}
