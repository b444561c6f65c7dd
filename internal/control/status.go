package control

import (
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
)

// A Status is everything that is known after one cycle. It is plain data;
// package narrate turns it into sentences.
type Status struct {
	Time     time.Duration // the core's clock
	Cycles   uint64        // that have been run
	Overruns uint64        // cycles that the host missed
	// Wake is how late the cycle began, and Work how long it took. Whoever runs
	// the loop on a real clock fills them in.
	Wake, Work time.Duration

	Phase   safety.Phase
	Mode    safety.Mode
	Cause   safety.Cause   // the fault, or else why the arm last stopped or what it waits for
	Problem drives.Problem // the drives' own account of Cause, if they have one
	Faults  uint32         // how many have arisen
	// Stops counts those that the cell has raised: each fault, each turn of the mode key, and each
	// release of the enabling switch in manual mode. LastStop is the reason of the latest.
	Stops    uint32
	LastStop safety.Reason
	Off      bool // no drive has torque, and the brakes have had time to close

	Target   kin.Joints // as it left the gate, without the correction
	Actual   kin.Joints // the encoders
	Pose     kin.Pose   // worldFromTool, at Target
	SigmaMin float64    // at Target
	Override float64

	ActualTool kin.Vec3   // the tool point, at Actual
	Correction kin.Joints // what the drives are sent on top of Target
	Shortfalls [kin.MaxJoints]Shortfall

	Torque  kin.Joints  // the feed-forward, as it left the torque gate
	Payload kin.Inertia // in the flange's frame
	// Contact is the force at the TCP that the model does not explain. Above ContactLimit, unless that is 0, it is a fault.
	Contact, ContactLimit float64
	Support               Support
	Guided                bool // a person moves the arm
	Grip                  Grip

	Motion   uint64        // the ID of the latest Move or Home that was accepted
	Report   motion.Report // on that motion
	CutShort safety.Reason // the stop or fault that ended it, if one did

	Referenced  bool   // every joint's zero is known; until then only slow joint jogs run
	Missing     uint16 // bit j is set while joint j's drive does not answer
	Switches    safety.Switches
	Indications safety.Indications // for a PLC
	Outputs     safety.Levels
	Drives      [drives.MaxAxes]drives.Feedback
	Buses       [drives.MaxBuses]drives.BusStatus

	Handled  uint64 // the ID of the latest command taken
	Refused  uint64 // how many commands have been refused
	Refusals [MaxCommands]Refusal
}

// A Refusal is why a command was not carried out. It changed nothing.
type Refusal struct {
	ID     uint64
	Cause  safety.Cause
	Motion motion.Refusal // if Cause.Reason is MotionRefused
}

// State is the phase as users see it.
func (s *Status) State() safety.State { return s.Phase.State() }

// Settled reports that nothing more will happen by itself: the arm is at rest,
// and no enable, disable, reset or stop is under way.
func (s *Status) Settled() bool {
	switch s.Phase {
	case safety.Starting, safety.Disabled, safety.Holding, safety.Ready:
		return true
	case safety.Faulted:
		return s.Off || s.Support == Holding
	default:
		return false
	}
}

// Answer reports whether a command has been taken, and if it was refused, why.
// Only the latest MaxCommands refusals are kept, so ask in every cycle.
func (s *Status) Answer(id uint64) (taken bool, refusal *Refusal) {
	for i := range min(s.Refused, MaxCommands) {
		if s.Refusals[i].ID == id {
			return true, &s.Refusals[i]
		}
	}
	return s.Handled >= id, nil
}
