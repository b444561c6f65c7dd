package sim402

import (
	"cmp"
	"math"

	"armd/internal/drives"
)

// Values of objects 0x60A8 to 0x60AA. The top byte is a power of ten.
const (
	increments           = 0x00B5_0000
	incrementsPerSecond  = 0x00B5_0300
	incrementsPerSecond2 = 0x00B5_5700
	degrees              = 0x0041_0000
	rpm                  = 0x00B4_4700
	rpmPerSecond         = 0x00C0_0300
)

// splitUnit parts a unit from its power of ten.
func splitUnit(e *entry) (unit uint64, factor float64) {
	return e.value & 0xFF_FFFF, math.Pow10(int(int8(e.value >> 24)))
}

// countsOf is the counts a second in one of a unit of speed, or likewise of acceleration.
func (d *Drive) countsOf(unit *entry) float64 {
	kind, factor := splitUnit(unit)
	if kind != rpm && kind != rpmPerSecond {
		return factor
	}
	perTurn := cmp.Or(d.config.CountsPerTurn, 2*math.Pi*d.config.CountsPerUnit)
	if position, step := splitUnit(d.positionUnit); position == degrees {
		perTurn = 360 / step
	}
	return factor * perTurn / 60
}

// speedOf converts an object's value to rad/s or m/s.
func (d *Drive) speedOf(e *entry) float64 {
	unit := d.countsOf(d.speedUnit)
	if h := d.config.Homing; h != nil && h.SpeedUnit != 0 && !d.has(drives.UndeclaredRPM) && !d.speedUnit.Value().Given {
		unit = h.SpeedUnit // the data sheet does not say, so the cell is taken to be right
	}
	return float64(e.value) * unit / d.config.CountsPerUnit
}

// accelerationOf converts an object's value to rad/s² or m/s².
func (d *Drive) accelerationOf(e *entry) float64 {
	switch h := d.config.Homing; {
	case d.accelerationUnit.value != 0:
		return float64(e.value) * d.countsOf(d.accelerationUnit) / d.config.CountsPerUnit
	case h != nil && h.AccelerationUnit != 0:
		return float64(e.value) * h.AccelerationUnit / d.config.CountsPerUnit
	}
	return d.speedOf(e)
}
