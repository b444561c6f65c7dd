package drives

import (
	"time"

	"armd/internal/kin"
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

// Demand is what the controller wants of the drives in one cycle.
type Demand struct {
	Power Power
	// Target holds joint positions. They are used from the cycle in which [Rack.Enabled] turns true until
	// Power changes, also while another joint has failed. The first must be those of [Rack.Held].
	Target [kin.MaxJoints]float64
}

// Feedback is what is known of one joint's drive. It is plain data.
type Feedback struct {
	Position   float64       // rad or m, unwrapped; the last known if not Valid
	Offset     float64       // the one in force
	Age        time.Duration // since Position was sampled: one period when all is well, more after a host stall
	Status     uint32        // the drive's own status word
	Skipped    uint32        // for protocols.Warnings
	Missed     uint16        // cycles in a row without a sample
	Valid      bool          // Position can be trusted
	Referenced bool
	Homing     bool
	State      State
	Problem    Code
}

// Rack is the drives of all joints. A drive that fails is stopped and braked by the rack itself; the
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
		r.axes[j] = Axis{Drive: d, Wrap: d.Wrap, joint: uint8(j), stopTimeout: stopTimeout(&cfg, &d)}
		r.lines[d.Bus].axes = append(r.lines[d.Bus].axes, &r.axes[j])
	}
	for b := range r.lines {
		l, bus := &r.lines[b], &r.cfg.Buses[b]
		l.index = uint8(b)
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
		a.sequence(now, power)
		a.aim(demand.Target[j], r.enabled)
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
func (r *Rack) Off() bool {
	for j := range r.axes {
		if r.axes[j].stage != off {
			return false
		}
	}
	return true
}

// Held gives the targets that the drives are holding. Motion must start from these, not from the encoders,
// which differ by the servo's sag.
func (r *Rack) Held(q *[kin.MaxJoints]float64) {
	for j := range r.axes {
		q[j] = r.axes[j].target
	}
}

// Feedback is what is known of one joint, counted from 0.
func (r *Rack) Feedback(joint int) Feedback {
	a := &r.axes[joint]
	return Feedback{
		Position: a.position, Offset: a.Drive.Offset, Age: r.now - a.sampledAt, Status: a.Status, Skipped: a.Skipped,
		Missed: uint16(min(a.missed, 0xFFFF)), Valid: a.trusted(), Referenced: a.Drive.Referenced, Homing: a.homing,
		State: a.State, Problem: a.problem.Code,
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
