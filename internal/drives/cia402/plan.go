package cia402

import (
	"math"
	"slices"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// A step is one SDO transfer of a drive's set-up. The plan is built once, outside the core.
type step struct {
	action action
	object canopen.Object
	size   uint8
	value  uint32
	need   need
	lack   uint32    // the bit of Axis.Skipped to set if the step is left out
	others [3]uint32 // values that serve too, best first, for a drive that refuses value; zero ends them
}

type action uint8

const (
	write        action = iota
	verify              // read it back
	checkType           // the device must be a drive
	checkModes          // it must list the modes in value
	checkPresent        // it must have the object
	readMode            // note whether it shows value already
	readUnit
	writeRate // a homing speed or acceleration, in the drive's unit
	readPDO   // note a PDO's COB-ID, for the next two
	disablePDO
	enablePDO
	readRangeMin
	readRangeMax
)

// need says what it means if the drive refuses a step.
type need uint8

const (
	required  need = iota
	ifPresent      // the drive may lack the object, but not refuse it
	optional
	unlessFixed // it may be read-only; the read-back decides
	guard       // it arms the watchdog
	guardIfPresent
)

// Bits of Axis.Skipped.
const (
	lacksWatchdog uint32 = 1 << iota
	lacksConnectionLost
	lacksQuickStopOption
	lacksFaultOption
	lacksSyncPeriod
	lacksInterpolationPeriod
	lacksFollowingWindow
	lacksModeList
	lacksHeartbeat
	keepsOtherPDO
	holdsOnLostMaster
	actsOnArrival
	padsPDO
	lacksSpeedUnit
	coarseSpeedUnit
	disputesSpeedUnit

	// PreventsHoming is those that leave a search without its speed.
	PreventsHoming = lacksSpeedUnit | coarseSpeedUnit
)

const (
	pdoOff       = 1 << 31
	pdoNoRemote  = 1 << 30
	pdoBytes     = 6 // a 16-bit word, then a 32-bit position
	everySync    = 1 // transmission type
	lastSyncType = 240
	defaultPDOs  = 4

	driveHeartbeat = 50 * time.Millisecond
)

type plan []step

func (p *plan) add(a action, o canopen.Object, size uint8, value uint32, n need, lack uint32) {
	*p = append(*p, step{action: a, object: o, size: size, value: value, need: n, lack: lack})
}

// set writes an object and reads it back.
func (p *plan) set(o canopen.Object, size uint8, value uint32, n need, lack uint32) {
	p.add(write, o, size, value, n, lack)
	p.add(verify, o, size, value, n, lack)
}

// choose sets an option code to the first value that the drive takes.
func (p *plan) choose(o canopen.Object, value uint32, others [3]uint32, n need, lack uint32) {
	p.set(o, 2, value, n, lack)
	(*p)[len(*p)-2].others, (*p)[len(*p)-1].others = others, others
}

func newPlan(cfg *drives.Config, d *drives.Drive) plan {
	var p plan
	mode, target := modeOf(d), TargetPosition
	if mode == ModeInterpolated {
		target = InterpolationPoint
	}
	modes := modeBit(mode)
	if d.Homing != nil {
		modes |= modeBit(ModeHoming)
	}
	p.add(checkType, canopen.DeviceType, 4, 0, required, 0)
	p.add(checkModes, SupportedModes, 4, uint32(modes), optional, lacksModeList)
	p.add(checkPresent, ActualPosition, 4, 0, required, 0)
	p.add(checkPresent, target, 4, 0, required, 0)
	p.stopping(cfg, d)
	p.timing(cfg, mode)
	p.mapPDO(canopen.RPDOSettings, canopen.RPDOMap, canopen.IDRPDO+uint32(d.Node), Controlword, target)
	p.mapPDO(canopen.TPDOSettings, canopen.TPDOMap, canopen.IDTPDO+uint32(d.Node), Statusword, ActualPosition)
	if d.Homing != nil {
		p.add(write, HomingMethod, 1, uint32(uint8(d.Homing.Method)), required, 0)
		p.add(write, HomeOffset, 4, 0, ifPresent, 0)
	}
	p.startup(d.Startup)
	if d.Homing != nil && searches(d.Homing) {
		p.homingRates(d.Startup) // after the cell's writes, which may choose the units
	}
	if d.Wrap.Span == 0 {
		p.add(readRangeMin, PositionRange.At(1), 4, 0, optional, 0)
		p.add(readRangeMax, PositionRange.At(2), 4, 0, optional, 0)
	}
	p.add(write, ModeRequest, 1, uint32(mode), required, 0)
	p.add(readMode, ModeDisplay, 1, uint32(mode), required, 0)
	// Some drives ignore NMT start while they have an error.
	p.add(write, Controlword, 2, quickStop|bitFaultReset, optional, 0)
	return p
}

// Values of the option codes.
const (
	slowRampThenOff   = 1
	quickRampThenOff  = 2 // so that a later "enable operation" cannot resume motion
	slowRampThenHold  = 5
	quickRampThenHold = 6

	rampFirst = 1

	lostMasterFaults    = 1
	lostMasterDisables  = 2 // torque goes at once, so this is the last choice
	lostMasterQuickStop = 3
)

// stopping sets how the drive stops, and arms its watchdog.
func (p *plan) stopping(cfg *drives.Config, d *drives.Drive) {
	p.choose(QuickStopOption, quickRampThenOff, [3]uint32{quickRampThenHold, slowRampThenOff, slowRampThenHold}, ifPresent, lacksQuickStopOption)
	// A dead master may have left it in operation, where a change of mode would move it.
	p.add(write, Controlword, 2, quickStop, optional, 0)
	p.add(write, FaultOption, 2, quickRampThenOff, optional, lacksFaultOption)
	p.add(write, DisableOption, 2, rampFirst, optional, 0)
	p.choose(ConnectionLost, lostMasterFaults, [3]uint32{lostMasterQuickStop, lostMasterDisables}, guardIfPresent, lacksConnectionLost)
	if d.NodeGuarding {
		p.guarding(cfg)
	} else {
		p.heartbeats(cfg, d)
	}
	if d.FollowingWindow > 0 {
		p.add(write, FollowingWindow, 4, max(inUnit(d, d.FollowingWindow, 1), 1), optional, lacksFollowingWindow)
	}
}

// consumerEntry has a drive watch armd's heartbeat.
func consumerEntry(cfg *drives.Config, d *drives.Drive) uint32 {
	return uint32(cfg.Buses[d.Bus].MasterNode)<<16 | uint32(cfg.Watchdog.Milliseconds())
}

func (p *plan) heartbeats(cfg *drives.Config, d *drives.Drive) {
	p.set(canopen.HeartbeatConsumer, 4, consumerEntry(cfg, d), guard, lacksWatchdog)
	p.add(write, canopen.HeartbeatProducer, 2, uint32(max(driveHeartbeat, cfg.Period).Milliseconds()), optional, lacksHeartbeat)
}

// guarding arms the older watchdog, whose time is a guard time multiplied by a factor.
func (p *plan) guarding(cfg *drives.Config) {
	guardTime := (signOfLife(cfg) + time.Millisecond - 1).Truncate(time.Millisecond)
	p.set(canopen.HeartbeatProducer, 2, 0, guardIfPresent, 0) // a node that sends heartbeats does not guard
	p.set(canopen.GuardTime, 2, uint32(guardTime.Milliseconds()), guard, lacksWatchdog)
	p.set(canopen.LifeTimeFactor, 1, uint32(min(cfg.Watchdog/guardTime, math.MaxUint8)), guard, lacksWatchdog)
}

func (p *plan) timing(cfg *drives.Config, mode uint8) {
	syncPeriod := cfg.Period
	if cfg.Irregular {
		syncPeriod = 0
	}
	p.add(write, canopen.SyncID, 4, canopen.IDSync, optional, 0)
	p.add(write, canopen.SyncCounter, 1, 0, optional, 0)
	p.add(write, canopen.SyncWindow, 4, 0, optional, 0)
	p.add(write, canopen.SyncPeriod, 4, uint32(syncPeriod.Microseconds()), optional, lacksSyncPeriod)
	units, exponent, _ := decimalPeriod(cfg.Period)
	p.add(write, InterpolationPeriod.At(1), 1, uint32(units), ifPresent, lacksInterpolationPeriod)
	p.add(write, InterpolationPeriod.At(2), 1, uint32(uint8(exponent)), unlessFixed, lacksInterpolationPeriod)
	p.add(verify, InterpolationPeriod.At(2), 1, uint32(uint8(exponent)), ifPresent, lacksInterpolationPeriod)
	if mode == ModeInterpolated {
		const linear, clearBuffer, acceptPoints = 0, 0, 1
		p.add(write, InterpolationKind, 2, linear, optional, 0)
		p.add(write, InterpolationBuffer, 1, clearBuffer, optional, 0)
		p.add(write, InterpolationBuffer, 1, acceptPoints, optional, 0)
	}
}

// decimalPeriod writes a period as units × 10^exponent seconds, in milliseconds if it can.
func decimalPeriod(period time.Duration) (units uint8, exponent int8, ok bool) {
	exponent = -3
	for unit := time.Millisecond; unit >= time.Microsecond; unit /= 10 {
		if period%unit == 0 {
			return uint8(period / unit), exponent, period/unit <= math.MaxUint8
		}
		exponent--
	}
	return 0, 0, false
}

// mapPDO makes the first PDO of one direction carry a word and a position on every SYNC, and turns the others off.
func (p *plan) mapPDO(settings, mapping canopen.Object, id uint32, word, position canopen.Object) {
	const subID, subType, subInhibit, subTimer = 1, 2, 3, 5
	for k := uint16(1); k < defaultPDOs; k++ {
		other := canopen.Object{Index: settings.Index + k, Sub: subID}
		p.add(readPDO, other, 4, 0, optional, 0)
		p.add(disablePDO, other, 4, 0, optional, keepsOtherPDO)
	}
	entries := []uint32{mapEntry(word, 16), mapEntry(position, 32)}
	p.add(readPDO, settings.At(subID), 4, 0, required, 0)
	p.add(disablePDO, settings.At(subID), 4, 0, required, 0)
	p.add(write, settings.At(subType), 1, everySync, unlessFixed, 0)
	p.add(write, settings.At(subInhibit), 2, 0, optional, 0)
	p.add(write, settings.At(subTimer), 2, 0, optional, 0)
	p.add(write, mapping, 1, 0, unlessFixed, 0)
	for i, entry := range entries {
		p.add(write, mapping.At(uint8(i+1)), 4, entry, unlessFixed, 0)
	}
	p.add(write, mapping, 1, uint32(len(entries)), unlessFixed, 0)
	p.add(enablePDO, settings.At(subID), 4, id, required, 0)

	p.add(verify, settings.At(subID), 4, id, required, 0)
	p.add(verify, settings.At(subType), 1, everySync, required, 0)
	p.add(verify, mapping, 1, uint32(len(entries)), required, 0)
	for i, entry := range entries {
		p.add(verify, mapping.At(uint8(i+1)), 4, entry, required, 0)
	}
}

func mapEntry(o canopen.Object, bits uint32) uint32 {
	return uint32(o.Index)<<16 | uint32(o.Sub)<<8 | bits
}

// homingRates reads the drive's units, and sets those rates of the search that the cell does not write itself.
func (p *plan) homingRates(startup []drives.Write) {
	for _, o := range []canopen.Object{PositionUnit, SpeedUnit, AccelerationUnit} {
		p.add(readUnit, o, 4, 0, optional, 0)
	}
	for _, o := range []canopen.Object{HomingSpeeds.At(1), HomingSpeeds.At(2), HomingAcceleration} {
		if !slices.ContainsFunc(startup, func(w drives.Write) bool { return w.Index == o.Index && w.Sub == o.Sub }) {
			p.add(writeRate, o, 4, 0, required, 0)
		}
	}
}

// startup adds the cell's own writes. One to an object that the plan already sets takes that setting's place.
func (p *plan) startup(writes []drives.Write) {
	own := len(*p)
	for _, w := range writes {
		o, value := canopen.Object{Index: w.Index, Sub: w.Sub}, canopen.Truncate(w.Value, w.Size)
		replaces := func(s step) bool { return s.object == o && s.action <= verify && o != InterpolationBuffer }
		if !slices.ContainsFunc((*p)[:own], replaces) {
			p.add(write, o, w.Size, value, required, 0)
		}
		for i, s := range (*p)[:own] {
			if replaces(s) {
				(*p)[i] = step{action: s.action, object: o, size: w.Size, value: value}
			}
		}
	}
}
