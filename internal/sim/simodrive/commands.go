package simodrive

import (
	"math"
	"time"

	"armd/internal/drives"
)

// The low five bits of an identifier.
const (
	version           = 0x00 // firmware 0.6
	heartbeat         = 0x01
	estop             = 0x02
	getError          = 0x03
	setAxisState      = 0x07
	encoderEstimates  = 0x09
	setControllerMode = 0x0B
	setInputPos       = 0x0C
	setInputVel       = 0x0D
	setInputTorque    = 0x0E
	reboot            = 0x16
	busVoltage        = 0x17
	clearErrors       = 0x18
)

// Receive takes a frame from the wire. No command is answered, and one that is too short is dropped.
func (d *Drive) Receive(now time.Duration, f *drives.Frame) {
	if f.ID&^drives.FlagRemote>>5 != uint32(d.config.Node) {
		return
	}
	d.now = now
	d.joint.Advance(now)
	command, remote := f.ID&0x1F, f.ID&drives.FlagRemote != 0
	if d.old || !remote && command >= setInputPos && command <= setInputTorque {
		d.fedAt = now
	}
	if remote || f.Len == 0 {
		d.answer(command)
	}
	if !remote && d.state != startupSequence {
		d.obey(command, f.Data[:min(f.Len, 8)])
	}
}

func (d *Drive) answer(command uint32) {
	switch {
	case command == encoderEstimates:
		d.sendEstimate()
	case command == getError:
		d.send(getError, d.errors, 0)
	case command == busVoltage:
		d.send(busVoltage, math.Float32bits(48), 0)
	case d.old:
	case command == heartbeat:
		d.sendHeartbeat()
	case command == version:
		const protocol, minor = 2, 6
		d.send(version, protocol, minor<<8)
	}
}

func (d *Drive) obey(command uint32, data []byte) {
	switch {
	case command == estop:
		d.disarm(d.bits.estop)
	case command == reboot:
		d.Reboot()
	case command == clearErrors:
		d.errors = 0
	case command == setAxisState && len(data) >= 4:
		d.requestState(le.Uint32(data))
	case command == setControllerMode && len(data) == 8:
		if control, input := le.Uint32(data), le.Uint32(data[4:]); control != d.control || input != d.input {
			d.control, d.input = control, input
			d.steer()
		}
	case command == setInputPos && len(data) == 8:
		d.takeSetpoint(float64(math.Float32frombits(le.Uint32(data))))
	}
}

// requestState leaves the present state first, even if that is the one asked for.
func (d *Drive) requestState(state uint32) {
	d.disarm(0)
	switch {
	case state == idle || !d.supplied:
	case state == closedLoop && d.errors == 0 && !d.uncalibrated:
		d.changeAt = d.now + armingTime
	default:
		d.errors |= d.bits.refused
	}
}

func (d *Drive) takeSetpoint(turns float64) {
	if math.IsNaN(turns) || math.IsInf(turns, 0) {
		d.Fault()
		return
	}
	if d.setpoint = turns; d.control == positionControl {
		d.steer()
	}
}
