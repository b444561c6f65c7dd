package sim

import (
	"math"

	"armd/internal/sim/wire"
)

// farthest bounds a jump, a slip or a sag, in radians or metres.
const farthest = 1000

// Apply does something to the cell. It reports false, and does nothing, if the action makes no sense for this cell.
func (w *World) Apply(a Action) bool {
	if !w.valid(a) {
		return false
	}
	if !a.Kind.OnBus() {
		return w.stations[a.Target].apply(a)
	}
	for b := range w.wires {
		if a.Target == AllBuses || int(a.Target) == b {
			w.applyToBus(b, a)
		}
	}
	return true
}

func (w *World) valid(a Action) bool {
	low, high := 0, len(w.stations)
	if a.Kind.OnBus() {
		low, high = AllBuses, len(w.wires)
	}
	if !a.Kind.Known() || int(a.Target) < low || int(a.Target) >= high {
		return false
	}
	switch Verbs[a.Kind-1].Argument {
	case Distance:
		return math.Abs(a.Value) <= farthest
	case Fraction:
		return a.Value >= 0 && a.Value <= 1
	case ObjectIndex:
		return a.Value >= 1 && a.Value <= math.MaxUint16
	default:
		return true
	}
}

func (s *station) apply(a Action) bool {
	switch a.Kind {
	case DriveMute, DriveUnmute:
		s.port.Mute = a.Kind == DriveMute
	case DriveUnplug, DrivePlug:
		s.unplugged = a.Kind == DriveUnplug
		s.port.Unplugged = s.unplugged || s.unpowered
	case DriveFault:
		s.drive.Fault()
	case DriveReboot:
		s.drive.Reboot()
	case DriveQuit:
		s.drive.Quit()
	case DriveJam, DriveFree:
		s.joint.Jammed = a.Kind == DriveJam
	case DriveFreeze, DriveThaw:
		s.drive.Freeze(a.Kind == DriveFreeze)
	case DriveJump:
		s.joint.EncoderError += a.Value
	case DriveSlip:
		s.joint.Slip(a.Value)
	case DriveSag:
		s.joint.Sag = a.Value
	case DriveStiction:
		s.joint.Stiction = math.Abs(a.Value)
	case DriveBacklash:
		s.joint.Backlash = math.Abs(a.Value)
	default:
		return s.obstruct(a)
	}
	return true
}

func (s *station) obstruct(a Action) bool {
	d, ok := s.drive.(obstructable)
	if a.Kind == DriveAccept {
		a.Value = 0
	}
	if ok {
		d.Obstruct(uint16(a.Value), a.Kind == DriveIgnore)
	}
	return ok
}

func (w *World) applyToBus(bus int, a Action) {
	link := w.wires[bus]
	switch a.Kind {
	case BusOff:
		link.SetLink(wire.Off)
	case BusDown:
		link.SetLink(wire.Down)
	case BusBlock:
		link.SetLink(wire.Blocked)
	case BusUnpower:
		link.SetLink(wire.Blocked)
		w.setPower(bus, false)
	case BusDrop:
		link.Drop = a.Value
	case BusErrors:
		link.Errors = a.Value
	case BusGarbage:
		link.Garbage = a.Value
	case BusIntruder:
		link.SetIntruder(true)
	default:
		link.SetLink(wire.Up)
		link.SetIntruder(false)
		w.setPower(bus, true)
	}
}

// setPower switches the electronics of a bus's drives. They forget everything, and boot when power returns.
func (w *World) setPower(bus int, on bool) {
	for i := range w.stations {
		if s := &w.stations[i]; s.bus == bus && s.unpowered == on {
			s.unpowered = !on
			s.port.Unplugged = s.unplugged || s.unpowered
			s.drive.Advance(w.now)
			s.drive.Reboot()
			if on {
				s.drive.Advance(w.now) // awake in time to hear what the host still has queued
			}
		}
	}
}
