package campaign

import (
	"slices"
	"strings"
	"time"

	"armd/internal/config"
	"armd/internal/safety"
	"armd/internal/script"
)

// Reaction times in cycles, from the safety page, with two more for the wire.
const (
	commandReaction = 1 + 2 // to a command, a switch, or a stall
	driveReaction   = 11 + 2
)

// An order is a place in the sequence of requests, stops and pauses.
type order int

// A grant is a request's leave to move the arm, or to enable it.
type grant struct {
	order   order
	request *request      // nil if nothing tells when it ends
	until   time.Duration // the end of its lease, or zero
	stream  bool          // a pause ends it
	powers  bool          // it is an enable, and moves nothing
	left    int           // cycles of a timed jog, or zero
	held    bool          // by a pause
	lapsed  bool
}

// permission follows the requests and what is done to the cell, and knows from them and the joints
// alone what the arm may do. Where it cannot know whether something is a fault, it allows both.
type permission struct {
	cell *config.Cell
	arm  *arm
	disturbances

	auto, estop, letGo, doorOpen bool

	last, stoppedAt, pausedAt order
	suspect                   order // a fault, if one comes, comes after this
	grants                    []*grant
	fingers                   fingers

	latched bool // a fault has certainly arisen, and no reset has followed
	enabled bool
	played  bool // a program may have kept its place
	live    bool // a grant to move is in force

	reacting  int           // cycles in which the latest stop has yet to begin
	restBy    time.Duration // when it must be over
	searchTil time.Duration // a drive may be homing its joint, on ramps of its own
	cutBy     time.Duration // when a category 0 stop must have removed torque, or zero
}

func (p *permission) next() order { p.last++; return p.last }

// overtook reports that a stop has come since a request was received.
func (p *permission) overtook(received order) bool { return received < p.stoppedAt }

// hear follows a request that has just been started.
func (p *permission) hear(r *request) {
	if _, err := r.outcome(); err != nil {
		return // it was refused at once, and so may do nothing
	}
	switch st := r.Statement.(type) {
	case script.Verb:
		p.verb(st, r)
	case script.Mode:
		p.setMode(st.Auto)
	case script.SimSwitch:
		p.flip(st)
	case script.SimFault:
		p.inject(st)
	case script.SimStall:
		p.stall(time.Duration(st.Seconds*1e9 + 0.5))
	case script.Gripper:
		p.permitFingers(r.order)
	case script.Play:
		p.played = true
	case script.Step:
		p.played = true
		p.resume(r)
	}
	if slices.Contains(movingLines, strings.Fields(r.Text)[0]) {
		g := &grant{order: r.order, request: r}
		if jog, ok := r.Statement.(script.Jog); ok && jog.For > 0 && p.resting() && !p.pausing() {
			g.left = int(jog.For/p.cell.Period.Seconds()) + driveReaction
		}
		p.permit(g)
	}
}

func (p *permission) verb(verb script.Verb, r *request) {
	switch verb {
	case script.Enable:
		p.permit(&grant{order: r.order, request: r, powers: true})
	case script.Disable:
		p.cancel(commandReaction)
		p.disable(commandReaction)
	case script.Reset:
		p.latched = p.latched && p.estop
	case script.Stop:
		p.cancel(commandReaction)
	case script.Pause:
		p.pause()
	case script.Resume:
		if p.resume(r); p.played {
			p.permit(&grant{order: r.order, request: r}) // a new request, which may go on with an interrupted program
		}
	default:
	}
}

// permit puts a grant in force, unless a stop has overtaken it.
func (p *permission) permit(g *grant) {
	if g.held = g.order < p.pausedAt; p.overtook(g.order) || g.lapsed || g.stream && g.held {
		return
	}
	if g.stream {
		p.permitFingers(g.order)
	}
	if !slices.Contains(p.grants, g) {
		p.grants = append(p.grants, g)
	}
	p.review(commandReaction)
}

// lease moves the end of a request's grant, unless that has passed.
func (p *permission) lease(r *request, until time.Duration) {
	for _, g := range p.grants {
		if g.request == r {
			g.until = max(g.until, until)
		}
	}
}

// cancel is a stop: it ends every request received so far.
func (p *permission) cancel(reaction int) { p.cancelBefore(p.next(), false, reaction) }

func (p *permission) cancelBefore(stop order, sparesHeld bool, reaction int) {
	p.stoppedAt = max(p.stoppedAt, stop)
	if p.fingers.asked < stop && (!sparesHeld || !p.fingers.held) {
		p.fingers.asked = 0
	}
	p.grants = slices.DeleteFunc(p.grants, func(g *grant) bool { return g.order < stop && (!sparesHeld || !g.held) })
	p.review(reaction)
}

func (p *permission) pause() {
	p.pausedAt, p.fingers.held = p.next(), true
	for _, g := range p.grants {
		g.held, g.lapsed, g.left = true, g.stream, 0
	}
	p.review(commandReaction)
}

func (p *permission) pausing() bool { return p.pausedAt > p.stoppedAt }

// resume lets go on what a pause holds, if it came after that pause. A step does too, for all that the monitor knows.
func (p *permission) resume(r *request) {
	if p.overtook(r.order) || r.order < p.pausedAt {
		return
	}
	p.pausedAt, p.fingers.held = 0, false
	for _, g := range p.grants {
		if g.held {
			g.held, g.until, g.request = false, 0, nil
		}
	}
	p.review(commandReaction)
}

// review drops the grants that have ended. If none is left, the arm must begin to brake within so many cycles.
func (p *permission) review(reaction int) {
	live := false
	p.grants = slices.DeleteFunc(p.grants, func(g *grant) bool {
		if g.powers && !g.held && !p.latched && !p.interlocked() {
			p.enabled = true
		}
		g.lapsed = g.lapsed || !g.stream && !g.held && (g.over() || g.until != 0 && p.arm.now > g.until)
		live = live || !g.lapsed && !g.powers && !g.held && (!g.stream || p.arm.now <= g.until)
		if g.request != nil && g.request.Statement == script.Home {
			p.searchTil = p.arm.now + time.Second
		}
		return g.lapsed
	})
	if live = live && p.enabled && !p.interlocked(); p.live && !live {
		p.reacting = max(p.reacting, reaction+1)
	}
	p.live = live
}

// over reports a request that has ended, and has left nothing going.
func (g *grant) over() bool {
	if g.request == nil {
		return false
	}
	ended, err := g.request.outcome()
	_, steps := g.request.Statement.(script.Step)
	move, _ := g.request.Statement.(script.Move)
	return ended && (err != nil || !g.request.Background && !steps && move.Blend == 0)
}

func (p *permission) interlocked() bool { return p.auto && p.doorOpen || !p.auto && p.letGo }

// powered reports that the arm is certainly enabled, or already stopping for a fault.
func (p *permission) powered() bool { return p.enabled && p.arm.hasTorque() }

func (p *permission) disable(reaction int) {
	was := p.enabled
	p.grants = slices.DeleteFunc(p.grants, func(g *grant) bool { return g.powers })
	p.enabled = false
	if p.review(reaction); was {
		p.reacting = max(p.reacting, 1)
	}
}

// trip is a fault that is certain. One that was not may have come first, and then that was the stop.
func (p *permission) trip(reaction int) {
	p.latched = true
	p.cancelBefore(p.suspect, false, reaction)
	p.disable(reaction)
}

func (p *permission) setMode(auto bool) {
	if auto == p.auto {
		return
	}
	reaction := commandReaction
	if key := p.cell.Safety.Wiring.Key; key != nil && auto {
		reaction += int(key.Debounce / p.cell.Period)
	}
	p.cancel(reaction)
	if p.auto = auto; auto && p.doorOpen {
		p.disable(reaction)
	}
}

func (p *permission) flip(s script.SimSwitch) {
	switch s.Switch {
	case "estop":
		if s.On && !p.estop {
			p.cancel(commandReaction)
			p.trip(commandReaction)
			if p.cell.Safety.EStopCategory == safety.Category0 {
				p.cutPower(commandReaction)
			}
		}
		p.estop = s.On
	case "enabling":
		if p.letGo = !s.On; p.letGo && !p.auto {
			p.cancelBefore(p.next(), true, commandReaction)
		}
	case "door":
		if p.doorOpen = !s.On; p.doorOpen && p.auto && p.powered() {
			p.trip(commandReaction)
		} else if p.doorOpen && p.auto {
			p.disable(commandReaction)
		}
	case "key":
		p.setMode(s.On)
	case "reset":
		p.latched = p.latched && (s.On || p.estop)
	}
}

// tick follows one cycle, which came late by so much.
func (p *permission) tick(late time.Duration) {
	for _, g := range p.grants {
		if g.left > 0 {
			g.left--
			g.lapsed = g.left == 0
		}
	}
	if p.arm.switchedOff {
		p.cancelBefore(p.suspect, false, 0) // nobody asked for that, or they have been cancelled anyway
	}
	p.tickCauses()
	p.review(commandReaction)
	if p.restBy >= p.arm.now-late-p.cell.Period {
		p.restBy += late
	}
	if p.reacting > 0 {
		p.reacting--
		p.restBy = max(p.restBy, p.arm.now+p.arm.stoppingTime())
	}
}

// resting reports that nothing may move.
func (p *permission) resting() bool { return !p.live && p.reacting == 0 && p.arm.now > p.restBy }
