package text

import (
	"os"

	"github.com/google/renameio/v2"
)

// WriteFile replaces a regular file whole or not at all, and writes through anything else.
func WriteFile(path string, content []byte) error {
	write := func() error { return renameio.WriteFile(path, content, 0o644) }
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		write = func() error { return os.WriteFile(path, content, 0o644) }
	}
	if err := write(); err != nil {
		return IOError(path, err)
	}
	return nil
}
