//go:build !linux

package socketcan

import (
	"errors"
	"time"

	"armd/internal/drives"
)

// No socket opens on other systems, so no method is ever called. The Linux files document each name.

var errNeedsLinux = errors.New("CAN interfaces need Linux")

func Query(string) (Link, error)   { return Link{}, errNeedsLinux }
func Open(string) (*Socket, error) { return nil, errNeedsLinux }

type Socket struct {
	unsent int
	down   bool
}

func (*Socket) Close() error          { return errNeedsLinux }
func (*Socket) Receive(*drives.Inbox) {}
func (*Socket) Send(*drives.Outbox)   {}
func (*Socket) Wait(time.Duration)    {}

type Group struct{}

func NewGroup([]*Socket) *Group   { return nil }
func (*Group) Wait(time.Duration) {}
