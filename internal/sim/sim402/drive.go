// Package sim402 simulates a CiA 402 drive on CANopen, as strict as a real one: it does what its object
// dictionary says and no more, takes its time, and refuses what the standards let it refuse.
//
// It is written from the protocol and shares no table with armd's master, so that one mistake cannot hide
// in both. Only New allocates; the rest may run in the core.
package sim402

import (
	"time"

	"armd/internal/drives"
	"armd/internal/drives/eds"
	"armd/internal/sim/plant"
	"armd/internal/sim/wire"
)

// Drive is one simulated drive.
type Drive struct {
	config drives.Drive
	joint  *plant.Joint
	port   *wire.Port
	now    time.Duration

	dictionary
	network network
	sdo     sdoServer
	rpdos   [pdoCount]pdo
	tpdos   [pdoCount]pdo
	power   powerMachine
	motion  motion

	frozen         bool
	frozenPosition uint64
}

// New returns a drive that has just been switched on. Its dictionary is that of sheet, or the built-in one if that is nil.
func New(config drives.Drive, sheet *eds.File, joint *plant.Joint, port *wire.Port) *Drive {
	if sheet == nil {
		sheet = builtInSheet(config)
	}
	d := &Drive{config: config, joint: joint, port: port, dictionary: newDictionary(withQuirks(sheet, config.Simulate), config.Node)}
	d.setHiddenQuirks()
	d.power.supplied = true
	d.resetNode(0)
	return d
}

// Receive takes a frame from the wire.
func (d *Drive) Receive(now time.Duration, f *drives.Frame) {
	if d.network.state == booting && (f.ID != idNMT || !d.has(drives.SlowBoot)) {
		return
	}
	d.now = now
	switch id := f.ID; {
	case id == idNMT:
		d.receiveNMT(f)
	case id == uint32(d.syncID.value)&0x7FF:
		d.receiveSync(f)
	case id == idSDORequest+uint32(d.config.Node):
		d.receiveSDO(f)
	case id&^0x7F == idHeartbeat:
		d.receiveHeartbeat(f)
	case id == drives.FlagRemote|idHeartbeat+uint32(d.config.Node):
		d.answerGuard()
	default:
		d.receivePDO(f)
	}
}

// Advance runs the drive's timers and its joint up to now.
func (d *Drive) Advance(now time.Duration) {
	d.now = now
	d.joint.Advance(now)
	d.runNetwork()
	if d.network.state == booting {
		return
	}
	d.runPower()
	d.runMode()
	if d.network.state == operational && d.network.timedPDOs {
		d.runTimedPDOs()
	}
}

// Fault trips the drive on over-current.
func (d *Drive) Fault() { d.trip(emcyOverCurrent) }

// Reboot restarts the drive with its factory settings. As some real ones do, it announces itself before it listens.
func (d *Drive) Reboot() {
	d.resetNode(0)
	d.sdo.deafFor = 2
}

// Quit makes the drive stop and switch off with no error, as if its enable input had dropped.
func (d *Drive) Quit() {
	if d.power.state.hasTorque() && !d.power.state.faulty() {
		d.windDown(quickStopActive, switchOnDisabled, rampQuick)
	}
}

// Freeze makes the PDOs repeat the present position. SDO reads stay true.
func (d *Drive) Freeze(frozen bool) {
	d.publish()
	if !d.frozen {
		d.frozenPosition = d.actual.value
	}
	d.frozen = frozen
}

// Obstruct makes the drive abort SDO writes to an object, or leave them unanswered. Index 0 ends it.
func (d *Drive) Obstruct(index uint16, silently bool) {
	d.sdo.obstructed, d.sdo.silently = index, silently
}

// Supply switches the motor's power, which the electronics do not need.
func (d *Drive) Supply(on bool) {
	d.power.supplied = on
	if !on && !d.power.state.faulty() && d.power.state != notReady {
		d.enter(switchOnDisabled)
	} else if !on && d.power.state == faultReaction {
		d.enter(fault)
	}
}

func (d *Drive) send(id uint32, length uint8, data uint64) {
	f := drives.Frame{ID: id, Len: length}
	le.PutUint64(f.Data[:], data)
	d.port.Send(d.now, f)
}
