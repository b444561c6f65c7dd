package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"syscall"

	"armd/internal/format/text"
)

// A folder holds files by slash-separated names. The Store's lock guards it.
type folder interface {
	read(name string) ([]byte, error)
	write(name string, data []byte) error
	rename(from, to string) error
	remove(name string) error
	list(dir string) ([]string, error)
	close() error
}

// draftPrefix marks a file that is still being written.
const draftPrefix = ".draft-"

// disk is a folder that survives a kill, a power cut or a full disk at any moment.
// Its os.Root keeps every name, and every symbolic link, inside it.
type disk struct {
	root *os.Root
	lock *os.File
	mode fs.FileMode // of new files
}

func openDisk(dir string) (*disk, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	return &disk{root: root, mode: 0o640}, nil
}

// claim takes the folder for this process alone, until it closes or dies.
func (d *disk) claim() (err error) {
	if d.lock, err = d.root.Open("."); err != nil {
		return err
	}
	return lock(d.lock)
}

// sweep removes the drafts that a killed process left in dir.
func (d *disk) sweep(dir string) {
	names, _ := d.list(dir)
	for _, name := range names {
		if strings.HasPrefix(name, draftPrefix) {
			_ = d.root.Remove(path.Join(dir, name)) // one that stays is ignored
		}
	}
}

func (d *disk) read(name string) ([]byte, error) {
	file, err := d.root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0) // a named pipe must not hang us
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	return io.ReadAll(io.LimitReader(file, text.MaxSize+1))
}

func (d *disk) write(name string, data []byte) error {
	dir := path.Dir(name)
	switch err := d.root.Mkdir(dir, 0o750); {
	case err == nil:
		if err := d.sync("."); err != nil {
			return err
		}
	case !errors.Is(err, fs.ErrExist):
		return err
	}
	draft := path.Join(dir, draftPrefix+rand.Text())
	file, err := d.root.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, d.mode)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = d.rename(draft, name)
	}
	if err != nil {
		_ = d.root.Remove(draft) // or else the next start sweeps it
	}
	return err
}

func (d *disk) rename(from, to string) error {
	if err := d.root.Rename(from, to); err != nil {
		return err
	}
	return d.sync(path.Dir(to))
}

func (d *disk) remove(name string) error {
	if err := d.root.Remove(name); err != nil {
		return err
	}
	return d.sync(path.Dir(name))
}

func (d *disk) sync(dir string) error {
	file, err := d.root.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(syncFolder(file), file.Close())
}

func (d *disk) list(dir string) ([]string, error) {
	entries, err := fs.ReadDir(d.root.FS(), dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot list the state folder: %w", err)
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, nil
}

func (d *disk) close() error {
	if d.lock == nil {
		return d.root.Close()
	}
	return errors.Join(d.lock.Close(), d.root.Close())
}

// Momentary lists the files that are true of one moment of one arm, and so are no part of a backup.
var Momentary = []string{"parked.toml"}

// WriteFile writes any file as a Store does its own: whole or not at all. It makes the folders
// on the way. What root writes belongs to the owner of its folder, so that a service can go on using it.
func WriteFile(file string, data []byte) error {
	dir, name := filepath.Dir(file), filepath.Base(file)
	if err := makeFolder(dir); err != nil {
		return err
	}
	d, err := openDisk(dir)
	if err != nil {
		return err
	}
	defer d.close()
	d.mode = 0o644
	if err := d.write(name, data); err != nil {
		return fmt.Errorf("cannot write %s: %w", file, err)
	}
	return inheritOwner(file)
}

func makeFolder(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return err
	}
	if err := makeFolder(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o755); err != nil {
		return err
	}
	return inheritOwner(dir)
}

// Dir is the state folder, or empty for a Store in memory.
func (s *Store) Dir() string { return s.dir }
