package backup

import (
	"archive/zip"
	"bytes"
	"io"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"armd/configs"
	"armd/internal/config"
	"armd/internal/supervisor/store"
	"armd/internal/testkit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// released is a state folder as the first release wrote it.
const released = "../store/testdata/v1"

func TestRestoredCellLoadsAndHoldsWhatWasSaved(t *testing.T) {
	from, to := t.TempDir(), t.TempDir()
	robot, _ := configs.Robot("puma600")
	testkit.WriteFile(t, from, "arms/mine.toml", robot)
	cell, err := config.LoadCell(testkit.WriteFile(t, from, "cells/one.toml", "robot = \"../arms/mine.toml\"\n[safety]\nwiring = \"none\"\n"))
	must(t, err)
	saved, err := Take(released, cell)
	must(t, err)
	must(t, saved.Save(filepath.Join(from, "b.zip")))
	must(t, os.RemoveAll(filepath.Join(from, "arms")))

	read, err := Read(filepath.Join(from, "b.zip"))
	must(t, err)
	_, err = read.Restore(to, CellDir(to))
	must(t, err)
	restored, err := config.LoadCell(filepath.Join(CellDir(to), read.CellFile))
	must(t, err)
	again, err := Take(to, restored)
	if must(t, err); !reflect.DeepEqual(again.State, saved.State) || !reflect.DeepEqual(again.Cell, saved.Cell) || len(saved.State) != 8 {
		t.Errorf("%s was saved, and %s restored", saved.Summary(), again.Summary())
	}
}

func TestRestoreKeepsWhatItReplacesAndCanBeUndone(t *testing.T) {
	state := t.TempDir()
	testkit.WriteFile(t, state, "points/pick.toml", "damaged, but somebody's only copy")
	testkit.WriteFile(t, state, "programs/other.armd", "wait")
	testkit.WriteFile(t, state, "cell/cell.toml", "# by hand")
	testkit.WriteFile(t, state, "token", "secret")
	before, err := Take(state, nil)
	must(t, err)
	frozen, err := Read("testdata/v1.zip")
	must(t, err)
	kept, err := frozen.Restore(state, CellDir(state))
	must(t, err)
	if now, _ := Take(state, nil); !reflect.DeepEqual(now.State, frozen.State) || len(now.State) != 6 {
		t.Errorf("the folder holds %s", now.Summary())
	}

	undo, err := Read(kept)
	must(t, err)
	_, err = undo.Restore(state, CellDir(state))
	must(t, err)
	cell, _ := os.ReadFile(filepath.Join(state, "cell/cell.toml"))
	if now, _ := Take(state, nil); !reflect.DeepEqual(now.State, before.State) || string(cell) != "# by hand" || undo.State["token"] != nil {
		t.Errorf("after undoing, the folder holds %q and the cell %q", now.State, cell)
	}
}

func TestFolderInUseIsLeftAlone(t *testing.T) {
	state := t.TempDir()
	daemon, err := store.Open(state)
	must(t, err)
	defer daemon.Close()
	_, err = new(Archive).Restore(state, CellDir(state))
	testkit.WantError(t, err, "stop armd")
}

func zipped(t testing.TB, files map[string]string) []byte {
	var content bytes.Buffer
	w := zip.NewWriter(&content)
	for name, text := range files {
		entry, _ := w.Create(name)
		_, _ = io.WriteString(entry, text)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

func TestBadArchivesAreRefusedByName(t *testing.T) {
	const sound = `{"version":1}`
	whole := zipped(t, map[string]string{manifestName: sound})
	for want, content := range map[string][]byte{
		"not a valid zip":  whole[:len(whole)-9],
		"has no readable":  zipped(t, map[string]string{"photo.jpg": ""}),
		"its version is 2": zipped(t, map[string]string{manifestName: `{"version":2}`}),
		"leads out":        zipped(t, map[string]string{manifestName: sound, "cell/../../x": ""}),
		"its name leads":   zipped(t, map[string]string{manifestName: sound, `cell\..\..\x`: ""}),
		"several backups":  zipped(t, map[string]string{"a/" + manifestName: sound, "bb/" + manifestName: sound}),
		"is missing":       zipped(t, map[string]string{manifestName: `{"version":1,"cell_file":"../x"}`}),
	} {
		_, err := Read(testkit.WriteFile(t, t.TempDir(), "b.zip", string(content)))
		testkit.WantError(t, err, want)
	}
}

func TestABackupThatWasZippedAgainReadsTheSame(t *testing.T) {
	const about = `{"version":1,"cell_file":"cell.toml"}`
	for name, files := range map[string]map[string]string{
		"in a folder":  {"b/": "", "b/" + manifestName: about, "b/cell/cell.toml": "c", "b/state/points/p.toml": "p", "__MACOSX/b/state/points/._p.toml": "x"},
		"backslashes":  {manifestName: about, `cell\cell.toml`: "c", `state\points\`: "", `state\points\p.toml`: "p"},
		"from Notepad": {manifestName: "\uFEFF" + about + "\r\n", "cell/cell.toml": "c", "state/points/p.toml": "p"},
	} {
		a, err := Read(testkit.WriteFile(t, t.TempDir(), "b.zip", string(zipped(t, files))))
		must(t, err)
		if len(a.State) != 1 || string(a.State["points/p.toml"]) != "p" || len(a.Cell) != 1 || string(a.Cell[a.CellFile]) != "c" {
			t.Errorf("%s: it holds %q and %q", name, a.State, a.Cell)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(zipped(f, map[string]string{manifestName: `{"version":1,"cell_file":"a"}`, "cell/a": "x", "state/points/p.toml": "y"}))
	f.Fuzz(func(t *testing.T, content []byte) {
		reader, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
		if err != nil {
			return
		}
		if a, err := unpack(reader); err == nil {
			for _, name := range slices.Concat(slices.Collect(maps.Keys(a.State)), slices.Collect(maps.Keys(a.Cell))) {
				if !filepath.IsLocal(name) {
					t.Fatalf("%q would be written", name)
				}
			}
		}
	})
}
