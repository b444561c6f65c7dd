package daemon

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"armd/internal/testkit"
)

// The block is pasted whole, so its first command comes before the daemon listens.
func TestTheReadmesSecondBlockCanBePasted(t *testing.T) {
	t.Parallel()
	readme, err := os.ReadFile(filepath.Join(testkit.Root(t), "README.md"))
	must(t, err)
	block := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllSubmatch(readme, 2)[1][1]
	pasted, installs := strings.CutPrefix(string(block), "go install ./cmd/armd\n")
	if !installs {
		t.Fatalf("the second block does not begin by installing armd:\n%s", block)
	}
	// Only the port differs, so that the test can run beside a demo.
	pasted = strings.Replace(pasted, "armd demo", "armd demo --listen 127.0.0.1:0", 1)

	home := shortDir(t)
	shell := exec.Command("/bin/sh", "-ec", "trap 'kill $!; wait' EXIT\n"+pasted)
	shell.Dir, shell.Env = home, []string{"HOME=" + home, "ARMD_SOCKET=" + filepath.Join(home, "armd.sock"), "PATH=" + filepath.Dir(binary)}
	if output, err := shell.CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
}
