package safety

import "time"

// Switches is the state of the wired inputs after debouncing.
type Switches struct {
	EStop    bool // pressed, or a channel is open
	Enabling bool // held in its middle position
	DoorOpen bool
	KeyAuto  bool   // the mode key stands at automatic
	Struck   bool   // the emergency stop was pressed in this cycle
	Reset    bool   // the reset button was released in this cycle
	Levels   Levels // every input; test a general one with Has(General(i))
}

// stopLevels are the contacts whose opening counts at once, without debounce.
const stopLevels = EStopA | EStopB | EnablingA | EnablingB | DoorA | DoorB | KeyAuto

// A Panel turns raw input levels into Switches.
type Panel struct {
	contacts              []contact
	estop, enabling, door channels
	levels                Levels
	failed                bool
	started               bool
	resetArmed            bool // the reset button was seen open, so a press is a person's
}

type contact struct {
	bit      Levels
	debounce time.Duration
	differs  bool // the raw level differs from the debounced one
	since    time.Duration
}

// channels watches the one or two contacts of a safety switch.
type channels struct {
	bits        Levels
	discrepancy time.Duration
	differ      bool
	since       time.Duration // when they were first seen to differ
	broken      bool          // they disagreed too long, and have not both opened since
}

// NewPanel returns the panel of a cell.
func NewPanel(w *Wiring) *Panel {
	p := &Panel{
		estop:    newChannels(EStopA, w.EStop),
		enabling: newChannels(EnablingA, w.Enabling),
		door:     newChannels(DoorA, w.Door),
	}
	for _, pin := range w.InputPins() {
		p.contacts = append(p.contacts, contact{bit: pin.Bit, debounce: pin.Line.Debounce})
	}
	return p
}

func newChannels(channelA Levels, s Switch) channels {
	c := channels{discrepancy: s.Discrepancy}
	for i := range s.Channels {
		c.bits |= channelA << i
	}
	return c
}

// Read takes one cycle's raw levels. A failed read opens every safety contact
// and changes nothing else.
func (p *Panel) Read(now time.Duration, raw Levels, failed bool, s *Switches) {
	p.failed = failed
	seenOpen := ^raw
	if failed {
		raw, seenOpen = p.levels&^stopLevels, 0
	}
	if !p.started {
		// There is no earlier level to bounce from.
		p.levels, p.started = raw, true
	}
	before := p.levels
	for i := range p.contacts {
		p.levels = p.contacts[i].filter(now, raw, p.levels)
	}
	pressed, estop := p.levels.Has(ResetPressed), !p.estop.closed(now, p.levels, seenOpen)
	*s = Switches{
		EStop:    estop,
		Struck:   estop && !s.EStop,
		Enabling: p.enabling.closed(now, p.levels, seenOpen),
		DoorOpen: !p.door.closed(now, p.levels, seenOpen),
		KeyAuto:  p.levels.Has(KeyAuto),
		Reset:    p.resetArmed && before.Has(ResetPressed) && !pressed,
		Levels:   p.levels,
	}
	p.resetArmed = p.resetArmed || !pressed
}

// Fault returns what the inputs, as last read, forbid in every state and mode.
func (p *Panel) Fault() Reason {
	switch {
	case p.failed:
		return InputFailed
	case p.estop.broken:
		return EStopDiscrepancy
	case !p.levels.Has(p.estop.bits):
		return EStop
	case p.enabling.broken:
		return EnablingDiscrepancy
	case p.door.broken:
		return DoorDiscrepancy
	}
	return None
}

func (c *contact) filter(now time.Duration, raw, levels Levels) Levels {
	if (raw^levels)&c.bit == 0 {
		c.differs = false
		return levels
	}
	if !c.differs {
		c.differs, c.since = true, now
	}
	opened := levels&c.bit&stopLevels != 0
	if opened || now-c.since >= c.debounce {
		c.differs = false
		return levels ^ c.bit
	}
	return levels
}

// closed reports whether the switch permits motion. After a discrepancy both
// channels must be seen open, which proves that neither is welded or bridged.
func (c *channels) closed(now time.Duration, levels, seenOpen Levels) bool {
	switch levels & c.bits {
	case c.bits:
		c.differ = false
		return !c.broken
	case 0:
		c.differ, c.broken = false, c.broken && !seenOpen.Has(c.bits)
	default:
		if !c.differ {
			c.differ, c.since = true, now
		}
		c.broken = c.broken || now-c.since >= c.discrepancy
	}
	return false
}
