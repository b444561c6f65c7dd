//go:build unix

package daemon

import (
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
	"time"
)

const noFollow = syscall.O_NOFOLLOW

// orphanPatience is how long a new daemon waits for the core of one that was killed.
const orphanPatience = 10 * time.Second

// flock locks a file, or returns the process that has. When that process is gone, its core
// holds the lock while it brakes, which is worth waiting for.
func flock(file *os.File) (holder int, err error) {
	for start := time.Now(); ; time.Sleep(20 * time.Millisecond) {
		if err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); !errors.Is(err, syscall.EWOULDBLOCK) {
			return 0, err
		}
		_, _ = fmt.Fscan(io.NewSectionReader(file, 0, 32), &holder) // it may not have written its id yet
		alive := holder > 0 && !errors.Is(syscall.Kill(holder, 0), syscall.ESRCH)
		if alive || time.Since(start) > orphanPatience {
			return holder, err
		}
	}
}

func keepPrivate(fd uintptr) error { return syscall.Fchmod(int(fd), 0o600) }

// deviceAndInode names a file as systemd does in JOURNAL_STREAM.
func deviceAndInode(info os.FileInfo) string {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return ""
	}
	return fmt.Sprintf("%d:%d", stat.Dev, stat.Ino)
}
