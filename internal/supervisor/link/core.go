// Package link is the supervisor's end of the way to the core. It numbers and sends
// commands, keeps the latest status, and follows each motion to its end.
//
// It decides nothing. The supervisor's lock guards all of it.
package link

import (
	"context"
	"time"

	"armd/internal/control"
	"armd/internal/control/narrate"
	"armd/internal/safety"
	"armd/internal/sim/rig"
)

// A Transport carries commands and statuses. Send and Simulate never block, are never called
// at the same time, and report false when there is no room yet.
type Transport interface {
	Send(*control.Command) bool
	Simulate(rig.Action) bool
	// Receive waits for the next cycle's status, which stays valid until the next call.
	Receive(context.Context) (*control.Status, error)
}

const (
	// heartbeatEvery is the longest that the core goes without a command.
	heartbeatEvery = 20 * time.Millisecond
	// commandsInFlight bounds the knots and setpoints that a stop can find ahead of it.
	commandsInFlight = 2 * control.MaxCommands
)

// Core is the core as the supervisor sees it.
type Core struct {
	Now      control.Status // of the latest cycle
	Narrator *narrate.Narrator

	transport Transport
	lastID    uint64
	lastSent  time.Duration
	outbox    []control.Command     // what the transport had no room for
	stops     map[control.Op]uint64 // those sent since any other command, by their IDs
	program   safety.Indications
	motions   []*Motion

	clearedFault string // the words of the last fault that was reset
}

// New returns the link to a core with this configuration.
func New(cfg *control.Config, transport Transport) *Core {
	return &Core{Narrator: narrate.New(cfg), transport: transport, stops: map[control.Op]uint64{}}
}

// Update takes in one cycle.
func (c *Core) Update(status *control.Status) {
	if !status.Cause.Reason.IsFault() {
		c.clearedFault = c.LatestFault()
	}
	c.Now = *status
	for len(c.outbox) > 0 && c.transport.Send(&c.outbox[0]) {
		c.outbox = c.outbox[1:]
	}
}

// KeepAlive sends a heartbeat, if nothing else has gone for a while or there is news of a program.
func (c *Core) KeepAlive(program safety.Indications) {
	news := program != c.program
	if c.program = program; len(c.outbox) == 0 && (news || c.Now.Time-c.lastSent >= heartbeatEvery) {
		c.post(&control.Command{Op: control.Heartbeat})
	}
}

// Send gives a command its ID and passes it on, after any that wait.
func (c *Core) Send(command *control.Command) uint64 {
	clear(c.stops)
	return c.post(command)
}

// SendStop sends a Stop, Disable or Pause, unless one is still on its way with nothing but
// stops behind it. So no number of stops can delay one.
func (c *Core) SendStop(op control.Op) uint64 {
	if c.stops[op] <= c.Now.Handled {
		c.stops[op] = c.post(&control.Command{Op: op})
	}
	return c.stops[op]
}

func (c *Core) post(command *control.Command) uint64 {
	c.lastID++
	command.Program = c.program
	command.ID, command.Issued, c.lastSent = c.lastID, c.Now.Time, c.Now.Time
	if len(c.outbox) > 0 || !c.transport.Send(command) {
		c.outbox = append(c.outbox, *command)
	}
	return command.ID
}

// Simulate does something to a simulated cell, or reports false if there is no room yet.
func (c *Core) Simulate(action rig.Action) bool { return c.transport.Simulate(action) }

// Answer reports whether the core has taken a command, and words its refusal if it gave one.
func (c *Core) Answer(id uint64) (taken bool, refused error) {
	taken, refusal := c.Now.Answer(id)
	if refusal != nil {
		return true, c.refusal(refusal)
	}
	return taken, nil
}

// Unanswered is how many commands the core has yet to take.
func (c *Core) Unanswered() int { return int(c.lastID - c.Now.Handled) }

// Room is how many knots or setpoints may be sent now.
func (c *Core) Room() int { return commandsInFlight - c.Unanswered() }
