// Package backup carries a whole cell in one zip file: the state folder, the cell file, and
// the files that the cell file names. Secrets and incident records stay behind.
package backup

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"armd/configs"
	"armd/internal/config"
	"armd/internal/supervisor/store"
)

// formatVersion is that of the archive's layout. A newer one is refused, never guessed at.
const formatVersion = 1

// The parts of an archive.
const (
	manifestName = "armd-backup.json"
	statePrefix  = "state/"
	cellPrefix   = "cell/"
)

// The limits of an archive, unpacked.
const (
	maxBytes = 512 << 20
	maxFiles = 200_000
)

type manifest struct {
	Version     int       `json:"version"`
	Time        time.Time `json:"time"`
	ArmdVersion string    `json:"armd_version"`
	CellFile    string    `json:"cell_file,omitempty"` // among the cell's files
}

// An Archive is a backup in memory. Names are slash-separated and relative.
type Archive struct {
	Time     time.Time
	State    map[string][]byte
	Cell     map[string][]byte
	CellFile string // the one in Cell to give to --config or --robot; empty if there is none
}

// Take reads a state folder, and the files of a cell unless that is nil. It copies damaged files as they are.
func Take(stateDir string, cell *config.Cell) (*Archive, error) {
	a := &Archive{Time: time.Now().UTC().Truncate(time.Second), Cell: map[string][]byte{}}
	var err error
	if a.State, err = readState(stateDir); err != nil || cell == nil {
		return a, err
	}
	paths, err := filesOf(cell)
	if err != nil || len(paths) == 0 {
		return a, err
	}
	root := commonFolder(paths)
	for _, file := range paths {
		name, _ := filepath.Rel(root, file) // both are absolute
		name = filepath.ToSlash(name)
		if a.Cell[name], err = os.ReadFile(file); err != nil {
			return nil, fmt.Errorf("a file of the cell cannot be read: %w", err)
		}
		a.CellFile = cmp.Or(a.CellFile, name)
	}
	return a, nil
}

// belongs reports whether a file of a state folder is part of the cell. Where the arm was
// parked is true of one moment only.
func belongs(name string) bool {
	folder, file := path.Split(name)
	stored := path.Ext(file) == ".toml" || path.Ext(file) == ".armd"
	return stored && strings.Count(name, "/") <= 1 && !strings.HasPrefix(name, ".") && !strings.HasPrefix(file, ".") &&
		!slices.Contains([]string{"incidents/", store.ReplacedDir + "/", cellPrefix}, folder) && !slices.Contains(store.Momentary, name)
}

func readState(dir string) (map[string][]byte, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot read the state folder: %w", err)
	}
	defer root.Close()
	files := map[string][]byte{}
	err = fs.WalkDir(root.FS(), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && strings.Contains(name, "/"):
			return fs.SkipDir
		case !belongs(name):
			return nil
		}
		if info, err := root.Stat(name); err != nil || !info.Mode().IsRegular() {
			return nil //nolint:nilerr // it was deleted meanwhile, or is nothing that armd would read
		}
		files[name], err = root.ReadFile(name)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("cannot read the state folder %s: %w", dir, err)
	}
	return files, nil
}

// filesOf lists the files that describe a cell by their absolute paths, its own file first.
func filesOf(cell *config.Cell) (paths []string, err error) {
	named := append([]string{cell.Path, cell.Source}, cell.Files...)
	for i := range cell.Drives.Drives {
		named = append(named, cell.Drives.Drives[i].DeviceFile)
	}
	for _, file := range named {
		if _, builtIn := configs.Robot(file); builtIn || file == "" {
			continue
		}
		if file, err = filepath.Abs(file); err != nil {
			return nil, err
		}
		if !slices.Contains(paths, file) {
			paths = append(paths, file)
		}
	}
	return paths, nil
}

// commonFolder is the deepest that holds all the paths, so that those between the files stay right.
func commonFolder(paths []string) string {
	root := filepath.Dir(paths[0])
	for _, file := range paths {
		for root != filepath.Dir(root) && !strings.HasPrefix(file, root+string(filepath.Separator)) {
			root = filepath.Dir(root)
		}
	}
	return root
}

// Summary counts what the archive holds, for people.
func (a *Archive) Summary() string {
	counts := map[string]int{}
	for name := range a.State {
		counts[path.Dir(name)]++
	}
	text := fmt.Sprintf("points: %d, frames: %d, tools: %d, programs: %d", counts["points"], counts["frames"], counts["tools"], counts["programs"])
	if counts["variables"] > 0 {
		text += fmt.Sprintf(", kept variables: %d", counts["variables"])
	}
	if a.State["mastering.toml"] != nil {
		text += ", the mastering"
	}
	if a.CellFile != "" {
		text += fmt.Sprintf(", files of the cell: %d", len(a.Cell))
	}
	return text
}
