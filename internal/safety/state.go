// Package safety decides whether the arm may move: the states and their one
// transition table, the reasons to stop, the wired switches, the watch on the
// encoders, and the gate that every target passes.
//
// Everything here runs in the core and, once built, never allocates, blocks or
// reads a clock. None of it is safety-rated: a hard-wired relay removes power.
package safety

// A Phase is where the controller stands in its life cycle.
//
//	Starting ─► Disabled ─► Enabling ─► Ready ◄─► Moving
//	              ▲  ▲                    ▲          │ category 2
//	              │  │                    └─ Stopping ◄┘
//	              │  └── Disabling ◄── disable, in any powered phase
//	          Resetting ◄── Faulted ◄── Faulting ◄── a fault, in any phase
//
// Holding stands for Disabled after a reset that has left an arm without brakes on its motors.
//
// Only Next changes it.
type Phase uint8

// The phases.
const (
	Starting  Phase = iota // waiting for the drives
	Disabled               // no torque; the brakes hold
	Enabling               // torque is coming on and the brakes are opening
	Ready                  // at rest under torque
	Moving                 // following a command
	Stopping               // braking, to stay under torque
	Disabling              // braking, then closing the brakes and removing torque
	Faulting               // braking for a fault
	Faulted                // latched until reset; the brakes close and torque goes
	Resetting              // the drives are being cleared and set up again
	Holding                // not enabled, but the motors keep an arm without brakes from falling
	numPhases
)

var phaseNames = [numPhases]string{
	"Starting", "Disabled", "Enabling", "Ready", "Moving", "Stopping", "Disabling", "Faulting", "Faulted", "Resetting", "Holding",
}

// String names the phase for developers. Users see its State.
func (p Phase) String() string { return phaseNames[p] }

// An Event is what may change the phase.
type Event uint8

// The events.
const (
	DrivesUp  Event = iota // every drive is set up, answers, and is off
	NoDrives               // a reset is done, but the drives have never answered
	Enable                 // asked for, and allowed
	PoweredOn              // every joint follows its target
	Move                   // a motion was accepted
	Rest                   // the targets stand still
	Stop                   // a category 2 stop
	Disable                // a category 1 stop that is no fault
	Trip                   // a fault
	Reset                  // asked for, and allowed
	StillHeld              // a reset is done, and the motors have held the arm throughout
	numEvents
)

// transitions is the one table of states. An event that a row lacks is ignored.
// Nothing leads to Moving but Move, and nothing to Enabling but Enable.
var transitions = [numPhases][numEvents]transition{
	Starting:  {DrivesUp: to(Disabled), Trip: to(Faulted)},
	Disabled:  {Enable: to(Enabling), Trip: to(Faulted)},
	Enabling:  {PoweredOn: to(Ready), Disable: to(Disabling), Trip: to(Faulted)},
	Ready:     {Move: to(Moving), Disable: to(Disabling), Trip: to(Faulted)},
	Moving:    {Move: to(Moving), Rest: to(Ready), Stop: to(Stopping), Disable: to(Disabling), Trip: to(Faulting)},
	Stopping:  {Move: to(Moving), Rest: to(Ready), Disable: to(Disabling), Trip: to(Faulting)},
	Disabling: {DrivesUp: to(Disabled), Trip: to(Faulting)},
	Faulting:  {Rest: to(Faulted)},
	Faulted:   {Reset: to(Resetting)},
	Resetting: {DrivesUp: to(Disabled), NoDrives: to(Starting), StillHeld: to(Holding), Trip: to(Faulted)},
	Holding:   {Enable: to(Enabling), Disable: to(Disabling), Trip: to(Faulted)},
}

type transition struct {
	next    Phase
	allowed bool
}

func to(next Phase) transition { return transition{next, true} }

// Next returns the phase after an event, and whether the table has that transition.
func (p Phase) Next(e Event) (Phase, bool) {
	if t := transitions[p][e]; t.allowed {
		return t.next, true
	}
	return p, false
}

// Powered reports whether the drives may have torque because they were enabled,
// and nothing has yet asked for it to go.
func (p Phase) Powered() bool { return p >= Enabling && p <= Stopping }

// A State is a phase as users see it.
type State string

// The states.
const (
	StateStarting State = "starting"
	StateDisabled State = "disabled"
	StateReady    State = "ready"
	StateMoving   State = "moving"
	StateStopping State = "stopping"
	StateFault    State = "fault"
)

// States lists every state.
var States = []State{StateStarting, StateDisabled, StateReady, StateMoving, StateStopping, StateFault}

var states = [numPhases]State{
	Starting: StateStarting, Disabled: StateDisabled, Enabling: StateDisabled, Holding: StateDisabled,
	Ready: StateReady, Moving: StateMoving,
	Stopping: StateStopping, Disabling: StateStopping, Faulting: StateStopping,
	Faulted: StateFault, Resetting: StateFault,
}

// State returns the phase's public name.
func (p Phase) State() State { return states[p] }

// A Mode says who may be near the arm.
type Mode uint8

// The modes.
const (
	Manual Mode = iota // needs the enabling switch, and caps the speed
	Auto               // needs the door closed
)

// String returns "manual" or "auto".
func (m Mode) String() string {
	if m == Auto {
		return "auto"
	}
	return "manual"
}
