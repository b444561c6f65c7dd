package socketcan

import (
	"context"
	"fmt"
	"time"

	"armd/internal/drives"
)

// Port is a blocking [drives.Port] on an interface, for the commissioning tools. It does not run in the core.
type Port struct {
	Link Link

	Errors int // error frames so far

	name   string
	socket *Socket
	ended  func() error // not nil once the tool is interrupted
	in     drives.Inbox
	next   int // in it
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
	socket, err := Open(name)
	if err != nil {
		return nil, err
	}
	return &Port{Link: link, name: name, socket: socket, ended: ctx.Err}, nil
}

// Close closes the port.
func (p *Port) Close() error { return p.socket.Close() }

// Send implements [drives.Port].
func (p *Port) Send(f drives.Frame) error {
	var out drives.Outbox
	out.Add(f)
	if p.socket.Send(&out); p.socket.unsent > 0 {
		p.socket.unsent = 0
		return fmt.Errorf("nothing on %s acknowledges frames: check the drives' power, the cable, its termination and the bit rate", p.name)
	}
	return p.failure()
}

// Receive implements [drives.Port].
func (p *Port) Receive(timeout time.Duration) (drives.Frame, bool, error) {
	deadline := time.Now().Add(timeout)
	for last := false; ; {
		for p.next < p.in.N {
			f := p.in.Frames[p.next]
			if p.next++; f.ID&drives.FlagError == 0 {
				return f, true, nil
			}
			p.Errors++
		}
		if err := p.failure(); last || err != nil {
			return drives.Frame{}, false, err
		}
		p.socket.Wait(time.Until(deadline))
		last, p.next = !time.Now().Before(deadline), 0
		p.socket.Receive(&p.in)
	}
}

func (p *Port) failure() error {
	if p.socket.down {
		return fmt.Errorf("%s has gone down", p.name)
	}
	return p.ended()
}
