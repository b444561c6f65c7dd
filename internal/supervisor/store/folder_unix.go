//go:build unix

package store

import (
	"errors"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

func lock(folder *os.File) error {
	err := unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return ErrInUse
	}
	return err
}

func syncFolder(folder *os.File) error { return folder.Sync() }

func inheritOwner(path string) error {
	var folder unix.Stat_t
	if err := unix.Stat(filepath.Dir(path), &folder); err != nil || os.Geteuid() != 0 || folder.Uid == 0 {
		return err
	}
	return os.Lchown(path, int(folder.Uid), int(folder.Gid))
}
