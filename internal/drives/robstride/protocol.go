// Package robstride speaks to RobStride's motors in their own protocol, in motion mode. Package mit is the master.
//
// The codec runs in the core. What this file holds does not.
package robstride

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/mit"
)

// Protocol is this package's entry in the table of protocols.
var Protocol = drives.Protocol{
	Name:          "robstride",
	Variants:      []string{"mit"},
	VariantKey:    "mode",
	MinNode:       1,
	MaxNode:       maxNode,
	CountsPerTurn: 2 * math.Pi,
	Motors:        motors,
	Geared:        true,
	Validate:      mit.Validate,
	Traffic:       func(cfg *drives.Config, on []*drives.Drive) []drives.Flow { return mit.Traffic(cfg, on, true) },
	NewMaster: func(cfg *drives.Config, bus *drives.Bus, axes []*drives.Axis) drives.Master {
		return mit.NewMaster(codec{}, cfg, bus, axes)
	},
	Explain:  explain,
	Reword:   mit.Reword,
	Warnings: mit.Warnings,
	Scan:     scan,
	Gauge:    func(port drives.Port, d *drives.Drive) (drives.Reading, error) { return mit.Gauge(port, codec{}, d) },
	Zero:     zero,
}

// A motor does not tell its ranges. These are the manuals', from which the maker's sample code differs.
var motors = []drives.MotorModel{
	model("RS00", 33, 14, 5, light),
	model("RS01", 44, 17, 0, light),
	model("RS02", 44, 17, 0, light),
	model("RS03", 20, 60, 0, heavy),
	model("RS04", 15, 120, 0, heavy),
	model("RS05", 50, 5.5, 0, light),
	model("RS06", 50, 36, 11, heavy),
	model("EL05", 50, 6, 0, light),
}

var light, heavy = drives.Gains{Stiffness: 500, Damping: 5}, drives.Gains{Stiffness: 5000, Damping: 100}

func model(name string, speed, peak, rated float64, most drives.Gains) drives.MotorModel {
	return drives.MotorModel{
		Name: name, RatedTorque: rated, PeakTorque: peak,
		Ranges: drives.Ranges{Position: 4 * math.Pi, Speed: speed, Torque: peak, Gains: most},
	}
}

// The names of the fault bits in a state, and in a fault report.
var (
	stateFaults  = map[int]string{0: "under-voltage", 1: "over-current", 2: "too hot", 3: "magnetic encoder", 4: "stall", 5: "not calibrated"}
	reportFaults = map[int]string{
		0: "too hot", 1: "gate driver", 2: "under-voltage", 3: "over-voltage", 4: "phase over-current", 5: "phase over-current",
		7: "not calibrated", 8: "start-up", 9: "start-up", 14: "stall", 16: "phase over-current",
	}
)

func nameFaults(faults uint32) string {
	table := stateFaults
	if faults&reportedFault != 0 {
		table = reportFaults
	}
	var names []string
	for bit := range 31 {
		if faults&(1<<bit) != 0 {
			names = append(names, cmp.Or(table[bit], fmt.Sprintf("fault bit %d", bit)))
		}
	}
	return strings.Join(names, ", ")
}

func explain(_ *drives.Drive, p drives.Problem) string {
	if p.Code == drives.DriveFault {
		return nameFaults(p.Detail)
	}
	return mit.Explain(p, fmt.Sprintf("parameter 0x%04X", p.Index))
}

// zero saves the motor's parameters too, since some models otherwise forget their zero without power.
func zero(port drives.Port, d *drives.Drive) error {
	if err := mit.Zero(port, codec{}, d); err != nil {
		return err
	}
	return port.Send(frame(typeSave, hostID, d.Node, 0x01_02_03_04_05_06_07_08))
}

// scan asks each node for its identity. Other protocols ignore frames with such long identifiers.
func scan(port drives.Port, _ []drives.Frame) ([]drives.Node, error) {
	const (
		timeout  = 3 * time.Millisecond
		toAnyone = 0xFE // the receiver of an identity
	)
	var nodes []drives.Node
	for id := uint8(1); id <= maxNode; id++ {
		if err := port.Send(frame(typeIdentity, hostID, id, 0)); err != nil {
			return nil, err
		}
		wait := timeout
		if id == maxNode { // for the answers that a slow adapter still holds
			wait *= 10
		}
		answers, err := drives.Listen(port, wait)
		if err != nil {
			return nil, err
		}
		for _, f := range answers {
			if f.ID&^0x7F00 == drives.FlagExtended|toAnyone && f.Len == 8 {
				nodes = append(nodes, drives.Node{
					ID: uint8(f.ID >> 8), Protocol: "robstride", Variant: "mit", Name: "RobStride", Modes: []string{"mit"},
					Serial: binary.BigEndian.Uint32(f.Data[4:]),
				})
			}
		}
	}
	for i := range nodes {
		d := &drives.Drive{Node: nodes[i].ID}
		reply, answered, err := mit.Ask(port, codec{}, d, codec{}.Read(d.Node, paramPosition), mit.RegisterReply)
		if err != nil {
			return nil, err
		}
		if position := float64(math.Float32frombits(reply.Value)); answered && math.Abs(position) <= math.MaxFloat32 {
			nodes[i].Position = &position
		}
	}
	return nodes, nil
}
