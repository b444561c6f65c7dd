package bench

import (
	"time"

	"armd/internal/drives"
)

// Port is a [drives.Port] on one of the simulated buses, in the master's place. It sleeps as the hardware's
// time passes, so use it within synctest.Test.
type Port struct {
	bench   *Bench
	bus     int
	pending []drives.Frame
}

// Port opens a port on a bus.
func (b *Bench) Port(bus int) *Port { return &Port{bench: b, bus: bus} }

// Send implements [drives.Port].
func (p *Port) Send(f drives.Frame) error {
	var tx drives.Sent
	tx[p.bus].Add(f)
	p.bench.Plant.Transmit(&tx)
	return nil
}

// Receive implements [drives.Port].
func (p *Port) Receive(timeout time.Duration) (drives.Frame, bool, error) {
	for waited := time.Duration(0); len(p.pending) == 0; waited += time.Millisecond {
		if waited >= timeout {
			return drives.Frame{}, false, nil
		}
		time.Sleep(time.Millisecond)
		p.bench.Sleep(time.Millisecond)
		in := &p.bench.rx[p.bus]
		p.pending = append(p.pending, in.Frames[:in.N]...)
	}
	f := p.pending[0]
	p.pending = p.pending[1:]
	return f, true, nil
}
