package sim402

import "time"

// powerState is a state of CiA 402's power state machine.
type powerState uint8

const (
	notReady powerState = iota
	switchOnDisabled
	readyToSwitchOn
	switchedOn
	operationEnabled
	quickStopActive
	faultReaction
	fault
)

var stateBits = [...]uint64{
	notReady: 0x00, switchOnDisabled: 0x40, readyToSwitchOn: 0x21, switchedOn: 0x23,
	operationEnabled: 0x27, quickStopActive: 0x07, faultReaction: 0x0F, fault: 0x08,
}

// entryTime is how long the drive takes to reach a state on the way up.
var entryTime = [...]time.Duration{
	switchOnDisabled: 3 * time.Millisecond,
	readyToSwitchOn:  2 * time.Millisecond,
	switchedOn:       5 * time.Millisecond,
	operationEnabled: 10 * time.Millisecond,
}

func (s powerState) hasTorque() bool { return s >= operationEnabled && s <= faultReaction }
func (s powerState) faulty() bool    { return s >= faultReaction }

// Bits of the controlword.
const (
	bitSwitchOn    = 1 << 0
	bitVoltage     = 1 << 1
	bitNoQuickStop = 1 << 2
	bitOperate     = 1 << 3
	bitStart       = 1 << 4 // homing or interpolation
	bitFaultReset  = 1 << 7
	bitHalt        = 1 << 8
)

// command is what a controlword asks of the state machine.
type command uint8

const (
	disableVoltage command = iota
	quickStop
	shutdown
	switchOn // from operation enabled: disable operation
	enableOperation
	noCommand
)

func decode(word uint64) command {
	switch {
	case word&bitFaultReset != 0:
		return noCommand
	case word&bitVoltage == 0:
		return disableVoltage
	case word&bitNoQuickStop == 0:
		return quickStop
	case word&bitSwitchOn == 0:
		return shutdown
	case word&bitOperate == 0:
		return switchOn
	}
	return enableOperation
}

// ramp is the value of a stop option.
type ramp = uint64

const (
	rampNone  ramp = 0 // torque goes at once
	rampQuick ramp = 2
	rampStay  ramp = 5 // from here on, quick stop active keeps its torque
)

type powerMachine struct {
	state    powerState
	supplied bool
	lastWord uint64

	// At most one of these is under way, and leads to next.
	rising, windingDown bool
	next                powerState
	nextAt              time.Duration
}

// obey acts on the controlword. Like a real drive's, the word is a level: it is looked at again and again.
func (d *Drive) obey() {
	p, word := &d.power, d.controlword.value
	rose := word &^ p.lastWord
	p.lastWord = word
	switch cmd := decode(word); {
	case p.state == fault && rose&bitFaultReset != 0, p.state == notReady:
		d.rise(switchOnDisabled)
	case p.state.faulty() || cmd == noCommand:
	case cmd == disableVoltage:
		d.enter(switchOnDisabled)
	case p.state == operationEnabled:
		d.obeyEnabled(cmd, rose)
	case p.state == quickStopActive:
		if cmd == enableOperation && !p.windingDown {
			d.enter(operationEnabled)
		}
	default:
		d.obeyDisabled(cmd)
	}
}

func (d *Drive) obeyDisabled(cmd command) {
	switch state := d.power.state; {
	case cmd == quickStop:
		d.enter(switchOnDisabled)
	case cmd == shutdown && state == switchOnDisabled:
		d.rise(readyToSwitchOn)
	case cmd == shutdown:
		d.enter(readyToSwitchOn)
	case state == readyToSwitchOn && d.power.supplied:
		d.rise(switchedOn)
	case state == switchedOn && cmd == enableOperation:
		d.rise(operationEnabled)
	default:
		d.power.rising = false
	}
}

func (d *Drive) obeyEnabled(cmd command, rose uint64) {
	switch {
	case cmd == quickStop:
		d.quickStop()
	case cmd == shutdown && d.onShutdown.value == rampNone:
		d.enter(readyToSwitchOn)
	case d.power.windingDown:
	case cmd == shutdown:
		d.windDown(operationEnabled, readyToSwitchOn, rampQuick)
	case cmd == switchOn:
		// Option 0 skips the ramp, but the drive still waits for its brake.
		d.windDown(operationEnabled, switchedOn, rampQuick)
		if d.onDisable.value == rampNone {
			d.joint.Hold()
		}
	case rose&bitStart != 0 && d.motion.mode == modeHoming:
		d.startHoming()
	}
}

func (d *Drive) quickStop() {
	if option := d.onQuickStop.value; option >= rampStay {
		d.windDown(quickStopActive, quickStopActive, option)
	} else {
		d.windDown(quickStopActive, switchOnDisabled, option)
	}
}

// abandon is the motor's reaction to a lost master, as object 0x6007 chooses it.
func (d *Drive) abandon(code uint16) {
	if !d.power.state.hasTorque() || d.power.state.faulty() {
		return
	}
	switch d.onLostLink.value {
	case 1:
		d.trip(code)
	case 2:
		d.controlword.value &^= bitVoltage
	case 3:
		d.controlword.value &^= bitNoQuickStop
	}
	d.obey()
}

func (d *Drive) trip(code uint16) {
	if d.power.state == fault {
		d.power.rising = false
	}
	d.errorCode.value = uint64(code)
	d.emergency(code)
	if d.power.state.hasTorque() {
		d.windDown(faultReaction, fault, d.onFault.value)
	} else {
		d.enter(fault)
	}
}

func (d *Drive) rise(next powerState) {
	if p := &d.power; !p.rising || p.next != next {
		p.rising, p.next, p.nextAt = true, next, d.now+entryTime[next]
	}
}

// windDown shows one state while it ramps to rest and closes the brake, and then enters the next.
func (d *Drive) windDown(during, next powerState, option ramp) {
	if option == rampNone {
		d.enter(next)
		return
	}
	p := &d.power
	if !p.windingDown {
		d.joint.Halt(d.accelerationOf(d.quickRamp))
	}
	p.state, p.next, p.windingDown, p.rising = during, next, true, false
	d.motion.interrupt()
}

func (d *Drive) enter(state powerState) {
	p := &d.power
	p.rising, p.windingDown = false, false
	if state == p.state {
		return
	}
	if p.state == fault && state == switchOnDisabled {
		d.errorCode.value, d.motion.lagging = 0, false
		d.emergency(emcyCleared)
	}
	p.state = state
	d.motion.interrupt()
	d.joint.SetTorque(state.hasTorque())
	if state == operationEnabled {
		d.joint.Resume()
	}
}

func (d *Drive) runPower() {
	p := &d.power
	switch {
	case p.rising && d.now >= p.nextAt,
		p.windingDown && d.joint.Halted() && (p.next == quickStopActive || d.joint.Secure()):
		d.enter(p.next)
	case p.state != notReady:
		return
	}
	d.obey()
}

// following reports whether the drive takes orders from its mode.
func (d *Drive) following() bool { return d.power.state == operationEnabled && !d.power.windingDown }
