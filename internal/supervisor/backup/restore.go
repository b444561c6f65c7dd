package backup

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"armd/internal/supervisor/store"
)

// CellDir is where a restore puts the cell's files unless it is told another place.
func CellDir(stateDir string) string { return filepath.Join(stateDir, cellPrefix) }

// Restore makes a state folder hold what the archive does and no more, and puts the cell's
// files into cellDir. First it saves all that this replaces as a backup, whose path it returns.
// No daemon may be using the folder.
func (a *Archive) Restore(stateDir, cellDir string) (kept string, err error) {
	claim, err := store.Open(stateDir)
	if errors.Is(err, store.ErrInUse) {
		return "", fmt.Errorf("%w: stop armd, restore, and start it again", err)
	} else if err != nil {
		return "", err
	}
	defer claim.Close()

	before, err := a.replaces(stateDir, cellDir)
	if err == nil && len(before.State)+len(before.Cell) > 0 {
		kept = freeName(filepath.Join(stateDir, store.ReplacedDir))
		err = before.Save(kept)
	}
	if err != nil {
		return "", fmt.Errorf("nothing was restored, because what it would replace cannot be saved: %w", err)
	}
	if err := errors.Join(writeAll(stateDir, a.State), writeAll(cellDir, a.Cell), a.removeOthers(stateDir, before)); err != nil {
		return kept, fmt.Errorf("the restore is incomplete: %w; mend that, and restore again", err)
	}
	return kept, nil
}

// replaces is all that a restore of this archive would overwrite or remove.
func (a *Archive) replaces(stateDir, cellDir string) (*Archive, error) {
	before, err := Take(stateDir, nil)
	if err != nil {
		return nil, err
	}
	for _, name := range append([]string{a.CellFile}, slices.Sorted(maps.Keys(a.Cell))...) {
		if name == "" {
			continue
		}
		switch content, err := os.ReadFile(filepath.Join(cellDir, name)); {
		case err == nil:
			before.Cell[name], before.CellFile = content, cmp.Or(before.CellFile, name)
		case !errors.Is(err, fs.ErrNotExist):
			return nil, err
		}
	}
	return before, nil
}

func freeName(dir string) string {
	for n := 1; ; n++ {
		name := filepath.Join(dir, fmt.Sprintf("before-restore-%04d.zip", n))
		if _, err := os.Lstat(name); err != nil {
			return name
		}
	}
}

func writeAll(dir string, files map[string][]byte) error {
	for name, content := range files {
		if err := store.WriteFile(filepath.Join(dir, name), content); err != nil {
			return err
		}
	}
	return nil
}

// removeOthers also forgets the moment at which the folder was last used, which is not the archive's.
func (a *Archive) removeOthers(stateDir string, before *Archive) error {
	for _, name := range slices.Concat(store.Momentary, slices.Collect(maps.Keys(before.State))) {
		if _, restored := a.State[name]; restored {
			continue
		}
		if err := os.Remove(filepath.Join(stateDir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
