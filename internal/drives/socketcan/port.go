package socketcan

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"go.einride.tech/can"
	"go.einride.tech/can/pkg/socketcan"
	"golang.org/x/sys/unix"

	"armd/internal/drives"
)

// Port is a blocking [drives.Port] on an interface, for the commissioning tools. It does not run in the core.
type Port struct {
	Link Link

	name string
	conn net.Conn
}

// Dial opens a port on an interface that is up.
func Dial(ctx context.Context, name string) (*Port, error) {
	link, err := Query(name)
	if err != nil {
		return nil, err
	}
	if !link.Up {
		command := "ip link set " + name + " up"
		if !link.Virtual {
			command += " type can bitrate 1000000"
		}
		return nil, fmt.Errorf("%s is down; bring it up with %q", name, command)
	}
	conn, err := socketcan.DialContext(ctx, "can", name)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", name, err)
	}
	return &Port{Link: link, name: name, conn: conn}, nil
}

// Close closes the port.
func (p *Port) Close() error { return p.conn.Close() }

// Send implements [drives.Port], for frames with 11-bit identifiers.
func (p *Port) Send(f drives.Frame) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	err := socketcan.NewTransmitter(p.conn).TransmitFrame(ctx, can.Frame{
		ID: f.ID &^ drives.FlagRemote, IsRemote: f.ID&drives.FlagRemote != 0, Length: f.Len, Data: can.Data(f.Data[:]),
	})
	switch {
	case errors.Is(err, unix.ENOBUFS) || errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("nothing on %s acknowledges frames: check the drives' power, the cable, its termination and the bit rate", p.name)
	case err != nil:
		return fmt.Errorf("cannot send on %s: %w", p.name, err)
	}
	return nil
}

// Receive implements [drives.Port].
func (p *Port) Receive(timeout time.Duration) (drives.Frame, bool, error) {
	// A deadline that has passed would hide frames that are already waiting.
	if err := p.conn.SetReadDeadline(time.Now().Add(max(timeout, time.Millisecond))); err != nil {
		return drives.Frame{}, false, err
	}
	receiver := socketcan.NewReceiver(p.conn) // one that has met a deadline is dead, so each frame gets its own
	if !receiver.Receive() {
		if errors.Is(receiver.Err(), os.ErrDeadlineExceeded) {
			return drives.Frame{}, false, nil
		}
		return drives.Frame{}, false, fmt.Errorf("cannot receive on %s: %w", p.name, receiver.Err())
	}
	got := receiver.Frame()
	f := drives.Frame{ID: got.ID, Len: got.Length}
	copy(f.Data[:], got.Data[:])
	if got.IsExtended {
		f.ID |= drives.FlagExtended
	}
	if got.IsRemote {
		f.ID |= drives.FlagRemote
	}
	return f, true, nil
}
