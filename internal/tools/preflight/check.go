package preflight

import (
	"slices"

	"armd/internal/config"
	"armd/internal/drives/protocols"
	"armd/internal/tools/commission"
)

// Check reports on a cell, or the error of loading it, and on the machine.
func (m *Machine) Check(cell *config.Cell, err error) Report {
	var r Report
	if err == nil {
		err = cell.RequireDrives()
	}
	if err != nil {
		r.add("cell file", Failed, err.Error(), "mend the file; the other checks need it")
		if cell != nil {
			checkShape(&r, cell)
		}
		return r
	}
	r.ok("cell file", "%s: %s, %d joints, at %.0f Hz", cell.Path, cell.Robot.Name, len(cell.Robot.Joints), 1/cell.Period.Seconds())
	if err := cell.RequireStatedLimits(); err != nil {
		r.add("joint limits", Failed, err.Error(), "take them from the arm's data sheet")
	}
	checkShape(&r, cell)
	for _, warning := range cell.Warnings {
		if slices.Contains(cell.Safety.Wiring.Warnings(), warning) {
			r.add("safety wiring", Warning, warning, "wire it before an arm moves near people, as docs/safety.md shows")
		} else {
			r.add("cell file", Warning, warning, "change the file, unless this is meant")
		}
	}
	for bus := range cell.Drives.Buses { // a cell that is over its budget does not load
		r.ok("bus budget", "%v", protocols.Budget(&cell.Drives, bus))
	}
	verdicts := map[commission.Severity]Verdict{commission.Fine: OK, commission.Warning: Warning, commission.Refusal: Failed}
	for _, finding := range commission.CheckDevices(&cell.Drives) {
		r.add("device file", verdicts[finding.Severity], finding.Text, finding.Remedy)
	}
	for _, bus := range cell.Drives.Buses {
		m.checkLink(&r, bus)
	}
	m.checkLines(&r, &cell.Safety.Wiring, cell.Period)

	m.checkKernel(&r)
	m.checkRights(&r, cell.RealTime)
	m.checkIsolation(&r, cell.RealTime.CPU)
	m.checkGovernor(&r, cell.RealTime.CPU)
	return r
}
