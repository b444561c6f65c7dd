package plc

import (
	"fmt"
	"time"

	"armd/internal/api"
	"armd/internal/safety"
)

// edges finds the rising edges of the commands.
type edges struct {
	seenOff commands // only these can rise, unless they are stops
	on      commands
}

// see takes a command's level, and gives its bit if it has risen. A level that is on when it is
// first seen is an edge for a stop, and for nothing else.
func (e *edges) see(c command, on bool) (rising commands) {
	bit := commands(1) << c
	isStop := c == stop || c == pause || c == disable
	if !on {
		e.on, e.seenOff = e.on&^bit, e.seenOff|bit
		return 0
	}
	if e.seenOff.has(c) || isStop && !e.on.has(c) {
		rising = bit
	}
	e.on, e.seenOff = e.on|bit, e.seenOff&^bit
	return rising
}

// coils are the commands over Modbus. Some masters connect anew for each write, so an edge may
// span two connections, as long as the PLC has not been away between them.
type coils struct {
	edges
	writer  [numCommands]string // the connection that last wrote each
	written [numCommands]time.Duration
}

// writeCoil forgets the coil's level first, if the PLC may have been away since it was written.
func (p *PLC) writeCoil(connection string, c command, on bool) commands {
	k := &p.coils
	recent := p.now-k.written[c] <= p.settings.Timeout || p.heartbeat.alive && p.heartbeat.since <= k.written[c]
	if connection != k.writer[c] && !recent {
		k.on, k.seenOff = k.on&^(1<<c), k.seenOff&^(1<<c)
	}
	k.writer[c], k.written[c] = connection, p.now
	return k.see(c, on)
}

// heartbeat is the register by whose changes a PLC shows that it is there.
type heartbeat struct {
	value          uint16
	alive          bool
	since, changed time.Duration
}

func (p *PLC) writeHeartbeat(value uint16) {
	h := &p.heartbeat
	if value == h.value {
		return
	}
	if !h.alive {
		h.alive, h.since = true, p.now
	}
	h.value, h.changed = value, p.now
}

// watchHeartbeat stops the program when the PLC falls silent. What the PLC does when it is back
// must begin with a fresh edge.
func (p *PLC) watchHeartbeat() {
	if h := &p.heartbeat; !h.alive || p.now-h.changed <= p.settings.Timeout {
		return
	}
	p.heartbeat.alive, p.coils.edges = false, edges{}
	p.log.Warn(fmt.Sprintf("the PLC's heartbeat has not changed for %v", p.settings.Timeout))
	asked := p.jobs[start] != nil || p.jobs[resume] != nil || p.jobs[enable] != nil
	if asked || p.indications.Has(safety.Automatic) && p.indications.Has(safety.Running) {
		p.give(stop, api.Client{ID: client.ID, Name: "the loss of the PLC's heartbeat"}, "stop", 0)
	}
}
