package supervisor

import (
	"fmt"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/drives/protocols"
)

func (s *Supervisor) describeForces(status *api.Status, now *control.Status) {
	cell := s.Cell()
	status.Forces = api.Forces{
		TorqueControl: new(cell.Control()).TakesTorque(), CanPark: cell.Robot.Park != nil,
		Support: now.Support.String(), Guided: now.Guided, Payload: now.Payload.Mass,
		ContactForce: now.Contact, ContactLimit: now.ContactLimit,
	}
	if g, grip := cell.Drives.Gripper, &now.Grip; g != nil {
		status.Gripper = &api.Gripper{
			State: grip.State.String(), Holding: grip.State == control.GripHolding,
			Width: grip.Width, Target: grip.Target, MaxWidth: g.Width, Force: grip.Force,
		}
	}
	switch {
	case now.Support == control.Sinking:
		status.Warnings = append(status.Warnings, "the arm is sinking until something carries it: keep its motors' supply on until it rests")
	case now.Support == control.Holding && now.Cause.Reason.IsFault():
		status.Warnings = append(status.Warnings, `the arm has no brakes, so its motors still hold it: keep their supply on, or lower it with "disable"`)
	}
	for i := range cell.Drives.Drives {
		f, warm := &now.Drives[i], cell.Drives.Drives[i].Motor.WarnTemperature
		if f.HasTemperature && len(status.Temperature) == i {
			status.Temperature = append(status.Temperature, f.Temperature)
		}
		if f.Skipped != 0 && cell.Drives.Drives[i].Falls() {
			status.Warnings = append(status.Warnings, protocols.Warnings(&cell.Drives, i, f.Skipped)...)
		}
		if f.HasTemperature && warm > 0 && f.Temperature >= warm {
			status.Warnings = append(status.Warnings, fmt.Sprintf(
				"the motor of %s is at %.0f °C, and will switch itself off if it gets much hotter: lighten its load, or park the arm to let it cool",
				cell.Drives.Name(i), f.Temperature))
		}
	}
}
