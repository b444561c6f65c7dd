package bustest

import (
	"context"
	"errors"
	"strings"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/rt"
	"armd/internal/safety"
)

// longestStart is how long drives that answer may take to be set up.
const longestStart = 30 * time.Second

var errInterrupted = errors.New("the test was interrupted")

// A station runs a rack on the hardware, and works the lines as a disabled daemon does. It never opens a brake.
type station struct {
	hw          Hardware
	cfg         drives.Config
	buses       []int // the hardware's number for each of cfg's
	rack        *drives.Rack
	panel       *safety.Panel
	switches    safety.Switches
	writeFailed bool
	cancelled   <-chan struct{}

	slot   time.Duration // of the latest tick
	sentAt time.Duration
	ticks  int
	late   time.Duration // the longest that the host overslept
	lines  rt.Histogram  // the time to read and write them
	demand drives.Demand
	rx     drives.Received
	tx     drives.Sent
}

func newStation(ctx context.Context, hw Hardware, cell *config.Cell, cfg drives.Config, buses []int) (*station, error) {
	rack, err := protocols.NewRack(cfg)
	if err != nil {
		return nil, err
	}
	return &station{
		hw: hw, cfg: cfg, buses: buses, rack: rack, panel: safety.NewPanel(&cell.Safety.Wiring), cancelled: ctx.Done(), slot: hw.Now(),
	}, nil
}

func (s *station) interrupted() bool {
	select {
	case <-s.cancelled:
		return true
	default:
		return false
	}
}

// nextSlot is the first point of the loop's grid that has not passed.
func (s *station) nextSlot() time.Duration {
	return s.slot + max(s.hw.Now()-s.slot, 0).Truncate(s.cfg.Period) + s.cfg.Period
}

// tick waits for the next slot, and works the lines.
func (s *station) tick() {
	due := s.slot + s.cfg.Period
	s.slot = s.nextSlot()
	s.hw.Sleep(s.slot)
	s.late = max(s.late, s.hw.Now()-due)
	s.workLines()
}

func (s *station) workLines() {
	begin := s.hw.Now()
	levels, ok := s.hw.Read()
	s.panel.Read(begin, levels, !ok, &s.switches)
	s.ticks++
	s.writeFailed = !s.hw.Write(safety.Levels(0).
		With(safety.Heartbeat, s.ticks%2 == 1).
		With(safety.Permit, s.panel.Fault() == safety.None && s.demand.Power != drives.PowerCut))
	s.lines.Add(s.hw.Now() - begin)
}

func (s *station) receive() {
	for b, bus := range s.buses {
		s.hw.Receive(bus, &s.rx[b])
	}
}

// cycle is one tick with the rack, which holds each joint where it stands if it is to have power at all.
func (s *station) cycle() {
	s.tick()
	s.receive()
	s.rack.Read(s.slot, &s.rx)
	s.rack.Hold(&s.demand)
	s.rack.Write(s.slot, &s.demand, &s.tx)
	s.sentAt = s.hw.Now()
	for b, bus := range s.buses {
		s.hw.Send(bus, &s.tx[b])
	}
}

// start runs cycles until the drives are set up.
func (s *station) start() error {
	for begin := s.slot; s.rack.Phase() != drives.Ready; s.cycle() {
		absent := s.rack.Missing() != 0 && s.slot-begin > drives.RecoveryTimeout
		switch {
		case s.interrupted():
			return errInterrupted
		case s.rack.Phase() == drives.Failed || absent || s.slot-begin > longestStart:
			return errors.New(s.trouble())
		}
	}
	return nil
}

// trouble words the rack's problem. These tests have no reset.
func (s *station) trouble() string {
	if s.rack.Problem().Code == drives.OK {
		return "the drives were not set up in time"
	}
	return strings.ReplaceAll(protocols.Describe(&s.cfg, s.rack.Problem()), ", then reset", "")
}
