package config

import (
	"fmt"
	"math"
	"slices"
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
)

// SimulatedCell is the cell in which a robot runs when there is no cell file: at 1 kHz, on
// CiA 402 drives with fine encoders and brakes, three to a bus.
func SimulatedCell(robot *kin.Robot) *Cell {
	return (&Arm{Robot: robot, Source: robot.Name}).SimulatedCell()
}

// SimulatedCell is the function of that name, keeping what is known about the arm.
func (a *Arm) SimulatedCell() *Cell {
	c := defaultCell()
	c.Arm, c.Warnings = *a, slices.Clone(a.Doubts)
	c.RealTime.Required = false
	c.Drives = simulatedDrives(c.Robot, c.Period)
	return c
}

func simulatedDrives(robot *kin.Robot, period time.Duration) drives.Config {
	const drivesPerBus = 3 // the most that fit on 1 Mbit/s at 1 kHz
	config := drives.Config{
		Period: period, Watchdog: drives.DefaultWatchdog,
		MissedMoving: drives.DefaultMissedMoving, MissedAtRest: drives.DefaultMissedAtRest,
	}
	for i := range robot.Joints {
		joint, bus := &robot.Joints[i], i/drivesPerBus
		if bus == len(config.Buses) {
			config.Buses = append(config.Buses, drives.Bus{
				Interface: fmt.Sprintf("sim%d", bus), BitRate: drives.DefaultBitRate,
				QueueLength: drives.DefaultQueueLength, MasterNode: drives.DefaultMasterNode,
			})
		}
		config.Drives = append(config.Drives, drives.Drive{
			Joint: joint.Name, Protocol: "cia402", Variant: "csp", Bus: bus, Node: uint8(i + 1),
			CountsPerUnit: simulatedCounts(joint), Sign: 1, Referenced: true,
			Prismatic: joint.Type == kin.Prismatic, Centre: joint.Middle(), MaxSpeed: joint.Velocity, MaxAcceleration: joint.Acceleration,
			Brake: drives.Brake{Kind: drives.DriveBrake, Release: 20 * time.Millisecond, Engage: 20 * time.Millisecond},
		})
	}
	return config
}

// simulatedCounts is 2²⁶ counts a turn, as from a geared motor's encoder, or a count every 10 nm.
// It is halved until the joint's range fits well within 32 bits.
func simulatedCounts(joint *kin.Joint) float64 {
	counts := (1 << 26) / (2 * math.Pi)
	if joint.Type == kin.Prismatic {
		counts = 1e8
	}
	for joint.Type != kin.Continuous && counts*max(-joint.Min, joint.Max) > 1<<30 {
		counts /= 2
	}
	return counts
}
