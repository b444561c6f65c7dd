package simhost

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/testkit"
)

func options(t *testing.T, example string) Options {
	t.Helper()
	cell, err := config.LoadCell(filepath.Join(testkit.Root(t), "configs", example))
	if err != nil {
		t.Fatal(err)
	}
	return Options{Cell: cell, Start: kin.Joints{0.5}}
}

// converse runs the drives on no interface while they answer some lines.
func converse(t *testing.T, example, lines string) []string {
	t.Helper()
	h, err := newHost(options(t, example))
	if err != nil {
		t.Fatal(err)
	}
	var answers strings.Builder
	go func() {
		h.Converse(strings.NewReader(lines), &answers)
		h.stopped.Store(true)
	}()
	h.loop(time.Sleep)
	return strings.Split(strings.TrimSuffix(answers.String(), "\n"), "\n")
}

func TestShowTellsTheTruth(t *testing.T) {
	answers := converse(t, "vcan.toml", "\uFEFFSIM drive 1 slip 90deg\r\nsim drive 1 jump 1\r\n Show # where?\r\n")
	var snapshot Snapshot
	if err := json.Unmarshal([]byte(answers[2]), &snapshot); err != nil {
		t.Fatalf("%q: %v", answers, err)
	}
	if want := (Joint{Position: 0.5 + math.Pi/2, Braked: true}); len(snapshot.Joints) != 6 || snapshot.Joints[0] != want {
		t.Errorf("got %+v, want six joints, the first %+v", snapshot, want)
	}
}

func TestEachLineGetsOneAnswer(t *testing.T) {
	for line, want := range map[string]string{
		"":                          "ok",
		"sim bus 2 drop 1%":         "ok",
		"sim drive 7 mute":          "error: there is no joint 7",
		"sim bus 3 off":             "error: there is no bus 3",
		"sim drive 1 explode":       "explode",
		"sim drive 1 refuse 0x1A00": "error: this kind of drive cannot",
		"sim bus down":              "ip link set",
		"sim estop on":              "error: the drives take",
		"enable":                    "error: the drives take",
	} {
		if answers := converse(t, "odrive.toml", line+"\n"); len(answers) != 1 || !strings.Contains(answers[0], want) {
			t.Errorf("%q: got %q, want %q", line, answers, want)
		}
	}
}

func TestCellsAndDeviceFilesThatCannotBeSimulated(t *testing.T) {
	bare, missing, needless := options(t, "vcan.toml"), options(t, "vcan.toml"), options(t, "odrive.toml")
	bare.Cell.Drives.Imagined, missing.DeviceFile, needless.DeviceFile = true, "absent.eds", "vendor.eds"
	for want, o := range map[string]Options{"no [[bus]]": bare, "absent.eds": missing, "the cell has none": needless} {
		if _, err := newHost(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
