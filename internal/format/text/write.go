package text

import (
	"os"

	"github.com/google/renameio/v2/maybe"
)

// WriteFile replaces a regular file whole or not at all, and writes through anything else.
// Windows cannot replace a file in one step, so there it is written in place.
func WriteFile(path string, content []byte) error {
	write := func() error { return maybe.WriteFile(path, content, 0o644) }
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		write = func() error { return os.WriteFile(path, content, 0o644) }
	}
	if err := write(); err != nil {
		return IOError(path, err)
	}
	return nil
}
