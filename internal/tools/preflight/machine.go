package preflight

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"armd/internal/drives/socketcan"
	"armd/internal/rt"
	"armd/internal/safety"
	"armd/internal/safety/gpio"
)

// A Machine is what the checks can ask of the computer.
type Machine struct {
	Root          fs.FS // for sys/ and proc/
	TryPriority   func(priority int) error
	TryCPU        func(cpu int) error
	MayLockMemory func() bool
	Link          func(name string) (socketcan.Link, error)
	TryLine       func(safety.Pin) error
	TimeLines     func(*safety.Wiring) (time.Duration, error)
}

// ThisMachine returns the computer that armd runs on, with this process's rights.
func ThisMachine() *Machine {
	return &Machine{
		Root:          os.DirFS("/"),
		TryPriority:   func(priority int) error { return rt.OnOwnThread(func() error { return rt.SetPriority(priority) }) },
		TryCPU:        func(cpu int) error { return rt.OnOwnThread(func() error { return rt.SetCPU(cpu) }) },
		MayLockMemory: rt.MayLockMemory,
		Link:          socketcan.Query,
		TryLine:       gpio.Check,
		TimeLines:     gpio.Time,
	}
}

// read returns a file of the kernel's without its line end, or "" if there is none.
func (m *Machine) read(format string, args ...any) string {
	text, _ := fs.ReadFile(m.Root, fmt.Sprintf(format, args...))
	return strings.TrimSpace(string(text))
}

func (m *Machine) has(format string, args ...any) bool {
	_, err := fs.Stat(m.Root, fmt.Sprintf(format, args...))
	return !errors.Is(err, fs.ErrNotExist)
}
