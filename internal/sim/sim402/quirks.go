package sim402

import (
	"time"

	"armd/internal/drives"
	"armd/internal/drives/eds"
)

const (
	slowBootTime = 1500 * time.Millisecond
	slowModeTime = 6 * time.Second
	syncRuns     = 50 * time.Millisecond // after the latest SYNC, for a drive that changes its mode only then
)

func (d *Drive) has(quirk drives.Quirks) bool { return d.config.Simulate.Has(quirk) }

// withQuirks returns the data sheet of a drive that has these quirks.
func withQuirks(sheet *eds.File, quirks drives.Quirks) *eds.File {
	given := func(n int64) eds.Value { return eds.Value{Given: true, Number: n} }
	changed := &eds.File{}
	for _, o := range sheet.Objects {
		switch {
		case quirks.Has(drives.UndeclaredRPM) && o.Index >= 0x60A8 && o.Index <= 0x60AA,
			quirks.Has(drives.IgnoresLostMaster) && o.Index == 0x6007:
			continue
		case quirks.Has(drives.SpeedsInRPM) && o.Index == 0x60A9:
			o.Default, o.Configured = given(rpm), eds.Value{}
		case quirks.Has(drives.SpeedsInRPM) && o.Index == 0x60AA:
			o.Default, o.Configured = given(rpmPerSecond), eds.Value{}
		case quirks.Has(drives.StaysInQuickStop) && o.Index == 0x605A:
			o.Default, o.Low, o.High = given(6), given(6), given(6)
		case quirks.Has(drives.StaysInQuickStop) && o.Index == 0x6007:
			o.Default, o.Low, o.High = given(3), given(2), given(3)
		case quirks.Has(drives.EventRPDO) && o.Index&^3 == rpdoSettings && o.Sub == 2:
			o.Default, o.Access = given(onEvent), eds.ReadOnly
		}
		changed.Objects = append(changed.Objects, o)
	}
	return changed
}

// setHiddenQuirks says what the drive does in place of the objects that it lacks.
func (d *Drive) setHiddenQuirks() {
	if d.has(drives.UndeclaredRPM) {
		d.speedUnit.value = rpm
	}
	if d.has(drives.IgnoresLostMaster) {
		d.onLostLink.value = 0
	}
}
