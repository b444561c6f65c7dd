//go:build hil

package hil

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"armd/internal/testkit"
)

var captures = flag.String("captures", os.TempDir(), "the `folder` in which one test leaves a capture for tshark")

func capturePath() string { return filepath.Join(*captures, "armd-canopen.log") }

// The capture has set-up, homing, motion, a stop by SDO, a withheld heartbeat and a recovery.
func TestCaptureCANopen(t *testing.T) {
	const third = "node = 3\n"
	cellFile := example(t, "vcan.toml", `"1kHz"`, `"250Hz"`, third, third+"node_guarding = true\n",
		"node = 1\n", "node = 1\nhoming = { method = 19, speed = \"5deg/s\", position = \"0.5deg\" }\n")
	dump := start(t, exec.Command("candump", "-L", "vcan0"))
	time.Sleep(50 * time.Millisecond)
	b := newBench(t, cellFile)
	testkit.WriteFile(t, b.folder, "state/incidents", "") // as in TestConformance
	b.run(t, "enable", "home", "jog world z -50mm/s for 0.2s")
	b.drives.cause(t, "sim drive 2 mute")
	b.expectState(t, "fault", "feedback_lost")
	b.drives.cause(t, "sim drive 1 fault") // for its emergency message
	time.Sleep(400 * time.Millisecond)
	b.drives.cause(t, "sim drive 2 unmute")
	b.run(t, "reset")
	dump.terminate(t)
	b.kill() // the host's files may keep the guest waiting
	b.drives.kill()
	if err := os.WriteFile(capturePath(), []byte(dump.output.String()), 0o600); err != nil {
		t.Fatal(err)
	}
}

// tshark returns a line for each frame of a candump log that passes a display filter.
func tshark(t *testing.T, log, filter string) string {
	t.Helper()
	printed, err := exec.Command("tshark", "-n", "-r", log, "-d", "can.subdissector,canopen", "-Y", filter).Output()
	if err != nil {
		t.Fatalf("tshark: %v", err)
	}
	return string(printed)
}

// It runs outside the guest, where tshark would take minutes to start.
func TestHostTsharkFindsNoMalformedFrame(t *testing.T) {
	const faulty = "_ws.malformed || _ws.expert.severity >= warning || !canopen && can.flags.rtr == 0"
	capture := read(t, capturePath())
	// The last frame is an SDO that is cut short, which shows that tshark would notice one.
	log := save(t, "capture.log", capture+regexp.MustCompile(`\(\S+\)`).FindString(capture)+" vcan0 601#2B40\n")
	if found := tshark(t, log, faulty); strings.Count(found, "\n") != 1 || !strings.Contains(found, "Malformed") {
		t.Errorf("want only the frame that this test spoilt, of %d:\n%.2000s", strings.Count(capture, "\n"), found)
	}
	testkit.WantText(t, tshark(t, log, "canopen"), "NMT", "SYNC", "EMCY", "PDO1 (rx)", "PDO1 (tx)", "Default-SDO (rx)", "Default-SDO (tx)", "NMT Error Control")
}
