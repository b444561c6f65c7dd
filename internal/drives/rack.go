package drives

import (
	"time"
)

// Phase is the state of the rack as a whole.
type Phase uint8

// The phases.
const (
	Starting   Phase = iota // waiting, for as long as it takes, until every drive is set up
	Ready                   // every drive is set up and gives trusted feedback
	Failed                  // [Rack.Problem] says why; only [Rack.Reset] leads on
	Recovering              // setting drives up again after a reset; ends in Ready or Failed
)

// RecoveryTimeout is the longest that the rack stays in Recovering while a drive does not answer.
const RecoveryTimeout = 3 * time.Second

// A Command is what one axis is to do in one cycle, in the joint's units. A drive that takes only
// positions ignores the rest.
type Command struct {
	Position float64 // rad or m
	Speed    float64 // rad/s or m/s
	Torque   float64 // N·m or N, as feed-forward
	// Settling says that the joint is at rest, and Position changes only by its correction.
	Settling bool

	// Compliant puts Gains in place of the motor's own, as for sinking and hand guiding. They may be zero.
	Compliant bool
	Gains     Gains
	// MaxTorque, if positive, is the most that the stiffness presses with, however far Position is. A gripper's force is set by it.
	MaxTorque float64
}

// Demand is what the controller wants of the drives in one cycle.
type Demand struct {
	Power Power
	// Axes are used from the cycle in which [Rack.Enabled] turns true until Power changes, also while
	// another axis has failed. The first must be those of [Rack.Hold].
	// A drive that [Drive.TakesTorque] gets all but Position and Speed whenever it has torque, from the first cycle
	// of PowerOn, so that it carries its load at once.
	Axes [MaxAxes]Command
}

// Feedback is what is known of one axis's drive. It is plain data.
type Feedback struct {
	Position       float64       // rad or m, unwrapped; the last known if not Valid
	Unbroken       float64       // Position without the jumps that its encoder has made since the last reset
	Speed          float64       // as the drive reports it, or else from the last two samples
	Torque         float64       // N·m or N, if HasTorque
	Temperature    float64       // °C of the motor's winding, if HasTemperature
	Offset         float64       // the one in force
	Age            time.Duration // since Position was sampled: one period when all is well, more after a host stall
	Status         uint32        // the drive's own status word
	Skipped        uint32        // for protocols.Warnings
	Missed         uint16        // cycles in a row without a sample
	Valid          bool          // Position can be trusted
	Jumped         bool          // it cannot, but its steps still show how a joint without a brake moves
	Unlocated      bool          // the drive answers, but will know its position only once it has torque
	Unconfirmed    bool          // it was told to switch off, and has not said that its torque is gone
	HasTorque      bool
	HasTemperature bool
	Referenced     bool
	Homing         bool
	State          State
	Problem        Code
}

// Rack is the drives of all axes: the arm's joints in order, and then any others. A drive that fails is stopped and braked by the rack itself; the
// others follow their targets until the controller has stopped them.
type Rack struct {
	cfg   Config
	axes  []Axis
	lines []line

	phase     Phase
	problem   Problem
	enabled   bool
	now       time.Duration // of the latest Read
	wroteAt   time.Duration
	recoverBy time.Duration
}

// NewRack returns the rack for a valid Config, given the protocol of each bus. protocols.NewRack is the
// usual way to it. It allocates.
func NewRack(cfg Config, protocols []*Protocol) *Rack {
	r := &Rack{cfg: cfg, axes: make([]Axis, len(cfg.Drives)), lines: make([]line, len(cfg.Buses))}
	for j, d := range cfg.Drives {
		r.axes[j] = Axis{Drive: d, Wrap: d.Wrap, whole: protocols[d.Bus].Wrap.Span != 0, joint: uint8(j), stopTimeout: stopTimeout(&cfg, &d)}
		r.lines[d.Bus].axes = append(r.lines[d.Bus].axes, &r.axes[j])
	}
	for b := range r.lines {
		l, bus := &r.lines[b], &r.cfg.Buses[b]
		l.index, l.bus = uint8(b), bus
		l.master = protocols[b].NewMaster(&r.cfg, bus, l.axes)
		l.spare = Spare{
			perCycle: int(MaxLoad * cfg.Period.Seconds() * float64(bus.BitRate)),
			queue:    min(bus.QueueLength, MaxSent),
		}
	}
	return r
}

// Read takes in the frames that arrived since the last cycle.
func (r *Rack) Read(now time.Duration, rx *Received) {
	r.now = now
	for b := range r.lines {
		r.lines[b].read(now, &rx[b], &r.cfg)
	}
	ready, allOn := true, true
	for j := range r.axes {
		a := &r.axes[j]
		a.observe(r.wroteAt, &r.cfg)
		ready = ready && a.trusted()
		allOn = allOn && a.stage == on
	}
	r.judge(ready)
	r.enabled = r.enabled || allOn && r.phase == Ready
}

// Write produces this cycle's frames.
func (r *Rack) Write(now time.Duration, demand *Demand, tx *Sent) {
	power := demand.Power
	if power == PowerOn && r.phase != Ready && !r.enabled {
		power = PowerOff
	}
	r.enabled = r.enabled && power == PowerOn
	for j := range r.axes {
		a := &r.axes[j]
		if r.enabled && a.stage == off { // torque that is lost comes back only by a new enable
			a.sequence(now, PowerOff)
		} else {
			a.sequence(now, power)
		}
		a.aim(&demand.Axes[j], r.enabled)
		a.applyPreload(now, r.enabled)
	}
	for b := range r.lines {
		r.lines[b].write(now, &tx[b])
	}
	r.wroteAt = now
}

// Phase is the state of the rack as a whole.
func (r *Rack) Phase() Phase { return r.phase }

// Problem is what made the rack fail; it stays through Recovering. While Starting it is what the rack is
// waiting for, if that is known: a bus's problem, or the first Missing drive.
func (r *Rack) Problem() Problem { return r.problem }

// Enabled reports that, under PowerOn, every joint has taken up torque and opened its brake.
func (r *Rack) Enabled() bool { return r.enabled }

// Off reports that every brake has had time to close and no drive that answers has torque.
// One that does not is [Feedback.Unconfirmed].
func (r *Rack) Off() bool {
	for j := range r.axes {
		if r.axes[j].stage != off {
			return false
		}
	}
	return true
}

// Held is the target that an axis's drive is holding. Motion must start from it, not from the encoder,
// which differs by the servo's sag.
func (r *Rack) Held(axis int) float64 { return r.axes[axis].target }

// Hold makes a demand ask each axis to stay where it is held.
func (r *Rack) Hold(demand *Demand) {
	for j := range r.axes {
		demand.Axes[j] = Command{Position: r.axes[j].target}
	}
}

// Bus is the state and the counts of one bus.
func (r *Rack) Bus(bus int) *BusStatus { return &r.lines[bus].BusStatus }

// OpenBrakes has bit j set while joint j's brake is to be open. It is meant for those of kind OutputBrake.
func (r *Rack) OpenBrakes() uint16 {
	var open uint16
	for j := range r.axes {
		if s := r.axes[j].stage; s == releasing || s == on {
			open |= 1 << j
		}
	}
	return open
}

// Missing has bit j set while joint j's drive does not answer.
func (r *Rack) Missing() uint16 {
	var missing uint16
	for j := range r.axes {
		if r.axes[j].State == Absent {
			missing |= 1 << j
		}
	}
	return missing
}

// Feedback is what is known of one axis, counted from 0.
func (r *Rack) Feedback(axis int) (f Feedback) {
	r.ReadFeedback(axis, &f)
	return f
}

// ReadFeedback is Feedback in place.
func (r *Rack) ReadFeedback(axis int, f *Feedback) {
	a := &r.axes[axis]
	f.Position, f.Speed, f.Torque, f.HasTorque = a.position, a.speed, a.torque, a.hasTorque
	f.Temperature, f.HasTemperature = a.temperature, a.hasTemperature
	f.Offset, f.Age, f.Missed = a.Drive.Offset, r.now-a.sampledAt, uint16(min(a.missed, 0xFFFF))
	f.Valid, f.Referenced, f.Homing = a.trusted() && !a.unlocated, a.Drive.Referenced && !a.unlocated, a.homing
	f.Unbroken, f.Jumped = a.position-a.jumps, a.jumped && a.steady && a.State >= Idle && !a.frozen
	f.Unlocated, f.Unconfirmed = a.unlocated, a.unconfirmed
	f.Status, f.Skipped, f.State, f.Problem = a.Status, a.Skipped, a.State, a.problem.Code
}
