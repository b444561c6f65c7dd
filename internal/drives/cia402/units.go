package cia402

import (
	"math"

	"armd/internal/drives"
)

// A siUnit is the value of objects 0x60A8 to 0x60AA: a power of ten, a unit of travel and a unit of time, a byte each.
type siUnit uint32

// The codes of CiA 303-2 and CiA 402 that drives use there.
const (
	unitMetre      = 0x01
	unitSecond     = 0x03
	unitRadian     = 0x10
	unitGrade      = 0x40
	unitDegree     = 0x41
	unitArcMinute  = 0x42
	unitArcSecond  = 0x43
	unitMinute     = 0x47
	unitHour       = 0x48
	unitSquareTime = 0x57 // s²
	unitTurn       = 0xB4
	unitIncrement  = 0xB5
	unitRPM        = 0xC0 // maxon's, in an acceleration of rpm/s
)

func (u siUnit) scale() float64 { return math.Pow10(int(int8(u >> 24))) }
func (u siUnit) travel() uint8  { return uint8(u >> 16) }
func (u siUnit) time() uint8    { return uint8(u >> 8) }

// turns is the unit of travel in turns, or 0 if it is no angle.
func (u siUnit) turns() float64 {
	switch u.travel() {
	case unitTurn, unitRPM:
		return 1
	case unitRadian:
		return 1 / (2 * math.Pi)
	case unitGrade:
		return 1.0 / 400
	case unitDegree:
		return 1.0 / 360
	case unitArcMinute:
		return 1.0 / (360 * 60)
	case unitArcSecond:
		return 1.0 / (360 * 3600)
	}
	return 0
}

// units is what a drive has said of its units. Zero is an object that it lacks.
type units struct{ position, speed, acceleration siUnit }

// counts is how many of the drive's position units are in the travel of a unit, or 0 if that is not known.
func (u units) counts(of siUnit, d *drives.Drive) float64 {
	inIncrements := u.position == 0 || u.position.travel() == unitIncrement
	switch {
	case of.travel() == unitIncrement && inIncrements, of.travel() == unitMetre && u.position.travel() == unitMetre:
		return of.scale() / u.position.scale()
	case u.position.turns() != 0:
		return of.scale() * of.turns() / (u.position.scale() * u.position.turns())
	case inIncrements:
		return of.scale() * of.turns() * d.CountsPerTurn
	}
	return 0
}

// declaredSpeed is the drive's unit of speed in counts a second, or 0 if it does not say.
func (u units) declaredSpeed(d *drives.Drive) float64 {
	counts := u.counts(u.speed, d)
	switch u.speed.time() {
	case unitSecond:
		return counts
	case unitMinute:
		return counts / 60
	case unitHour:
		return counts / 3600
	}
	return 0
}

// declaredAcceleration is its unit of acceleration in counts/s², or 0 if it does not say.
func (u units) declaredAcceleration(d *drives.Drive) float64 {
	switch a := u.acceleration; {
	case a.travel() == unitRPM && a.time() == unitSecond:
		return u.counts(a, d) / 60
	case a.time() == unitSquareTime:
		return u.counts(a, d)
	}
	return 0
}

// inUnit converts a speed or an acceleration to a whole number of some unit of counts, and rounds up by 1% at most.
// It gives 0 if the unit is unknown, or too coarse.
func inUnit(d *drives.Drive, si, unit float64) uint32 {
	if unit == 0 {
		return 0
	}
	exact := si * d.CountsPerUnit / unit
	return uint32(min(math.Round(exact), math.Floor(1.01*exact), math.MaxInt32))
}

// searches reports whether a homing method moves the joint. Two take the place where it stands.
func searches(h *drives.Homing) bool { return h.Method != 35 && h.Method != 37 }
