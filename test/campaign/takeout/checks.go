package main

// A check is one stop, or one of the gate's checks, as it stands in the source.
type check struct {
	name string
	file string // under internal/
	code string // occurs once in that file
	form string // what takes its place: %[1]s is the code, and %[2]s is true while the check is in
}

func condition(name, file, code string) check { return check{name, file, code, "(%[2]s && (%[1]s))"} }
func statement(name, file, code string) check { return check{name, file, code, "if %[2]s {\n%[1]s\n}"} }

const (
	gate       = "safety/gate.go"
	encoders   = "safety/encoder_monitor.go"
	panel      = "safety/panel.go"
	watching   = "control/checks.go"
	obeying    = "control/handle_commands.go"
	stops      = "control/stops.go"
	advance    = "control/reference.go"
	core       = "control/core.go"
	axis       = "drives/axis.go"
	bus        = "drives/bus.go"
	measured   = "safety/measured.go"
	ledger     = "supervisor/authority/ledger.go"
	correction = "control/correction.go"
	cyclic     = "drives/cia402/cyclic.go"
)

var checks = []check{
	condition("gate: finite", gate, "!kin.Finite(q[i])"),
	condition("gate: lower limit", gate, "q[i] < j.low-positionMargin"),
	condition("gate: upper limit", gate, "q[i] > j.high+positionMargin"),
	condition("gate: speed", gate, "math.Abs(step) > rateMargin*j.maxStep"),
	condition("gate: acceleration", gate, "math.Abs(accel) > rateMargin*j.maxAccel"),
	condition("gate: jerk", gate, "math.Abs(jerk) > rateMargin*j.maxJerk+roundingNoise(q[i])"),
	condition("gate: manual joint speed", gate, "math.Abs(step) > rateMargin*j.maxManualStep"),
	condition("gate: manual point speed", gate, "speed > rateMargin*g.cfg.ManualSpeed"),
	condition("gate: slow zone", gate, "speed > rateMargin*z.Speed"),
	condition("gate: zone", gate, "!z.ClearAlong(from[p], to[p], g.zoneFloors[i][p]-zoneMargin)"),
	statement("gate: singularity", gate, "if cause := g.checkSigma(q); cause.Exists() {\n\t\t\treturn cause\n\t\t}"),
	condition("gate: near the encoder", encoders, "!(off <= allowed)"),
	condition("gate: feedback age", encoders, "f.Age > m.oldest && !gate.AtRest()"),
	condition("gate: fresh feedback to start", encoders, "feedback[i].Age > m.oldest"),
	{"gate: its own braking", advance, "c.gate.Brake(); c.gate.AtRest()", "%[1]s || !(%[2]s)"},

	condition("gate: its stop is checked", "safety/brake.go", "!g.wayIsClear(&from, &q, &points)"),
	condition("gate: the correction's rates", "safety/gate_correction.go", "g.tooQuick(i, next[i])"),

	condition("measured: upper limit", measured, "q > m.high[i]+margin"),
	condition("measured: zone", measured, "clearance < *floor-margin"),
	condition("measured: manual point speed", measured, "exceeds(g.cfg.ManualSpeed)"),
	condition("measured: slow zone", measured, "exceeds(z.Speed)"),
	statement("loop: the correction", correction, "c.offset[i] += j.rates.Step"),
	statement("loop: the load is taken up before the brake opens", correction, "offset[i] = c.rack.Preload(i, j.load)"),
	condition("loop: a motion waits for a brisk correction", advance, "c.corrector.brisk"),

	condition("final: a stop cancels what is on its way in", ledger, "receipt < l.stoppedAt"),
	condition("final: a pause holds it", ledger, "receipt < l.pausedAt"),
	statement("final: a stop cancels what waits", ledger, "t.stop.Store(&stop)"),

	condition("emergency stop", panel, "!p.levels.Has(p.estop.bits)"),
	condition("emergency stop discrepancy", panel, "p.estop.broken"),
	condition("enabling discrepancy", panel, "p.enabling.broken"),
	condition("door discrepancy", panel, "p.door.broken"),
	statement("failed read", panel, "p.failed = failed"),
	condition("failed write", watching, "c.In.WriteFailed"),
	condition("door stops", watching, "interlock == safety.DoorOpen && s.Phase.Powered()"),
	condition("enabling switch stops", watching, "interlock == safety.EnablingReleased && s.Phase == safety.Moving"),
	condition("enabling switch breaks off an enable", watching, "interlock == safety.EnablingReleased && s.Phase == safety.Enabling"),
	statement("change of mode stops", watching, "c.halt(safety.ModeChange)"),
	statement("automatic mode with the door open disables", watching, "c.disable(safety.ModeChange)"),
	condition("stall in motion", watching, "c.missedIn(gap) > int64(missed)"),
	statement("no ramp after a stall", watching, "c.freeze()"),
	statement("a drive's fault stops every joint", watching, "c.tripForRack()"),
	statement("a second master hardens any stop", watching, "c.trip(safety.Cause{Reason: safety.SecondMaster})"),
	statement("a jammed joint is let go", watching, "c.rack.Withdraw(j)"),
	condition("silent supervisor", watching, "c.unheard > timeout"),
	statement("lease", watching, "c.halt(safety.LeaseExpired)"),
	condition("overdue stop", watching, "c.inPhase > limit"),
	condition("moved while off", encoders, "math.Abs(change) > bound"),
	statement("one turn off", obeying, "if cause := c.encoders.TurnOff(c.feedback()); cause.Exists() {\n\t\treturn cause\n\t}"),

	statement("stop", obeying, "c.stop()"),
	statement("pause", obeying, "c.generator.Pause()"),
	statement("a pause holds the fingers", obeying, "c.pauseFingers()"),
	condition("a stop halts the fingers", "control/gripper.go", "c.fingersTravel() || grip.Paused || grip.State == GripBlocked"),
	statement("a frozen position is not a landing", "control/sinking.go", "c.checkFrozen(j)"),
	statement("a jog's time", advance, "c.generator.Stop()"),
	statement("a stop brakes", stops, "c.generator.Stop()"),
	statement("a stop ends homing", stops, "c.rack.StopHoming()"),
	statement("category 0", stops, "c.cut = true"),
	condition("category 1 keeps torque while braking", core, "phase == safety.Faulting"),
	condition("the permit is withdrawn", core, "s.Phase == safety.Faulted || c.closing"),
	statement("shutdown", core, "c.disable(safety.ShuttingDown)"),
	condition("manual mode needs the enabling switch", watching, "s.Mode == safety.Manual && !s.Switches.Enabling"),
	condition("automatic mode needs the door", watching, "s.Mode == safety.Auto && s.Switches.DoorOpen"),
	condition("no reset while the wiring says stop", obeying, "c.wiringFault() != safety.None"),
	condition("no jog in automatic mode", obeying, "kind.IsJog() && c.status.Mode != safety.Manual"),
	condition("stale command", obeying, "command.Issued < now-c.cfg.Safety.CommandAge"),
	statement("manual mode's caps", stops, "e.generator.SetManual(c.capped == safety.Manual)"),
	statement("enabling starts where the drives stand", advance, "c.reseed(&held)"),

	statement("feedback lost", axis, "a.Fail(Problem{Code: FeedbackLost, Detail: uint32(a.missed)})"),
	statement("encoder jump", axis, "a.Fail(Problem{Code: EncoderJump, Value: step})"),
	statement("feedback frozen", cyclic, "n.freeze.watch(n.axis, n.position)"),
	statement("drive fault", cyclic, "n.drop(drives.Problem{Code: drives.DriveFault, Detail: uint32(n.emergency)})"),
	condition("drive left its state", cyclic, "wanted && (n.operating || n.power == QuickStopping)"),
	statement("drive rebooted", "drives/cia402/node.go", "n.park(drives.Problem{Code: drives.Rebooted})"),
	statement("bus-off", "drives/bus_errors.go", "l.fail(Problem{Code: BusOff})"),
	statement("error frames", "drives/bus_errors.go", "l.fail(Problem{Code: BusErrors, Detail: class, Sub: state})"),
	statement("full queue", bus, "l.fail(Problem{Code: QueueFull})"),
	statement("interface down", bus, "l.fail(Problem{Code: InterfaceDown})"),
	statement("second master", bus, "l.fail(Problem{Code: SecondMaster, Detail: f.ID})"),
}
