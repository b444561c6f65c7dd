// Package simodrive simulates an ODrive that speaks CANSimple, with firmware 0.5 or 0.6. It is set up as
// armd's manual asks: calibrated, with an absolute encoder, a 10 ms heartbeat and its watchdog on.
//
// It is written from the protocol and shares no table with armd's master. Where the firmwares' behaviour
// is not known, it takes the less forgiving one. Only New allocates; the rest may run in the core.
package simodrive

import (
	"cmp"
	"encoding/binary"
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/sim/plant"
	"armd/internal/sim/wire"
)

// Axis states.
const (
	idle              = 1
	startupSequence   = 2
	offsetCalibration = 7
	closedLoop        = 8
)

// Controller modes. A drive starts in a mode that ignores positions.
const (
	velocityControl = 2
	positionControl = 3
	passthrough     = 1
)

const (
	broadcastPeriod = 10 * time.Millisecond
	startupTime     = 30 * time.Millisecond
	calibrationTime = 3 * time.Second
	armingTime      = 5 * time.Millisecond
	controlPeriod   = 125 * time.Microsecond
)

// errorBits are the errors that the simulation raises, as one firmware numbers them.
type errorBits struct{ starting, refused, overCurrent, watchdog, estop uint32 }

var (
	errors05 = errorBits{refused: 0x1, overCurrent: 0x40, watchdog: 0x800, estop: 0x4000}
	errors06 = errorBits{starting: 0x1, overCurrent: 0x1000, watchdog: 0x100_0000, estop: 0x200_0000}
)

var le = binary.LittleEndian

// Drive is one simulated axis.
type Drive struct {
	config   drives.Drive
	joint    *plant.Joint
	port     *wire.Port
	old      bool // firmware 0.5
	bits     errorBits
	watchdog time.Duration // 0 is off
	supplied bool
	now      time.Duration

	frozen         bool
	frozenPosition float32

	volatile
}

// volatile is what a reboot forgets.
type volatile struct {
	state          uint8
	errors         uint32
	control, input uint32
	setpoint       float64       // turns
	changeAt       time.Duration // the end of starting or arming, or 0
	fedAt          time.Duration
	broadcastAt    time.Duration
	wasArmed       bool
	uncalibrated   bool
}

// New returns an idle drive. Its watchdog is off if the timeout is zero.
func New(config drives.Drive, watchdog time.Duration, joint *plant.Joint, port *wire.Port) *Drive {
	d := &Drive{config: config, joint: joint, port: port, old: config.Variant == "0.5", bits: errors06, watchdog: watchdog, supplied: true}
	if d.old {
		d.bits = errors05
	}
	// Drives have their own clocks, so their broadcasts do not all come at once.
	d.volatile = volatile{state: idle, control: velocityControl, input: passthrough, broadcastAt: time.Duration(config.Node%5) * broadcastPeriod / 5}
	d.calibrate()
	return d
}

// calibrate begins the calibration of a drive that makes one whenever it starts.
func (d *Drive) calibrate() {
	if d.config.Simulate.Has(drives.CalibratesAtStart) {
		d.state, d.changeAt, d.uncalibrated = offsetCalibration, d.now+calibrationTime, true
	}
}

// Advance runs the drive's timers and its joint up to now.
func (d *Drive) Advance(now time.Duration) {
	d.now = now
	d.joint.Advance(now)
	if d.changeAt != 0 && now >= d.changeAt {
		d.finishChange()
	}
	if d.state != closedLoop && d.config.Simulate.Has(drives.NoIdleWatchdog) {
		d.fedAt = now
	}
	if d.watchdog > 0 && now-d.fedAt > d.watchdog {
		d.disarm(d.bits.watchdog)
	}
	if now >= d.broadcastAt {
		d.broadcastAt = max(d.broadcastAt+broadcastPeriod, now+broadcastPeriod/2)
		d.sendHeartbeat()
		d.sendEstimate()
	}
}

func (d *Drive) finishChange() {
	d.changeAt = 0
	if d.state == startupSequence {
		d.state, d.errors = idle, d.errors&^d.bits.starting
		d.calibrate()
		return
	}
	if d.state == offsetCalibration {
		d.state, d.uncalibrated = idle, false
		return
	}
	d.state, d.wasArmed = closedLoop, true
	d.joint.SetTorque(true)
	if d.old {
		d.setpoint = d.config.Counts(d.joint.Encoder())
	}
	d.steer()
}

// steer hands the controller's input to the servo. The only velocity that is simulated is zero.
func (d *Drive) steer() {
	switch {
	case d.state != closedLoop:
	case d.control == positionControl && d.input == passthrough:
		d.joint.Aim(d.config.Position(d.setpoint), controlPeriod)
	default:
		d.joint.Halt(0)
	}
}

// disarm drops the torque at once: an ODrive has no stopping ramp.
func (d *Drive) disarm(errors uint32) {
	d.errors |= errors
	if d.state != startupSequence {
		d.state, d.changeAt = idle, 0
	}
	d.joint.SetTorque(false)
}

// Fault trips the drive on over-current.
func (d *Drive) Fault() { d.disarm(d.bits.overCurrent) }

// Quit makes the drive go idle with no error.
func (d *Drive) Quit() { d.disarm(0) }

// Reboot restarts the drive, which takes no commands until it has started.
func (d *Drive) Reboot() {
	d.disarm(0)
	d.volatile = volatile{
		state: startupSequence, errors: d.bits.starting, control: velocityControl, input: passthrough,
		changeAt: d.now + startupTime, fedAt: d.now,
	}
}

// Freeze makes the drive repeat its present position.
func (d *Drive) Freeze(frozen bool) {
	d.frozenPosition = d.position()
	d.frozen = frozen
}

// Supply switches the drive's enable input.
func (d *Drive) Supply(on bool) {
	if d.supplied = on; !on {
		d.disarm(0)
	}
}

func (d *Drive) position() float32 {
	const ripple = 1e-12 // a live estimate is not exactly zero
	switch {
	case d.frozen:
		return d.frozenPosition
	case d.config.Simulate.Has(drives.NoEstimate):
		return float32(math.NaN())
	}
	return cmp.Or(float32(d.config.Counts(d.joint.Encoder())), ripple)
}

func (d *Drive) send(command, low, high uint32) {
	f := drives.Frame{ID: uint32(d.config.Node)<<5 | command, Len: 8}
	le.PutUint32(f.Data[:], low)
	le.PutUint32(f.Data[4:], high)
	d.port.Send(d.now, f)
}

func (d *Drive) sendHeartbeat() {
	flags := uint32(1) << 16 // trajectory done
	if d.old {
		flags = 1 << 31
		if d.errors&d.bits.overCurrent != 0 {
			flags |= 1 << 8 // motor error
		}
	}
	d.send(heartbeat, d.errors, uint32(d.state)|flags)
}

func (d *Drive) sendEstimate() {
	if !d.wasArmed && d.config.Simulate.Has(drives.ZeroUntilArmed) {
		d.send(encoderEstimates, 0, 0)
		return
	}
	velocity := d.joint.Velocity() * d.config.Sign * d.config.CountsPerUnit
	d.send(encoderEstimates, math.Float32bits(d.position()), math.Float32bits(float32(velocity)))
}
