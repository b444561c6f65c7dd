// Package damiao speaks to Damiao's geared motors in MIT mode, on classic CAN or CAN FD. They need firmware V13
// or later, which has registers, and V15 for CAN FD. Package mit is the master.
//
// The codec runs in the core. What this file holds does not.
package damiao

import (
	"fmt"
	"math"

	"armd/internal/drives"
	"armd/internal/drives/mit"
)

// Protocol is this package's entry in the table of protocols.
var Protocol = drives.Protocol{
	Name:          "damiao",
	Variants:      []string{"mit"},
	VariantKey:    "mode",
	MinNode:       1,
	MaxNode:       maxNode,
	CountsPerTurn: 2 * math.Pi,
	Motors:        motors,
	ReplyOffset:   0x10,
	FD:            true,
	TellsRanges:   true,
	Geared:        true,
	Validate:      validate,
	Traffic:       func(cfg *drives.Config, on []*drives.Drive) []drives.Flow { return mit.Traffic(cfg, on, false) },
	NewMaster: func(cfg *drives.Config, bus *drives.Bus, axes []*drives.Axis) drives.Master {
		return mit.NewMaster(codec{}, cfg, bus, axes)
	},
	Explain:    explain,
	ExplainBus: explainBus,
	Reword:     mit.Reword,
	Warnings:   mit.Warnings,
	Scan:       scan,
	Gauge:      func(port drives.Port, d *drives.Drive) (drives.Reading, error) { return mit.Gauge(port, codec{}, d) },
	Zero:       func(port drives.Port, d *drives.Drive) error { return mit.Zero(port, codec{}, d) },
}

// The ranges are the factory's; the master reads each motor's own.
var motors = []drives.MotorModel{
	model("4310", 30, 10, 3, 7, 0.0018),
	model("4340", 10, 28, 9, 27, 0.032),
	model("8009", 45, 54, 20, 40, 0.016),
	// Of these only the ranges are known, so their torques are left to the cell.
	model("3507", 50, 5, 0, 0, 0),
	model("6006", 45, 20, 0, 0, 0),
	model("6248", 20, 120, 0, 0, 0),
	model("8006", 45, 40, 0, 0, 0),
	model("10010", 20, 200, 0, 0, 0),
	model("10010L", 25, 200, 0, 0, 0),
}

func model(name string, speedRange, torqueRange, rated, peak, inertia float64) drives.MotorModel {
	return drives.MotorModel{
		Name: name, RatedTorque: rated, PeakTorque: peak, Inertia: inertia,
		Ranges: drives.Ranges{Position: 12.5, Speed: speedRange, Torque: torqueRange, Gains: drives.Gains{Stiffness: 500, Damping: 5}},
	}
}

func validate(cfg *drives.Config, d *drives.Drive) error {
	if id := uint32(d.ReplyID); id >= registerID || id&0xFF >= 1 && id&0xFF <= maxNode {
		return fmt.Errorf("a motor could take its reply_id, 0x%X, for a command; give it one such as 0x%X", id, 0x10+d.Node)
	}
	return mit.Validate(cfg, d)
}

var statusNames = map[uint32]string{
	0: "disabled", statusEnabled: "enabled", 8: "over-voltage", 9: "under-voltage", 0xA: "over-current",
	0xB: "its transistors are too hot", 0xC: "its coil is too hot", 0xD: "it heard no command in time", 0xE: "overload",
}

func statusName(status uint32) string {
	if name, known := statusNames[status]; known {
		return name
	}
	return fmt.Sprintf("status 0x%X", status)
}

func explain(d *drives.Drive, p drives.Problem) string {
	switch p.Code {
	case drives.Missing:
		return fmt.Sprintf("nothing came on 0x%03X; armd scan shows each motor's reply id, and whether it is set to CAN FD", d.ReplyID)
	case drives.DriveFault, drives.EnableFailed:
		return statusName(p.Detail)
	default:
		return mit.Explain(p, fmt.Sprintf("register %d", p.Index))
	}
}

func explainBus(code drives.Code) string {
	if code == drives.BusErrors || code == drives.BusOff {
		return "motors that are set to CAN FD cause errors on a classic bus, and classic ones on a CAN FD bus"
	}
	return ""
}
