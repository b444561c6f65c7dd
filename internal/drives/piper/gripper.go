package piper

import "armd/internal/drives"

// gripper is the arm's own, which limits its force by itself. Its axis is nil if the cell has none.
type gripper struct {
	axis  *drives.Axis
	force float64 // N, where a command names none

	flags    uint8
	asked    bool // it has been told to take up torque, and has not yet let go
	clearFor int  // cycles
}

func (g *gripper) receive(f *drives.Frame, armReady bool) {
	a := g.axis
	if a == nil {
		return
	}
	g.flags, a.Status = f.Data[6], uint32(f.Data[6])
	a.Sample(int32At(f, 0))
	a.SampleTorque(int16At(f, 4) / effortPerNewton)
	wanted, enabled := a.Request == drives.Follow, g.flags&flagEnabled != 0
	switch {
	case !armReady || g.clearFor > 0:
		a.State = drives.Configuring
		return
	case g.flags&gripperFaults != 0:
		a.Fail(drives.Problem{Code: drives.DriveFault, Detail: a.Status})
	case wanted && !enabled && a.State == drives.Following:
		a.Fail(drives.Problem{Code: drives.LeftState, Detail: a.Status})
	}
	switch g.asked = g.asked && (wanted || enabled); {
	case g.asked && enabled:
		a.State = drives.Following
	case g.asked:
		a.State = drives.Energised
	default:
		a.State = drives.Idle
	}
}

// send leaves alone a gripper that it has not itself switched on, which may be holding something.
func (g *gripper) send(out *drives.Outbox, arm stage) {
	const clearingCycles = 6
	a := g.axis
	if a == nil {
		return
	}
	if a.TakeRestart() {
		if g.asked = false; g.flags&gripperFaults != 0 {
			g.clearFor = clearingCycles
		}
	}
	switch {
	case arm < off, arm == sinking: // it keeps its grip until the arm has landed
	case g.clearFor > 0:
		g.clearFor--
		out.Add(gripperGoal(0, 0, gripperOff|gripperClear))
	case a.Request == drives.Follow:
		force := a.MaxTorque()
		if force == 0 {
			force = g.force
		}
		g.asked = true
		out.Add(gripperGoal(a.Target(), force, gripperOn))
	case g.asked:
		out.Add(gripperGoal(a.Target(), 0, gripperOff))
	}
}
