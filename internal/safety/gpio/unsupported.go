//go:build !linux

package gpio

import (
	"errors"
	"time"

	"armd/internal/safety"
)

// No port opens on other systems, so no method is ever called. The Linux files document each name.

var errNeedsLinux = errors.New("GPIO lines need Linux")

func Check(safety.Pin) error                     { return errNeedsLinux }
func Time(*safety.Wiring) (time.Duration, error) { return 0, errNeedsLinux }
func Open(*safety.Wiring) (*Port, error)         { return nil, errNeedsLinux }

type Port struct{}

func (*Port) Close() error                          { return errNeedsLinux }
func (*Port) Read() (levels safety.Levels, ok bool) { return levels, false }
func (*Port) Write(safety.Levels) (ok bool)         { return false }
