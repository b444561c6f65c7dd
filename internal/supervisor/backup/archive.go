package backup

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"armd/internal/format/text"
	"armd/internal/supervisor/store"
	"armd/internal/version"
)

// Write writes the archive as a zip file.
func (a *Archive) Write(w io.Writer) error {
	about, err := json.MarshalIndent(manifest{formatVersion, a.Time, version.Current().String(), a.CellFile}, "", "  ")
	if err != nil {
		return err
	}
	files := map[string][]byte{manifestName: about}
	size := 0
	for prefix, part := range map[string]map[string][]byte{statePrefix: a.State, cellPrefix: a.Cell} {
		for name, content := range part {
			files[prefix+name], size = content, size+len(content)
		}
	}
	if size > maxBytes || len(files) > maxFiles {
		return errTooLarge
	}
	zipped := zip.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		entry, err := zipped.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: a.Time})
		if err == nil {
			_, err = entry.Write(files[name])
		}
		if err != nil {
			return err
		}
	}
	return zipped.Close()
}

var errTooLarge = fmt.Errorf("a backup holds at most %d files and %d MiB", maxFiles, maxBytes>>20)

// Read reads and checks the whole of a backup.
func Read(file string) (*Archive, error) {
	zipped, err := zip.OpenReader(file)
	if _, unopened := errors.AsType[*fs.PathError](err); unopened {
		return nil, err
	}
	var a *Archive
	if err == nil {
		defer zipped.Close()
		a, err = unpack(&zipped.Reader)
	}
	if err != nil {
		return nil, fmt.Errorf("%s cannot be restored, and nothing was changed: %w; give a file that \"armd backup\" has made", file, err)
	}
	return a, nil
}

func unpack(zipped *zip.Reader) (*Archive, error) {
	room := uint64(maxBytes)
	for _, entry := range zipped.File {
		if entry.UncompressedSize64 > room || len(zipped.File) > maxFiles {
			return nil, errTooLarge
		}
		room -= entry.UncompressedSize64 // the reader holds each entry to the size that it states
	}
	about, root, err := findManifest(zipped.File)
	if err != nil {
		return nil, err
	}
	if about.Version != formatVersion {
		return nil, fmt.Errorf("its version is %d, but this armd reads version %d", about.Version, formatVersion)
	}
	a := &Archive{Time: about.Time, CellFile: about.CellFile, State: map[string][]byte{}, Cell: map[string][]byte{}}
	for _, entry := range zipped.File {
		if err := a.add(entry, root); err != nil {
			return nil, fmt.Errorf("%.80q: %w", entry.Name, err)
		}
	}
	if _, found := a.Cell[a.CellFile]; !found && (a.CellFile != "" || len(a.Cell) > 0) {
		return nil, fmt.Errorf("its cell file %.80q is missing", a.CellFile)
	}
	return a, nil
}

// pathOf is an entry's name with slashes, where some Windows programs write backslashes.
func pathOf(entry *zip.File) string { return strings.ReplaceAll(entry.Name, `\`, "/") }

// findManifest also returns the folder that it is in: a backup that was unpacked and zipped again may have gained one.
func findManifest(entries []*zip.File) (about manifest, root string, err error) {
	var found []*zip.File
	for _, entry := range entries {
		switch folder, name := path.Split(pathOf(entry)); {
		case name != manifestName:
		case found == nil || strings.Count(folder, "/") < strings.Count(root, "/"):
			found, root = []*zip.File{entry}, folder
		case strings.Count(folder, "/") == strings.Count(root, "/"):
			found = append(found, entry)
		}
	}
	if len(found) > 1 {
		return about, "", errors.New("it holds several backups")
	}
	if found == nil || readJSON(found[0], &about) != nil {
		return about, "", fmt.Errorf("it has no readable %s", manifestName)
	}
	return about, root, nil
}

func readJSON(entry *zip.File, into any) error {
	file, err := entry.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	content, err := text.Read(entry.Name, file)
	if err != nil {
		return err
	}
	return json.Unmarshal([]byte(content), into)
}

// add passes over what another zip program may have put beside the two folders.
func (a *Archive) add(entry *zip.File, root string) error {
	part := a.State
	name, isState := strings.CutPrefix(pathOf(entry), root+statePrefix)
	if !isState {
		part, name = a.Cell, strings.TrimPrefix(name, root+cellPrefix)
	}
	switch {
	case name == pathOf(entry) || strings.HasSuffix(pathOf(entry), "/") || entry.FileInfo().IsDir():
		return nil
	case !fs.ValidPath(name) || !filepath.IsLocal(name):
		return errors.New("its name leads out of the folder")
	case isState && !belongs(name):
		return nil
	}
	content, err := entry.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	part[name], err = io.ReadAll(content)
	return err
}

// Save writes the archive to a file, which is then either whole or as it was before.
func (a *Archive) Save(file string) error {
	var content bytes.Buffer
	if err := a.Write(&content); err != nil {
		return err
	}
	return store.WriteFile(file, content.Bytes())
}
