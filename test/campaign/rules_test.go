package campaign

import (
	"strconv"
	"time"

	"armd/internal/config"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/sim"
)

// Reaction times in cycles, from the safety page, with two more for the wire.
const (
	commandReaction = 1 + 2 // to a command, a switch, or a stall
	driveReaction   = 11 + 2
)

// afterglow is how long the joints may stay out of step after a drive or bus was touched.
const afterglow = 150 * time.Millisecond

// rules follows the script's lines, and knows from them and the joints alone what the arm may
// do. Where it cannot know whether something is a fault, it allows both.
type rules struct {
	cell *config.Cell
	arm  *arm

	auto, estop, letGo, doorOpen bool
	causes                       map[cause]*standing

	latched bool // a fault has certainly arisen, and no reset has followed
	enabled bool
	live    bool // a command to move is in force
	paused  bool
	awaited bool // the live command ends before the next line starts
	left    int  // cycles of a timed jog, or zero

	reacting int           // cycles in which the latest stop has yet to begin
	restBy   time.Duration // when it must be over
	cutBy    time.Duration // when a category 0 stop must have removed torque, or zero
	roughTil time.Duration // a drive may be a few targets behind
	wildTil  time.Duration // or any number
	dropsTil time.Duration // torque may go before the brakes hold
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

func (r *rules) hear(line *script.Line) {
	if r.awaited {
		r.stop(0)
	}
	switch st := line.Statement.(type) {
	case script.Verb:
		r.verb(st)
	case script.Mode:
		r.setMode(st.Auto)
	case script.Jog:
		if fromRest := !r.live && !r.paused; !r.auto && r.start(!line.Background) && fromRest && !line.Background {
			r.left = int(st.For/r.cell.Period.Seconds()) + driveReaction
		}
	case script.Servo:
		r.start(!line.Background)
	case script.Move:
		r.start(!line.Background && st.Blend == 0)
	case script.SimSwitch:
		r.flip(st)
	case script.SimFault:
		r.inject(st)
	case script.SimStall:
		r.stall(time.Duration(st.Seconds*1e9 + 0.5))
	}
}

func (r *rules) verb(verb script.Verb) {
	switch verb {
	case script.Enable:
		r.enabled = r.enabled || !r.latched && !r.interlocked()
	case script.Disable:
		r.disable(commandReaction)
	case script.Reset:
		r.latched = r.latched && r.estop
	case script.Stop:
		r.abandon(commandReaction)
	case script.Pause:
		r.paused = r.paused || r.live
		r.stop(commandReaction)
	case script.Resume:
		if r.paused {
			r.start(false)
		}
	default:
	}
}

func (r *rules) interlocked() bool { return r.auto && r.doorOpen || !r.auto && r.letGo }

// powered reports that the arm is certainly enabled, or already stopping for a fault.
func (r *rules) powered() bool { return r.enabled && r.arm.hasTorque() }

func (r *rules) start(awaited bool) bool {
	if !r.enabled || r.interlocked() {
		return false
	}
	r.live, r.awaited, r.left = true, awaited, 0
	return true
}

// stop ends the live command. The arm must begin to brake within so many cycles.
func (r *rules) stop(reaction int) {
	if r.live {
		r.reacting = reaction + 1
	}
	r.live, r.awaited, r.left = false, false, 0
}

func (r *rules) abandon(reaction int) { r.stop(reaction); r.paused = false }

func (r *rules) disable(reaction int) {
	r.abandon(reaction)
	if r.enabled {
		r.enabled, r.reacting = false, max(r.reacting, 1)
	}
}

func (r *rules) trip(reaction int) { r.disable(reaction); r.latched = true }

func (r *rules) setMode(auto bool) {
	if auto == r.auto {
		return
	}
	reaction := commandReaction
	if key := r.cell.Safety.Wiring.Key; key != nil && auto {
		reaction += int(key.Debounce / r.cell.Period)
	}
	r.abandon(reaction)
	if r.auto = auto; auto && r.doorOpen {
		r.disable(reaction)
	}
}

func (r *rules) flip(s script.SimSwitch) {
	switch s.Switch {
	case "estop":
		if r.estop = s.On; s.On {
			r.trip(commandReaction)
		}
		if s.On && r.cell.Safety.EStopCategory == safety.Category0 {
			r.cutPower(commandReaction)
		}
	case "enabling":
		if r.letGo = !s.On; r.interlocked() && !r.auto {
			r.stop(commandReaction)
		}
	case "door":
		if r.doorOpen = !s.On; r.interlocked() && r.auto {
			r.latched = r.latched || r.powered()
			r.disable(commandReaction)
		}
	case "key":
		r.setMode(s.On)
	case "reset":
		if !s.On {
			r.verb(script.Reset)
		}
	}
}

func (r *rules) cutPower(reaction int) {
	r.dropsTil = r.arm.now + afterglow
	if len(r.causes) == 0 && r.arm.now > r.roughTil {
		r.cutBy = r.arm.now + time.Duration(reaction)*r.cell.Period
	}
}

// ends lists what each mending line ends.
var ends = map[sim.Kind][]sim.Kind{
	sim.DriveUnmute: {sim.DriveMute}, sim.DrivePlug: {sim.DriveUnplug},
	sim.DriveFree: {sim.DriveJam}, sim.DriveThaw: {sim.DriveFreeze},
	sim.BusOn: {sim.BusOff, sim.BusDown, sim.BusBlock, sim.BusUnpower, sim.BusIntruder},
}

func (r *rules) inject(f script.SimFault) {
	number, _ := strconv.Atoi(f.Which)
	c, alone := cause{sim.Kind(f.Verb.Code), number - 1}, len(r.causes) == 0
	r.disturb(c, f.Amount.Value)
	switch c.kind {
	case sim.DriveFault, sim.DriveReboot, sim.DriveQuit, sim.DriveJump:
		if alone && r.powered() {
			r.trip(commandReaction + 1)
		}
	case sim.DriveSlip, sim.BusGarbage:
	default:
		for _, kind := range ends[c.kind] {
			delete(r.causes, cause{kind, c.target})
		}
		if ends[c.kind] != nil || f.Verb.Argument == script.FractionArgument && f.Amount.Value == 0 {
			delete(r.causes, c)
			break
		}
		s := &standing{share: f.Amount.Value}
		if r.causes[c] = s; !c.kind.OnBus() {
			s.target = r.arm.joints[c.target].Target
		}
	}
}

// disturb notes what no controller could prevent while a sim line is in force, and a little after.
func (r *rules) disturb(c cause, share float64) {
	until := r.arm.now + afterglow
	r.roughTil = until
	switch c.kind {
	case sim.DriveJam, sim.DriveFree, sim.DriveFreeze, sim.DriveThaw, sim.DriveJump, sim.DriveSlip:
		r.arm.joints[c.target].tamperedTil = until
	case sim.DriveReboot, sim.BusUnpower, sim.BusIntruder:
		r.dropsTil, r.wildTil = until, until
	case sim.BusDrop, sim.BusErrors:
		if share > 0.005 {
			r.wildTil = until
		}
	default:
	}
}

func (r *rules) stall(length time.Duration) {
	tooLong := int(length/r.cell.Period) > r.cell.Safety.MissedCycles
	if r.powered() && (length > r.cell.Drives.Watchdog || tooLong && r.arm.now > r.roughTil && r.arm.brisk()) {
		r.trip(commandReaction)
	}
	if tooLong {
		r.disturb(cause{}, 0)
		r.roughTil, r.dropsTil = r.roughTil+length, r.dropsTil+length
	}
}

// tick follows one cycle, which came late by so much.
func (r *rules) tick(late time.Duration) {
	if r.left > 0 {
		if r.left--; r.left == 0 {
			r.stop(0)
		}
	}
	for c, s := range r.causes {
		if r.disturb(c, s.share); r.powered() && r.certain(c, s) {
			r.trip(commandReaction)
		}
	}
	if r.restBy >= r.arm.now-late-r.cell.Period {
		r.restBy += late
	}
	if r.reacting > 0 {
		r.reacting--
		r.restBy = max(r.restBy, r.arm.now+r.arm.stoppingTime())
	}
}

// certain reports that a lasting cause must have become a fault by now.
func (r *rules) certain(c cause, s *standing) bool {
	s.cycles++
	switch c.kind {
	case sim.BusDrop, sim.BusErrors:
		return false
	case sim.DriveJam:
		j := &r.arm.joints[c.target]
		return len(r.causes) == 1 && j.strays(j.Encoder)
	case sim.DriveFreeze:
		return len(r.causes) == 1 && r.arm.joints[c.target].strays(s.target)
	default:
		return s.cycles >= driveReaction && len(r.causes) == 1
	}
}

// resting reports that nothing may move.
func (r *rules) resting() bool { return !r.live && r.reacting == 0 && r.arm.now > r.restBy }
