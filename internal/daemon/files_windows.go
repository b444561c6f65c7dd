package daemon

import (
	"errors"
	"os"
)

// No daemon runs on Windows.

const noFollow = 0

func flock(*os.File) (holder int, err error) { return 0, errors.ErrUnsupported }
func keepPrivate(uintptr) error              { return errors.ErrUnsupported }
func deviceAndInode(os.FileInfo) string      { return "" }
