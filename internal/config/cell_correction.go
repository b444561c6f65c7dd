package config

import (
	"armd/internal/format/table"
	"armd/internal/format/units"
	"armd/internal/safety"
)

// readCorrections reads [correction], and then what each joint's [[drive]] entry changes of it.
func (c *Cell) readCorrections(top *table.Table, byJoint []*table.Table) {
	all := top.Table("correction")
	for joint := range c.Robot.Joints {
		settings := &c.Safety.Corrections[joint]
		if joint < len(c.Drives.Drives) {
			softenCorrection(settings, &c.Drives.Drives[joint].Motor)
		}
		on := readCorrection(all, settings, true)
		if joint < len(byJoint) && byJoint[joint] != nil {
			on = readCorrection(byJoint[joint].Table("correction"), settings, on)
		}
		if !on {
			settings.Bound = safety.Amount{}
		}
	}
}

// readCorrection changes the settings that a table gives, and returns whether the correction is on.
func readCorrection(t *table.Table, c *safety.Correction, on bool) bool {
	c.Gain = t.Between("gain", units.Number, c.Gain, 0.1, 20)
	c.Bound = readAmount(t, "bound", units.Angle, units.Length, c.Bound)
	c.Slack = readAmount(t, "slack", units.Angle, units.Length, c.Slack)
	c.DeadBand.Angle = t.Between("dead_band", units.Angle, c.DeadBand.Angle, 1e-7, degree)
	c.DeadBand.Length = t.Between("dead_band_linear", units.Length, c.DeadBand.Length, 1e-7, 0.01)
	return t.Bool("enabled", on)
}
