// Package wire simulates one CAN or CAN FD bus between a host and its drives: the bit rate, arbitration,
// the host's short transmit queue, and what goes wrong with them.
//
// Every frame takes as long as its worst bit stuffing would, so traffic that fits here fits a real wire.
// Only New and Attach allocate; the rest may run in the core.
package wire

import (
	"math"
	"math/rand/v2"
	"time"

	"armd/internal/drives"
)

const (
	turnaroundBits = 20 // a drive needs this long to answer
	mailboxes      = 8  // frames that one drive can have waiting
	never          = time.Duration(math.MaxInt64)
)

// Node is a drive, as the wire sees it.
type Node interface {
	// Receive takes a frame from the host, whose last bit passed at now.
	Receive(now time.Duration, f *drives.Frame)
}

// Port is one drive's connection to the wire.
type Port struct {
	Mute      bool // nothing that the drive sends gets out
	Unplugged bool // nothing gets in either

	wire    *Wire
	node    Node
	waiting int
}

// Send offers a frame to the wire. It is lost if the drive's mailboxes are full.
func (p *Port) Send(now time.Duration, f drives.Frame) {
	if !p.Mute && !p.Unplugged && p.waiting < mailboxes {
		p.wire.offer(offer{frame: f, readyAt: now + turnaroundBits*p.wire.bit, from: p})
	}
}

// offer is a frame that waits for the wire.
type offer struct {
	frame   drives.Frame
	readyAt time.Duration
	from    *Port // nil for the host
}

// Wire is one bus.
type Wire struct {
	// The share of frames that are lost, that end in an error frame, and that are followed by a stray one.
	Drop, Errors, Garbage float64
	// Tap, if set, sees every frame that the wire carries, as candump would.
	Tap func(at time.Duration, f drives.Frame, fromHost bool)

	bus    drives.Bus
	bit    time.Duration
	ports  []*Port
	random rand.PCG

	// The host's transmit queue is first in, first out, and holds the frame on the wire too.
	queue []offer
	// The drives' and strangers' frames contend by identifier.
	offers  []offer
	inbox   drives.Inbox
	adapter adapter

	carrying offer
	busy     bool
	freeAt   time.Duration

	link     Link
	stranger Port
	intruder intruder
}

// New returns an idle wire. At a bit rate of zero, frames take no time. seed decides which frames are hit by faults.
func New(bus drives.Bus, seed uint64) *Wire {
	w := &Wire{
		bus:    bus,
		queue:  make([]offer, 0, bus.QueueLength),
		offers: make([]offer, 0, (drives.MaxAxes+2)*mailboxes),
		random: *rand.NewPCG(seed, 0),
	}
	if bus.BitRate > 0 {
		w.bit = time.Second / time.Duration(bus.BitRate)
	}
	w.stranger.wire = w
	return w
}

// NewPort returns a connection for one more drive, which hears nothing until it is given to Attach.
func (w *Wire) NewPort() *Port { return &Port{wire: w} }

// Attach lets a drive hear the wire through its port.
func (w *Wire) Attach(port *Port, node Node) {
	port.node = node
	w.ports = append(w.ports, port)
}

// Transmit queues the host's frames. Those that do not fit are counted in the next inbox.
func (w *Wire) Transmit(now time.Duration, frames []drives.Frame) {
	if w.link == Off || w.link == Down {
		return
	}
	for i := range frames {
		if len(w.queue) == cap(w.queue) {
			w.inbox.Unsent += len(frames) - i
			break
		}
		w.queue = append(w.queue, offer{frame: frames[i], readyAt: now})
	}
	if w.intruder.active && len(frames) > 0 {
		w.intrude(now, frames[0])
	}
}

// Receive moves what has reached the host into in.
func (w *Wire) Receive(in *drives.Inbox) {
	in.N = copy(in.Frames[:], w.inbox.Frames[:w.inbox.N])
	in.Overflow, in.Unsent, in.Down = w.inbox.Overflow, w.inbox.Unsent, w.link == Down
	w.inbox.Clear()
}

// Advance carries frames until now.
func (w *Wire) Advance(now time.Duration) {
	w.carry(now)
	w.adapter.advance(now, &w.inbox)
}

func (w *Wire) carry(now time.Duration) {
	for w.busy || w.arbitrate(now) {
		if w.freeAt > now {
			return
		}
		w.finish()
	}
	w.freeAt = now
}

func (w *Wire) offer(o offer) {
	o.from.waiting++
	w.offers = append(w.offers, o)
}

// arbitrate starts the next frame, if one is ready by now: of those waiting when the wire falls free, the
// one with the lowest identifier.
func (w *Wire) arbitrate(now time.Duration) bool {
	hostReady := never
	if len(w.queue) > 0 && w.link == Up {
		hostReady = w.queue[0].readyAt
	}
	start := hostReady
	for i := range w.offers {
		start = min(start, w.offers[i].readyAt)
	}
	if start = max(start, w.freeAt); start > now {
		return false
	}
	winner, lowest := -1, uint32(math.MaxUint32)
	if hostReady <= start {
		lowest = priority(w.queue[0].frame.ID)
	}
	for i := range w.offers {
		if o := &w.offers[i]; o.readyAt <= start && priority(o.frame.ID) < lowest {
			winner, lowest = i, priority(o.frame.ID)
		}
	}
	if winner < 0 {
		w.carrying = w.queue[0]
	} else {
		w.carrying = w.offers[winner]
		w.offers = remove(w.offers, winner)
	}
	w.busy, w.freeAt = true, start+time.Duration(w.bus.Bits(&w.carrying.frame))*w.bit
	return true
}

// finish ends the frame on the wire.
func (w *Wire) finish() {
	sent := &w.carrying
	w.busy = false
	if sent.from != nil {
		sent.from.waiting--
	}
	if w.happens(w.Errors) {
		w.tellHost(errorFrame(drives.ErrorProtocol | drives.ErrorBus))
		if w.bit > 0 { // otherwise the second try takes no time either
			w.retry(sent)
			return
		}
	}
	if sent.from == nil {
		w.queue = remove(w.queue, 0)
	}
	if w.happens(w.Drop) {
		return
	}
	w.deliver(sent)
	if sent.from != &w.stranger && w.happens(w.Garbage) {
		w.stranger.Send(w.freeAt, w.stray(sent))
	}
}

// deliver hands a frame over. Drives do not listen to each other, so theirs go to the host alone.
func (w *Wire) deliver(sent *offer) {
	if w.Tap != nil {
		w.Tap(w.freeAt, sent.frame, sent.from == nil)
	}
	if sent.from != nil {
		w.tellHost(sent.frame)
	}
	if sent.from == nil || sent.from == &w.stranger {
		for _, p := range w.ports {
			if !p.Unplugged {
				p.node.Receive(w.freeAt, &sent.frame)
			}
		}
	}
}

func (w *Wire) tellHost(f drives.Frame) {
	if w.link != Off && w.link != Down {
		w.adapter.take(w.freeAt, &f, &w.inbox)
	}
}

// priority orders identifiers as the wire does: bit by bit from the top, data before remote, short before long.
func priority(id uint32) uint32 {
	remote := id >> 30 & 1
	if id&drives.FlagExtended == 0 {
		return id&0x7FF<<20 | remote
	}
	return id&0x1FFFFFFF<<2 | 2 | remote
}

// remove keeps the order of the rest. Lists this short are shifted faster by a loop than by copy.
func remove(offers []offer, i int) []offer {
	for ; i+1 < len(offers); i++ {
		offers[i] = offers[i+1]
	}
	return offers[:len(offers)-1]
}
