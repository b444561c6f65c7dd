package control

import (
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/kin"
	"armd/internal/safety"
)

// Inputs is what the world gives one cycle.
type Inputs struct {
	Frames      drives.Received
	Levels      safety.Levels
	ReadFailed  bool // Levels could not be read
	WriteFailed bool // the last cycle's outputs could not be written

	Commands    [MaxCommands]Command
	NumCommands int // Cycle takes them, and sets this to zero
}

// A Core owns the drives and every safety decision.
type Core struct {
	In  Inputs      // fill it before each Cycle
	Out drives.Sent // send it after each Cycle, with Status.Outputs

	cfg    *Config
	period time.Duration
	status Status // also the core's own memory of phase, mode and cause

	rack     *drives.Rack
	demand   drives.Demand
	traffic  Traffic // here so that logging one does not allocate
	panel    *safety.Panel
	encoders *safety.EncoderMonitor
	torque   *torqueControl // nil if the drives take only positions
	gripper  gripper
	gripGate *safety.TorqueGate // nil without a gripper

	// The arm runs in one of two pipelines, as it is referenced or not.
	referenced, unreferenced pipeline
	*pipeline
	source    source
	corrector corrector
	pending   bool // the generator's target waits for the correction to slow down

	// These count only the cycles that were run, so a stall of the host adds nothing.
	inPhase, unheard time.Duration
	stopLimit        time.Duration // the longest that braking may take

	program   safety.Indications // what the supervisor last said of programs
	programAt time.Duration      // and when

	stoppedAt  time.Duration // when the cell last raised a stop
	starved    safety.Cause  // the latest stall that the drives' watchdogs may not have sat out
	starvedTil time.Duration // by when that shows

	deadline  time.Duration // of the motion's lease, or zero
	remaining time.Duration // of the motion's For, or zero
	capped    safety.Mode   // the mode whose speed caps are in force

	cut         bool // a category 0 stop is in force
	resetSent   bool // the rack has been told of the reset that is under way
	wasEnabling bool // the enabling switch was held in the last cycle
	closing     bool

	falls    bool          // the arm has no brakes
	lowering bool          // its torque is to go, so it may not just hold
	calmFrom time.Duration // when a reset last saw it move, as inPhase counts
}

// New returns the core of a cell, in phase Starting. The Config must not change afterwards.
func New(cfg *Config) (*Core, error) {
	rack, err := protocols.NewRack(cfg.Drives)
	if err != nil {
		return nil, err
	}
	var counts kin.Joints
	for j := range cfg.Robot.Joints {
		counts[j] = rack.Count(j)
	}
	c := &Core{
		cfg: cfg, period: cfg.Drives.Period, rack: rack,
		panel:      safety.NewPanel(&cfg.Safety.Wiring),
		encoders:   safety.NewEncoderMonitor(cfg.Robot, &cfg.Safety, &cfg.Drives),
		referenced: newPipeline(cfg, &counts), unreferenced: newPipeline(cfg.unreferenced(), &counts),
		corrector: newCorrector(cfg, &counts),
		stopLimit: cfg.StopLimit(),
		torque:    newTorqueControl(cfg), falls: cfg.Falls(),
	}
	if c.torque != nil {
		c.status.ContactLimit = cfg.Safety.ContactForce
	}
	if g := cfg.Drives.Gripper; g != nil {
		c.gripGate = safety.NewTorqueGate(cfg.Drives.Drives[g.Axis:g.Axis+1], c.period)
	}
	c.status.Override, c.status.Off = 1, true
	c.status.Cause.Reason = safety.WaitingForDrives
	c.reseed(&c.status.Target)
	return c, nil
}

// Cycle runs the loop once. The Status is the core's own, and holds until the next call.
//
// The reference advances one period for each call, however long ago the last one
// was: after a stall it is late, and never catches up.
func (c *Core) Cycle(now time.Duration) *Status {
	gap := c.tick(now)
	c.read(now)

	c.checkDeadline(gap)
	c.checkSwitches()
	c.checkDrives()
	c.checkContact()
	c.checkSupervisor()
	c.handleCommands()

	c.advance()
	c.progress()
	c.support()

	c.write(now)
	c.report()
	return &c.status
}

// Shutdown brakes and disables the arm, and refuses all motion from then on. The
// process may exit once the status is Off and Settled.
func (c *Core) Shutdown() {
	c.closing = true
	c.disable(safety.ShuttingDown)
}

// tick moves the clocks on, and returns the time since the last cycle.
func (c *Core) tick(now time.Duration) time.Duration {
	s, gap := &c.status, c.period
	if s.Cycles > 0 {
		gap = now - s.Time
	}
	s.Time = now
	s.Cycles++
	s.Overruns += uint64(c.missedIn(gap))
	c.inPhase += c.period
	c.unheard += c.period
	return gap
}

// missedIn is how many cycles should have run, and did not, in a gap between two that did.
func (c *Core) missedIn(gap time.Duration) int64 {
	if gap <= c.period {
		return 0
	}
	return int64((gap - c.period/2) / c.period)
}

func (c *Core) read(now time.Duration) {
	c.rack.Read(now, &c.In.Frames)
	c.readFeedback()
	c.wasEnabling = c.status.Switches.Enabling
	c.panel.Read(now, c.In.Levels, c.In.ReadFailed, &c.status.Switches)
}

func (c *Core) readFeedback() {
	s := &c.status
	for axis := range c.cfg.Drives.Drives {
		c.rack.ReadFeedback(axis, &s.Drives[axis])
	}
	for j := range c.cfg.Robot.Joints {
		s.Actual[j] = s.Drives[j].Position
	}
	c.encoders.Track(s.Time, c.feedback(), !s.Off, s.Cause.Reason.IsFault())
}

func (c *Core) feedback() []drives.Feedback { return c.status.Drives[:len(c.cfg.Robot.Joints)] }

func (c *Core) write(now time.Duration) {
	s := &c.status
	c.demand.Power = c.power()
	c.rack.Hold(&c.demand)
	for j := range c.cfg.Robot.Joints {
		c.demand.Axes[j].Position, c.demand.Axes[j].Speed = c.gate.Output(j), c.gate.Velocity(j)
		c.demand.Axes[j].Settling = c.gate.Velocity(j) == 0 && c.corrector.joints[j].rates.Step != 0
	}
	c.demandTorque()
	c.demandGrip()
	c.rack.Write(now, &c.demand, &c.Out)
	wasOff := s.Off
	if s.Off = c.rack.Off(); s.Off && !wasOff {
		for axis := range c.cfg.Drives.Drives { // whoever sees Off must also see which drives have not confirmed it
			s.Drives[axis].Unconfirmed = c.rack.Feedback(axis).Unconfirmed
		}
	}

	withdrawn := c.cut || s.Off && (s.Phase == safety.Faulted || c.closing)
	general := s.Outputs &^ (safety.General(0) - 1)
	s.Outputs = (general|safety.Levels(c.rack.OpenBrakes())*safety.BrakeRelease(0)).
		With(safety.Heartbeat, s.Cycles%2 == 1).
		With(safety.Permit, !withdrawn).
		With(safety.FaultLamp, s.Cause.Reason.IsFault())
	c.indicate()
}

// power is what the drives are asked for. In a category 1 stop they keep it until
// the targets stand still; the rack then closes the brakes before it lets go. An arm without
// brakes keeps it for as long as it is supported.
func (c *Core) power() drives.Power {
	switch phase := c.status.Phase; {
	case c.cut:
		return drives.PowerCut
	case phase.Powered(), phase == safety.Faulting, phase == safety.Disabling && !c.atRest(), c.status.Support != Unsupported:
		return drives.PowerOn
	default:
		return drives.PowerOff
	}
}

func (c *Core) report() {
	s := &c.status
	s.Target, s.Guided = *c.gate.Target(), c.source == fromHand
	s.Pose, s.SigmaMin = c.generator.Posture().Tool, c.generator.SigmaMin()
	s.ActualTool = c.monitor.Tool()
	c.reportCorrection()
	s.Referenced, s.Missing = c.rack.Referenced(), c.rack.Missing()
	for b := range c.cfg.Drives.Buses {
		s.Buses[b] = *c.rack.Bus(b)
	}
}
