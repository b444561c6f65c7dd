// Package bustest tries a cell's real buses and drives before the daemon relies on them. [Measure] times the
// buses with the drives disabled, and [ProveWatchdog] shows that a drive stops when armd falls silent.
//
// Both run the daemon's own masters, in this process and with no daemon beside them.
package bustest

import (
	"errors"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/drives/socketcan"
	"armd/internal/rt"
	"armd/internal/safety"
	"armd/internal/safety/gpio"
)

// Hardware is a cell's buses, its GPIO lines and the clock. No method allocates.
type Hardware interface {
	Now() time.Duration
	Sleep(until time.Duration)
	// Await is Sleep, but may end as soon as a frame has come.
	Await(until time.Duration)

	Receive(bus int, in *drives.Inbox)
	Send(bus int, out *drives.Outbox)

	Read() (levels safety.Levels, ok bool)
	Write(levels safety.Levels) (ok bool)
}

// Host is the Hardware of this machine.
type Host struct {
	*gpio.Port
	sockets []*socketcan.Socket
	group   *socketcan.Group
}

// Open takes a cell's buses and lines. Every output starts inactive.
func Open(cell *config.Cell) (*Host, error) {
	if err := cell.RequireDrives(); err != nil {
		return nil, err
	}
	port, err := gpio.Open(&cell.Safety.Wiring)
	if err != nil {
		return nil, err
	}
	h := &Host{Port: port}
	for _, bus := range cell.Drives.Buses {
		socket, err := socketcan.Open(bus.Interface)
		if err != nil {
			return nil, errors.Join(err, h.Close())
		}
		h.sockets = append(h.sockets, socket)
	}
	h.group = socketcan.NewGroup(h.sockets)
	return h, nil
}

// Close makes every output inactive again.
func (h *Host) Close() error {
	err := h.Port.Close()
	for _, socket := range h.sockets {
		err = errors.Join(err, socket.Close())
	}
	return err
}

func (h *Host) Now() time.Duration                { return rt.Now() }
func (h *Host) Sleep(until time.Duration)         { rt.SleepUntil(until) }
func (h *Host) Await(until time.Duration)         { h.group.Wait(max(until-rt.Now(), 0)) }
func (h *Host) Receive(bus int, in *drives.Inbox) { h.sockets[bus].Receive(in) }
func (h *Host) Send(bus int, out *drives.Outbox)  { h.sockets[bus].Send(out) }
