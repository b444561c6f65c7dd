package cia402

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// Protocol is this package's entry in the table of protocols.
var Protocol = drives.Protocol{
	Name:       "cia402",
	Variants:   []string{VariantCyclic, VariantInterpolated},
	VariantKey: "mode",
	MinNode:    1,
	MaxNode:    canopen.MaxNode,
	Wrap:       wrap32,
	Validate:   validate,
	Traffic:    traffic,
	NewMaster:  newMaster,
	Explain:    explain,
	Reword:     reword,
	Warnings:   warnings,
	Gauge:      gauge,
	Scan:       scan,
}

var wrap32 = drives.Range{Min: math.MinInt32, Span: 1 << 32}

func validate(cfg *drives.Config, d *drives.Drive) error {
	master := cfg.Buses[d.Bus].MasterNode
	_, _, exact := decimalPeriod(cfg.Period)
	switch {
	case master < 1 || master > canopen.MaxNode:
		return fmt.Errorf("armd's own node id must be 1 to %d, not %d", canopen.MaxNode, master)
	case d.Node == master:
		return fmt.Errorf("node %d is armd's own id on this bus; change the drive's, or set the bus's master_node", master)
	case !exact:
		return fmt.Errorf("a drive cannot be told a cycle of %v exactly; choose a rate such as 1000, 500, 250 or 100 Hz", cfg.Period)
	case cfg.Watchdog > math.MaxUint16*time.Millisecond || cfg.Watchdog%time.Millisecond != 0:
		return fmt.Errorf("the watchdog must be a whole number of milliseconds up to 65535, not %v", cfg.Watchdog)
	}
	span := d.Wrap.Span
	if span == 0 {
		span = wrap32.Span
	}
	if travel := d.MaxSpeed * d.CountsPerUnit * cfg.Watchdog.Seconds(); travel > span/2 {
		return fmt.Errorf("at full speed the count could wrap unnoticed within the watchdog time (%.0f counts of %.0f); check the scale and the wrap", travel, span)
	}
	for _, w := range d.Startup {
		if err := validateWrite(w); err != nil {
			return fmt.Errorf("start-up write to %v: %w", canopen.Object{Index: w.Index, Sub: w.Sub}, err)
		}
	}
	return nil
}

// validateWrite keeps start-up writes away from what armd's safety rests on.
func validateWrite(w drives.Write) error {
	o := canopen.Object{Index: w.Index, Sub: w.Sub}
	switch {
	case w.Size < 1 || w.Size > 4:
		return errors.New("a value has 1 to 4 bytes")
	case o == Controlword || o == ModeRequest || o == TargetPosition || o == InterpolationPoint:
		return errors.New("armd commands the drive through this object; remove the write")
	case o == canopen.HeartbeatConsumer || o == canopen.GuardTime || o == canopen.LifeTimeFactor:
		return errors.New("this is the drive's watchdog; set watchdog in [drives] instead")
	case o == canopen.HeartbeatProducer || o == canopen.SyncID || o == canopen.SyncCounter:
		return errors.New("armd sets heartbeats and SYNC itself, and the bus budget depends on that; remove the write")
	case o.Index >= canopen.RPDOSettings.Index && o.Index < canopen.TPDOMap.Index+0x200:
		return errors.New("armd sets the PDOs itself, and the bus budget depends on that; remove the write")
	case o == ConnectionLost && w.Value == 0:
		return errors.New("0 would leave the drive running if armd died; use 1, 2 or 3")
	case o == QuickStopOption && !slices.Contains([]uint32{slowRampThenOff, quickRampThenOff, slowRampThenHold, quickRampThenHold}, w.Value):
		return errors.New("only 1, 2, 5 and 6 stop the joint on a ramp; use one of them")
	}
	return nil
}

func traffic(cfg *drives.Config, on []*drives.Drive) []drives.Flow {
	guarded := 0
	for _, d := range on {
		if d.NodeGuarding {
			guarded++
		}
	}
	return []drives.Flow{
		{Name: "target", Count: len(on), Bytes: pdoBytes, FromHost: true},
		{Name: "SYNC", Count: 1, FromHost: true},
		{Name: "position", Count: len(on), Bytes: pdoBytes},
		{Name: "armd's heartbeat", Count: 1, Bytes: 1, Every: signOfLife(cfg), FromHost: true},
		{Name: "heartbeat", Count: len(on) - guarded, Bytes: 1, Every: driveHeartbeat},
		{Name: "guard request", Count: guarded, Every: signOfLife(cfg), FromHost: true},
		{Name: "guard answer", Count: guarded, Bytes: 1, Every: signOfLife(cfg)},
	}
}

func explain(d *drives.Drive, p drives.Problem) string {
	object := canopen.Object{Index: p.Index, Sub: p.Sub}
	switch p.Code {
	case drives.DriveFault:
		if p.Detail == 0 {
			return "it gave no error code"
		}
		return canopen.EmergencyText(uint16(p.Detail))
	case drives.LeftState:
		return explainLeaving(p)
	case drives.EnableFailed, drives.DriveFollowing, drives.StillOn:
		return describeStatus(p.Detail)
	case drives.HomingFailed:
		if p.Detail&bitLagging != 0 {
			return "the drive gave up its search; " + describeStatus(p.Detail)
		}
		return "it did not start, or did not finish in time; " + describeStatus(p.Detail)
	case drives.SetupRefused:
		return fmt.Sprintf("object %v: %v", object, canopen.Abort(p.Detail))
	case drives.SetupMismatch:
		if object == canopen.DeviceType {
			return fmt.Sprintf("it is a device of profile %d, not a CiA 402 drive", uint16(p.Detail))
		}
		return fmt.Sprintf("object %v reads back as 0x%X", object, p.Detail)
	case drives.Unsupported:
		return explainModes(d, object, p.Detail)
	case drives.NoWatchdog:
		return explainWatchdog(object, canopen.Abort(p.Detail))
	default:
		return ""
	}
}

func reword(d *drives.Drive, p drives.Problem) (what, remedy string) {
	object, abort := canopen.Object{Index: p.Index, Sub: p.Sub}, canopen.Abort(p.Detail)
	switch {
	case p.Code == drives.EnableFailed && StateOf(uint16(p.Detail)) == Operating && p.Detail&bitFollowing == 0:
		return fmt.Sprintf("the drive has torque, but bit 12 of its statusword (0x%04X) does not confirm that it follows targets", p.Detail),
			"if its manual says that it never sets that bit, give it accept_no_follow_bit = true"
	case p.Code == drives.DriveFault && p.Sub == canopen.PreOperational:
		return "an error keeps the drive pre-operational (" + canopen.EmergencyText(uint16(p.Detail)) + ")", "remove the cause, then reset"
	case (p.Code == drives.FeedbackLost || p.Code == drives.LeftState) && p.Sub == canopen.PreOperational:
		if what = "the drive is pre-operational, and so sends no position"; p.Index != 0 {
			what += " (" + canopen.EmergencyText(p.Index) + ")"
		}
		return what, "some drives do that when SYNC is late, which a start-up write of 0 to 0x1006 prevents; reset sets it up again"
	case p.Code != drives.SetupRefused:
	case abort.Absent() && (object == ActualPosition || object == TargetPosition || object == InterpolationPoint):
		return fmt.Sprintf("the drive has no object %v, which mode %q needs in every cycle", object, d.Variant),
			"choose a mode that it has, or another drive"
	case object == InterpolationPeriod.At(1) && !abort.WrongSize() && abort != canopen.AbortTimeout:
		return fmt.Sprintf("the drive does not take the loop's period (object %v: %v)", object, abort), "choose a rate that its manual allows"
	}
	return "", ""
}

func explainLeaving(p drives.Problem) string {
	text := describeStatus(p.Detail)
	switch {
	case p.Sub == canopen.Stopped:
		text = "its heartbeat says stopped"
	case StateOf(uint16(p.Detail)) == Operating:
		text += ", but not following targets"
	}
	if p.Index != 0 {
		text += "; " + canopen.EmergencyText(p.Index)
	}
	return text
}

func explainModes(d *drives.Drive, object canopen.Object, value uint32) string {
	if object == ModeDisplay {
		return fmt.Sprintf("object %v stays at mode %d", object, int8(value))
	}
	modes, missing := Modes(value), d.Variant
	if modes.Has(modeOf(d)) {
		missing = "homing"
	}
	text := fmt.Sprintf("object %v lists %v, but not %s", object, modes, missing)
	if missing == VariantCyclic && modes.Has(ModeInterpolated) {
		text += `; try mode = "interpolated"`
	}
	return text
}

func explainWatchdog(object canopen.Object, abort canopen.Abort) string {
	what := "its node guarding"
	switch object {
	case canopen.Object{}:
		return "it does not answer guard requests"
	case canopen.HeartbeatConsumer:
		what = "its heartbeat consumer"
	case ConnectionLost:
		what = "its reaction to a lost master"
	}
	if abort == 0 {
		return fmt.Sprintf("%s, object %v, does not keep what is written to it", what, object)
	}
	text := fmt.Sprintf("%s, object %v, cannot be set: %v", what, object, abort)
	if object == canopen.HeartbeatConsumer {
		text += "; if it has objects 0x100C and 0x100D, set node_guarding = true"
	}
	return text
}

func warnings(_ *drives.Drive, skipped uint32) []string {
	var texts []string
	for _, w := range []struct {
		lack uint32
		text string
	}{
		{lacksWatchdog, "its watchdog is not armed, as the cell accepts: it will not stop by itself if armd dies"},
		{lacksConnectionLost, "it has no object 0x6007, so what it does when armd's heartbeat stops is the vendor's choice: test it with armd prove-watchdog"},
		{lacksQuickStopOption, "it has no object 0x605A, so how it makes a quick stop is the vendor's choice"},
		{lacksFaultOption, "object 0x605E is left out, so how it stops on a fault is the vendor's choice"},
		{lacksSyncPeriod, "object 0x1006, the SYNC period, is left out"},
		{lacksInterpolationPeriod, "it has no object 0x60C2, so it cannot be told the cycle time"},
		{lacksFollowingWindow, "object 0x6065 is left out, so only armd checks the following error"},
		{lacksModeList, "it does not list its modes in object 0x6502"},
		{lacksHeartbeat, "object 0x1017, its own heartbeat, is left out"},
		{keepsOtherPDO, "it has a PDO that cannot be turned off, which the bus budget does not count"},
		{holdsOnLostMaster, "if armd dies it makes a quick stop, and then holds its joint with torque: only the emergency stop removes that"},
		{actsOnArrival, "its RPDO is fixed as event-driven, so it may take each target as that arrives, a little before SYNC"},
		{padsPDO, "it pads its TPDO, which takes up to 20 bits in each cycle that the bus budget does not count"},
		{lacksSpeedUnit, `it cannot be homed, because the unit of its speeds is unknown: state it in its homing table, as speed_unit = "rpm" or "counts/s"`},
		{coarseSpeedUnit, "it cannot be homed, because the homing speed is less than one of its units: raise the speed, or choose a finer unit in object 0x60A9"},
		{disputesSpeedUnit, "object 0x60A9 names another unit than the cell's speed_unit, which is the one in use"},
	} {
		if skipped&w.lack != 0 {
			texts = append(texts, w.text)
		}
	}
	return texts
}
