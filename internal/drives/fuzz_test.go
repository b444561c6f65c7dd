package drives_test

import (
	"encoding/binary"
	"math"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/testkit/bench"
)

// A fuzzed frame is a count of cycles to wait, its identifier and flags, its length and its data.
const recordSize = 1 + 4 + 1 + 8

func record(wait byte, id uint32, data ...byte) []byte {
	r := binary.LittleEndian.AppendUint32([]byte{wait}, id)
	return append(append(append(r, byte(len(data))), data...), make([]byte, 8-len(data))...)
}

// FuzzFrames mixes any frames into a running bus of servo drives, during set-up or under torque.
// Whatever they are, positions stay finite, the queue does not overflow, a problem has words, and
// torque is never given unasked.
func FuzzFrames(f *testing.F) {
	for setting := range byte(16) {
		f.Add(setting, record(0, 0x181, 0x37, 0x12, 0xFF, 0xFF, 0xFF, 0x7F))
		f.Add(setting, append(record(1, 0x701, 0), record(2, 0x581, 0x80, 0, 0x10, 0, 0, 0, 2, 6)...))
		f.Add(setting, append(record(3, 0x029, 0, 0, 0xC0, 0x7F, 0, 0, 0, 0), record(0, 0x021, 0, 8, 0, 0, 8, 0, 0, 0)...))
		f.Add(setting, append(record(0, drives.FlagError|drives.ErrorController, 0, 0x20), record(0, 0x081, 0x10)...))
	}
	template := bench.Cell(f)
	f.Fuzz(func(t *testing.T, setting byte, records []byte) {
		cell, robot := *template, *template.Robot
		robot.Joints, cell.Robot = robot.Joints[:1], &robot
		protocol := protocols.Find([...]string{"cia402", "odrive"}[setting>>2&1])
		drive := cell.Drives.Drives[0]
		drive.Protocol, drive.Variant, drive.Brake.Kind = protocol.Name, protocol.Variants[int(setting>>1&1)%len(protocol.Variants)], drives.OutputBrake
		if protocol.CountsPerTurn != 0 {
			drive.CountsPerUnit = 10
		}
		cell.Drives.Period, cell.Drives.Buses, cell.Drives.Drives = 5*ms, cell.Drives.Buses[:1], []drives.Drive{drive}
		b := bench.New(t, &cell, 1)
		powered := setting&1 != 0
		if powered {
			b.Enable()
		}
		b.Watch = func() {
			if position := b.Rack.Feedback(0).Position; math.IsNaN(position-position) || b.Rack.Bus(0).Unsent != 0 {
				t.Fatalf("position %g, bus %+v", position, b.Rack.Bus(0))
			}
			if !powered && b.Plant.Truth(0).Torque {
				t.Fatal("the drive was given torque")
			}
			if b.Rack.Phase() == drives.Failed && b.Trouble() == "" {
				t.Fatal("the rack failed without saying why")
			}
		}
		for records = records[:min(len(records), 64*recordSize)]; len(records) >= recordSize; records = records[recordSize:] {
			frame := drives.Frame{ID: binary.LittleEndian.Uint32(records[1:]), Len: records[5]}
			copy(frame.Data[:8], records[6:])
			_ = frame.String()
			b.Run(time.Duration(records[0]%32) * b.Config.Period)
			b.Tamper = func(rx *drives.Received) { rx[0].Add(frame); b.Tamper = nil }
			b.Step()
		}
		b.Disable()
	})
}
