package commission

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
)

func savedScan(t *testing.T) *Survey {
	t.Helper()
	survey, err := ReadSurvey("testdata/scan-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	return survey
}

func draftOf(t *testing.T, robot string, survey *Survey) (*Draft, error) {
	t.Helper()
	arm, err := config.LoadArm(robot, "", "")
	if err != nil {
		t.Fatal(err)
	}
	return NewDraft(arm, survey)
}

// filledIn saves a draft, checks that it does not load as it is, and loads it with its examples accepted.
func filledIn(t *testing.T, path, robot string, survey *Survey) *config.Cell {
	t.Helper()
	draft, err := draftOf(t, robot, survey)
	if err == nil {
		err = draft.Save(path)
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := config.LoadCell(path); err == nil {
		t.Error("a draft loads before anything is filled in")
	}
	text, _ := os.ReadFile(path)
	cell, err := config.ParseCell(path, strings.ReplaceAll(string(text), "\n#? ", "\n"))
	if err == nil {
		err = cell.RequireStatedLimits()
	}
	if err != nil {
		t.Fatalf("%v, in:\n%s", err, text)
	}
	return cell
}

func TestADraftHoldsWhatTheScanFound(t *testing.T) {
	cell := filledIn(t, filepath.Join(t.TempDir(), "cell.toml"), "ur10", savedScan(t))
	all, second := cell.Drives.Drives, cell.Drives.Buses[1]
	if cell.Period != 2*time.Millisecond || second.BitRate != 500_000 || second.MasterNode != 126 {
		t.Errorf("every %v on %+v", cell.Period, second)
	}
	if math.Abs(all[1].CountsPerUnit*2*math.Pi-26214400) > 1e-6 || !all[2].NodeGuarding || all[5].Node != 6 || all[5].Bus != 1 || all[0].Referenced {
		t.Errorf("the drives are %+v", all)
	}
}

func TestModulesThatOnlyInterpolateRunAt100Hz(t *testing.T) {
	survey := savedScan(t)
	survey.Nodes[4].Variant = "interpolated"
	if cell := filledIn(t, filepath.Join(t.TempDir(), "cell.toml"), "ur10", survey); cell.Period != 10*time.Millisecond {
		t.Errorf("the period is %v", cell.Period)
	}
}

func TestADraftAsksForTheQueueThatItsDrivesNeed(t *testing.T) {
	survey := &Survey{Version: SurveyVersion}
	for id := range uint8(6) {
		survey.Nodes = append(survey.Nodes, drives.Node{Interface: "can0", ID: id + 1, Protocol: "cia402", Variant: "interpolated", NodeGuarding: true})
	}
	const want = 6 + 6 + 1 + 1 + 1 // targets, guard requests, SYNC, heartbeat, and one to spare
	if bus := filledIn(t, filepath.Join(t.TempDir(), "cell.toml"), "ur10", survey).Drives.Buses[0]; bus.QueueLength != want {
		t.Errorf("the queue holds %d frames, want %d", bus.QueueLength, want)
	}
}

func TestADraftSurvivesOddNamesAndMissingLimits(t *testing.T) {
	folder := t.TempDir()
	robot := filepath.Join(folder, `my "arm".toml`)
	const source = `convention = "dh"
joint = [{ name = 'lift "A" #1', type = "prismatic", min = 0.1, max = 0.5 }, { name = "Drehung ü", a = 0.3 }]
`
	if err := os.WriteFile(robot, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	survey := savedScan(t)
	survey.Nodes[0].Name, survey.Nodes[3].Name = "x\nsign = -1", "y\n[[drive]]"
	for _, path := range []string{filepath.Join(folder, "cell.toml"), filepath.Join(t.TempDir(), "cell.toml")} {
		all := filledIn(t, path, robot, survey).Drives.Drives
		if len(all) != 2 || all[0].Joint != `lift "A" #1` || all[0].Sign != 1 || !all[0].Prismatic {
			t.Errorf("the drives are %+v", all)
		}
	}
}

func TestWhatCannotBecomeACellIsRefused(t *testing.T) {
	for says, change := range map[string]func(*Survey){
		"found drives for 5":  func(s *Survey) { s.Nodes = s.Nodes[1:] },
		"over the bus budget": func(s *Survey) { s.Buses[0].BitRate = 10_000 },
		"its own node id":     func(s *Survey) { s.Nodes[1].ID = 1 },
		"cannot share": func(s *Survey) {
			s.Nodes[1] = drives.Node{Interface: "can0", ID: 2, Protocol: "odrive"}
		},
	} {
		survey := savedScan(t)
		change(survey)
		if _, err := draftOf(t, "ur10", survey); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%v, where %q was due", err, says)
		}
	}
}

func TestSavingNeverOverwrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cell.toml")
	draft, err := draftOf(t, "ur10", savedScan(t))
	if err != nil || os.WriteFile(path, []byte("mine"), 0o600) != nil {
		t.Fatal(err)
	}
	err = draft.Save(path)
	if kept, _ := os.ReadFile(path); err == nil || string(kept) != "mine" {
		t.Errorf("%v, and the file holds %.20q", err, kept)
	}
}

func TestOtherFilesAreNotTakenForAScan(t *testing.T) {
	for content, says := range map[string]string{
		"BUS NODE NAME": "armd scan --json",
		`{"version":2}`: "version 2",
		`{"version":1,"nodes":[{"interface":"can0","node":1,"protocol":"ethercat"}]}`: "unknown protocol",
		`{"version":1,"nodes":[{"interface":"a\nb","node":1}]}`:                       "network interface",
	} {
		path := filepath.Join(t.TempDir(), "scan.json")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadSurvey(path); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s gives %v", content, err)
		}
	}
}
