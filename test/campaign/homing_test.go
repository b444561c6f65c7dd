package campaign

import (
	"slices"

	"armd/internal/drives"
)

func init() {
	// The simulated drives take their zero from their demand, so a search under sag would move the limits.
	homed := cellFile("homed", "test/campaign/cells/homed.toml", "sag", "accuracy under sag", "power cycles under sag")
	// A drive that needs homing forgets its zero when it restarts, and when a search is cut short.
	homed.prepare = func(o *operator) {
		if !o.status.Referenced {
			o.regainControl()
			o.must("home")
		}
	}
	cells = append(cells, homed)
	motions = append(motions, move{name: "home", weight: 4, when: (*operator).homes, do: func(o *operator) { o.begin("home") }})
}

func (o *operator) homes() bool {
	return slices.ContainsFunc(o.cell.Drives.Drives, func(d drives.Drive) bool { return d.Homing != nil })
}
