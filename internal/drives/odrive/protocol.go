// Package odrive is the master for ODrive's CANSimple protocol, firmware 0.5 and 0.6.
//
// The protocol acknowledges nothing and has no SYNC. So each drive gets one command and one request for its
// position in every cycle, commands are repeated until a heartbeat shows their effect, and the watchdog,
// which cannot be read or set over the bus, is proved by letting it expire.
//
// The master runs in the core. What this file holds does not.
package odrive

import (
	"errors"
	"fmt"
	"time"

	"armd/internal/drives"
)

// Protocol is this package's entry in the table of protocols.
var Protocol = drives.Protocol{
	Name:          "odrive",
	Variants:      []string{Variant06, Variant05},
	VariantKey:    "firmware",
	CountsPerTurn: 1,
	MaxNode:       maxNode,
	Validate:      validate,
	Traffic:       traffic,
	NewMaster:     newMaster,
	Explain:       explain,
	Reword:        reword,
	Warnings:      warnings,
	Gauge:         gauge,
	Scan:          scan,
}

// broadcastPeriod is how often the budget lets a drive send its heartbeat, and its position unasked.
const broadcastPeriod = 10 * time.Millisecond

// Bits of [drives.Axis.Skipped].
const (
	lacksWatchdog = 1 << iota
	slowHeartbeat
	unprovedWatchdog
)

// noEstimate is the Sub of a FeedbackLost whose drive sends NaN for its position.
const noEstimate = 1

func validate(_ *drives.Config, d *drives.Drive) error {
	switch {
	case d.Variant == Variant06 && d.Node == maxNode:
		return fmt.Errorf("node %d addresses every drive in firmware 0.6; give the drive an id from 0 to %d", maxNode, maxNode-1)
	case d.Brake.Kind == drives.DriveBrake:
		return errors.New("an ODrive drops its torque before its brake holds, so the joint would fall; wire the brake to an output of armd")
	case d.Homing != nil:
		return errors.New("armd cannot home an ODrive; give the joint an offset, or master it at a marked pose")
	case d.DeviceFile != "" || len(d.Startup) > 0:
		return errors.New("device files and start-up writes are for CANopen drives; set an ODrive up with odrivetool")
	case d.Wrap.Span != 0:
		return errors.New("an ODrive's position does not wrap; remove the wrap, and turn circular_setpoints off in the drive")
	}
	return nil
}

func traffic(_ *drives.Config, on []*drives.Drive) []drives.Flow {
	return []drives.Flow{
		{Name: "target", Count: len(on), Bytes: 8, FromHost: true},
		{Name: "request", Count: len(on), FromHost: true},
		{Name: "position", Count: len(on), Bytes: 8},
		{Name: "heartbeat", Count: len(on), Bytes: 8, Every: broadcastPeriod},
		{Name: "unasked position", Count: len(on), Bytes: 8, Every: broadcastPeriod},
	}
}

func explain(d *drives.Drive, p drives.Problem) string {
	fw := firmwareOf(d.Variant)
	switch p.Code {
	case drives.Missing:
		return "no heartbeat was heard"
	case drives.DriveFault:
		return fw.nameErrors(p.Detail)
	case drives.LeftState, drives.EnableFailed, drives.StillOn:
		return describeStatus(p.Detail)
	case drives.SetupMismatch:
		return fmt.Sprintf("the cell says firmware %s, but it reports errors as firmware %s does", fw.name, fw.other().name)
	case drives.NoWatchdog:
		return fmt.Sprintf("it raised no error after %d ms of silence: with odrivetool, turn enable_watchdog on and "+
			"set watchdog_timeout to the cell's watchdog; if they are right, its watchdog may run only in closed loop, "+
			`so set idle_watchdog = false and run "armd prove-watchdog"`, p.Detail)
	default:
		return ""
	}
}

func reword(_ *drives.Drive, p drives.Problem) (what, remedy string) {
	if p.Code == drives.FeedbackLost && p.Sub == noEstimate {
		return "the drive has no position estimate, and sends NaN",
			"with odrivetool, check its encoder, and calibrate it or give it its reference, then reset"
	}
	return "", ""
}

func describeStatus(status uint32) string {
	text := fmt.Sprintf("it is in axis state %d", uint8(status))
	if uint8(status) == stateIdle {
		text = "it is idle"
	}
	if result := uint8(status >> 8); result != 0 {
		text += fmt.Sprintf(", with procedure result %d", result)
	}
	return text
}

func warnings(_ *drives.Drive, skipped uint32) []string {
	var texts []string
	if skipped&lacksWatchdog != 0 {
		texts = append(texts, "its watchdog did not expire in time, as the cell accepts: it will not stop by itself if armd dies")
	}
	if skipped&unprovedWatchdog != 0 {
		texts = append(texts, `its watchdog is not proved at set-up, as the cell asks: run "armd prove-watchdog" after any change to the drive`)
	}
	if skipped&slowHeartbeat != 0 {
		texts = append(texts, "its heartbeat is slow, and armd learns of its faults that late: set the heartbeat rate to 10 ms with odrivetool")
	}
	return texts
}
