package campaign

import (
	"math"
	"strconv"
	"time"

	"armd/internal/script"
	"armd/internal/sim"
)

const (
	// afterglow is how long the joints may stay out of step after a drive or bus was touched.
	afterglow = 150 * time.Millisecond
	// settlingTime is how long the correction may take, once the arm rests under torque.
	settlingTime = 2 * time.Second
)

// disturbances is what has been done to the drives, the buses and the host.
type disturbances struct {
	causes   map[cause]*standing
	roughTil time.Duration // a drive may be a few targets behind
	wildTil  time.Duration // or any number
	dropsTil time.Duration // torque may go before the brakes hold
	rebooted bool          // a drive has, since the last recovery
}

// A cause is a sim line that lasts until another ends it.
type cause struct {
	kind   sim.Kind
	target int // joint or bus, from 0
}

type standing struct {
	share  float64 // of the frames
	target float64 // of the joint, when it began
	cycles int     // that it has lasted under power
}

// ends lists what each mending line ends.
var ends = map[sim.Kind][]sim.Kind{
	sim.DriveUnmute: {sim.DriveMute}, sim.DrivePlug: {sim.DriveUnplug},
	sim.DriveFree: {sim.DriveJam}, sim.DriveThaw: {sim.DriveFreeze},
	sim.BusOn: {sim.BusOff, sim.BusDown, sim.BusBlock, sim.BusUnpower, sim.BusIntruder},
}

func (p *permission) cutPower(reaction int) {
	p.dropsTil = p.arm.now + afterglow
	if len(p.causes) == 0 && p.arm.now > p.roughTil {
		p.cutBy = p.arm.now + time.Duration(reaction)*p.cell.Period
	}
}

func (p *permission) inject(f script.SimFault) {
	number, _ := strconv.Atoi(f.Which)
	c, alone := cause{sim.Kind(f.Verb.Code), number - 1}, len(p.causes) == 0
	if c.kind == sim.DriveSag {
		p.arm.joints[c.target].load(f.Amount.Value, p.arm.now)
		return
	}
	p.disturb(c, f.Amount.Value)
	p.rebooted = p.rebooted || c.kind == sim.DriveReboot
	switch c.kind {
	case sim.DriveFault, sim.DriveReboot, sim.DriveQuit, sim.DriveJump:
		if alone && p.powered() {
			p.trip(commandReaction + 1)
		}
	case sim.DriveSlip:
		p.arm.joints[c.target].pushed += math.Abs(f.Amount.Value)
	case sim.BusGarbage:
	default:
		for _, kind := range ends[c.kind] {
			delete(p.causes, cause{kind, c.target})
		}
		if ends[c.kind] != nil || f.Verb.Argument == script.FractionArgument && f.Amount.Value == 0 {
			delete(p.causes, c)
			break
		}
		s := &standing{share: f.Amount.Value}
		if p.causes[c] = s; !c.kind.OnBus() {
			s.target = p.arm.joints[c.target].Target
		}
	}
}

// disturb notes what no controller could prevent while a sim line is in force, and a little after.
func (p *permission) disturb(c cause, share float64) {
	until := p.arm.now + afterglow
	p.roughTil = max(p.roughTil, until)
	switch c.kind {
	case sim.DriveJam, sim.DriveFree, sim.DriveFreeze, sim.DriveThaw, sim.DriveJump, sim.DriveSlip:
		p.arm.joints[c.target].tamperedTil = until
	case sim.DriveReboot, sim.BusUnpower, sim.BusIntruder:
		p.dropsTil, p.wildTil = max(p.dropsTil, until), until
	case sim.BusDrop, sim.BusErrors:
		if share > 0.005 {
			p.wildTil = until
		}
	default:
	}
}

func (p *permission) stall(length time.Duration) {
	tooLong := int(length/p.cell.Period) > p.cell.Safety.MissedCycles
	if p.powered() && (length > p.cell.Drives.Watchdog || tooLong && p.arm.now > p.roughTil && p.arm.brisk()) {
		p.trip(commandReaction)
	}
	if tooLong {
		p.roughTil = p.arm.now + afterglow + length
		p.dropsTil = max(p.dropsTil, p.arm.now) + length
	}
}

func (p *permission) tickCauses() {
	if len(p.causes) == 0 {
		return
	}
	for c, s := range p.causes {
		if p.disturb(c, s.share); p.powered() && p.certain(c, s) {
			p.trip(commandReaction)
		}
	}
}

// certain reports that a lasting cause must have become a fault by now.
func (p *permission) certain(c cause, s *standing) bool {
	s.cycles++
	if p.arm.now <= p.searchTil && (c.kind == sim.DriveJam || c.kind == sim.DriveFreeze) {
		return false // a drive that homes its joint has no target to miss
	}
	switch c.kind {
	case sim.BusDrop, sim.BusErrors:
		return false
	case sim.DriveJam:
		j := &p.arm.joints[c.target]
		return len(p.causes) == 1 && j.strays(j.Encoder)
	case sim.DriveFreeze:
		return len(p.causes) == 1 && p.arm.joints[c.target].strays(s.target)
	default:
		return s.cycles >= max(driveReaction, p.cell.Drives.MissedAtRest+3) && len(p.causes) == 1
	}
}
