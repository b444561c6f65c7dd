package rt

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

func threadCapabilities(t *testing.T) (effective uint64) {
	status, _ := os.ReadFile("/proc/thread-self/status")
	_, rest, _ := strings.Cut(string(status), "CapEff:")
	if _, err := fmt.Sscanf(rest, "%x", &effective); err != nil {
		t.Errorf("the thread's capabilities: %v", err)
	}
	return effective
}

// An ordinary user has nothing to give up, so this shows most when run as root.
func TestForgoModuleLoadingKeepsEveryOtherCapability(t *testing.T) {
	err := OnOwnThread(func() error {
		want := threadCapabilities(t) &^ (1<<unix.CAP_NET_ADMIN | 1<<unix.CAP_SYS_MODULE)
		err := ForgoModuleLoading()
		if got := threadCapabilities(t); got != want {
			t.Errorf("the thread has capabilities %#x, want %#x", got, want)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
