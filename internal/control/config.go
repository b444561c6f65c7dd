package control

import (
	"time"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
)

// Config is what the core needs to know of a cell. The loop's period is Drives.Period.
type Config struct {
	Robot  *kin.Robot
	Drives drives.Config
	Safety safety.Config
}

// Motion returns the settings that the core's generator runs with, and that a
// planner must share.
func (c *Config) Motion() motion.Settings {
	return motion.Settings{
		Period:           c.Drives.Period.Seconds(),
		SigmaSlow:        c.Safety.SigmaSlow,
		SigmaStop:        c.Safety.SigmaStop,
		ManualPointSpeed: c.Safety.ManualSpeed,
		ManualJointSpeed: c.Safety.ManualJointSpeed,
		Zones:            c.Safety.Zones,
	}
}

// StopLimit is the longest that braking may take before power is cut: half a second
// more than it takes with every joint at top speed.
func (c *Config) StopLimit() time.Duration {
	var top kin.Joints
	for i, j := range c.Robot.Joints {
		top[i] = j.Velocity
	}
	return safety.BrakingTime(c.Robot, &top) + 500*time.Millisecond
}

// unreferenced returns the cell as it is while the joints' zeros are unknown:
// limits, zones and links would be in the wrong place, so low speed stands in for them.
func (c *Config) unreferenced() *Config {
	const noLimit = 1e4 // rad or m
	robot, loose := *c.Robot, *c
	robot.Length, robot.Joints = kin.NewChain(c.Robot).Length, nil
	for _, j := range c.Robot.Joints {
		if j.Type != kin.Continuous {
			j.Min, j.Max = -noLimit, noLimit
		}
		j.Velocity = min(j.Velocity, c.Safety.Unreferenced.Of(&j))
		robot.Joints = append(robot.Joints, j)
	}
	robot.Shape = kin.Shape{}
	loose.Robot, loose.Safety.Zones = &robot, nil
	return &loose
}
