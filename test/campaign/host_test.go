package campaign

import (
	"time"

	"armd/internal/safety"
)

// What can fail in the computer itself: its GPIO lines, the supervisor and the core.
func init() {
	mishaps = append(mishaps,
		mishapKind{"gpio", 2, (*operator).failGPIO},
		mishapKind{"supervisor", 2, (*operator).hangSupervisor},
		mishapKind{"core", 1, (*operator).freezeCore},
	)
}

// failGPIO has reads or writes fail for a few cycles.
func (o *operator) failGPIO() mishap {
	return mishap{cause: func() {
		failed, what := &o.Rig.Core.In.ReadFailed, "read"
		if o.oneIn(2) {
			failed, what = &o.Rig.Core.In.WriteFailed, "written"
		}
		o.note("# the GPIO lines cannot be %s", what)
		o.monitor.trip(commandReaction)
		length := o.between(o.cell.Period.Seconds(), 0.1)
		if what == "read" && o.cell.Safety.EStopCategory == safety.Category0 {
			// An emergency stop that could not be read counts as pressed.
			o.monitor.dropsTil = max(o.monitor.dropsTil, o.status.Time+time.Duration(length*1e9)+afterglow)
		}
		*failed = true
		o.wait(length)
		*failed = false
		o.wait(0.05) // for the debouncing of contacts that read as open
	}}
}

// hangSupervisor runs the core alone, for less than its timeout or for more.
func (o *operator) hangSupervisor() mishap {
	return mishap{cause: func() {
		length, timeout := o.between(0.1, 3), o.cell.Safety.SupervisorTimeout.Seconds()
		o.note("# the supervisor hangs for %.3f s", length)
		powered := o.monitor.powered()
		o.silent = true
		if o.wait(min(length, timeout+o.cycles(2).Seconds())); length > timeout+o.cycles(2).Seconds() && powered {
			o.monitor.trip(commandReaction)
			o.wait(length - timeout)
		}
		o.silent = false
	}}
}

// freezeCore stops the core for so long that the supervisor gives it up.
func (o *operator) freezeCore() mishap {
	return mishap{displaces: true, cause: func() {
		r := o.begin("sim host stall %v", 2500*time.Millisecond)
		o.note("# the supervisor gives the core up")
		o.giveUpCore()
		o.monitor.cancel(commandReaction)
		o.cycle()
		_ = o.finish(r)
	}}
}
