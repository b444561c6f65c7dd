package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// BuildArmd builds the binary for the tests of a package, from its TestMain. It panics if that fails.
func BuildArmd() (binary string, remove func()) {
	dir, err := os.MkdirTemp("", "armd")
	if err != nil {
		panic(err)
	}
	binary, remove = filepath.Join(dir, "armd"), func() { _ = os.RemoveAll(dir) }
	if output, err := exec.Command("go", "build", "-o", binary, "armd/cmd/armd").CombinedOutput(); err != nil {
		remove()
		panic(fmt.Sprintf("building armd: %v\n%s", err, output))
	}
	return binary, remove
}
