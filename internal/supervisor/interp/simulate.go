package interp

import (
	"math"
	"strconv"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/format/units"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/sim"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/plan"
)

// injectionTime is how long a simulated fault may take to be noticed.
const injectionTime = 100 * time.Millisecond

// farthestJump is the most that a simulated joint or encoder can be displaced, in radians or metres.
const farthestJump = 1000

// simulation is what a script has done to the simulated cell.
type simulation struct {
	until    time.Duration // until when its last "sim" line may still take effect
	forgiven bool          // that line was under "try"
}

// simulate takes no time for a drive or a bus, so that a script can break one for an exact
// number of cycles. A switch is worked for long enough to be seen, and a stall or a push is sat out.
func simulate[S script.Statement](j *Job, statement S) error {
	action, err := j.in.simAction(statement)
	if err != nil {
		return err
	}
	// A program that plays the part of the cell is a test, and gives its lines as an operator would.
	j.operates = j.operates || action.Contacts < safety.General(0)
	if err := j.await(func() bool { return j.core.Simulate(action) }); err != nil {
		return err
	}
	switch {
	case action.Contacts != 0:
		wired := j.in.wiredInputs() & action.Contacts
		want := safety.Levels(0).With(wired, action.Closed)
		_, err = j.awaitFor(time.Second, func() bool { return j.core.Now.Switches.Levels&wired == want })
	case action.Stall > 0:
		_, err = j.awaitFor(action.Stall, func() bool { return false })
	case action.Force.Lasts > 0 && !j.at.Background:
		_, err = j.awaitFor(action.Force.Lasts, func() bool { return false })
	}
	j.simulation = simulation{j.core.Now.Time + injectionTime, j.at.Try}
	return err
}

// awaitOwnFault gives the script's last "sim" line the time to act. The line in hand then
// counts as given after whatever that has raised.
func (j *Job) awaitOwnFault() error {
	now := &j.core.Now
	if now.Time >= j.simulation.until {
		return nil
	}
	j.awaitDespiteCell(func() bool { return now.Cause.Reason.IsFault() || now.Time >= j.simulation.until })
	j.ticket.Renew()
	return j.halted()
}

func checkSimulation[S script.Statement](c *checker, statement S) error {
	_, err := c.in.simAction(statement)
	return err
}

// simVerbs is what the simulated drives and buses can be told, as the parser takes it.
func simVerbs() []script.SimVerb {
	arguments := map[sim.Argument]script.SimArgument{
		sim.Distance: script.DistanceArgument, sim.Fraction: script.FractionArgument, sim.ObjectIndex: script.IndexArgument,
	}
	var verbs []script.SimVerb
	for _, v := range sim.Verbs {
		verbs = append(verbs, script.SimVerb{Subject: v.Subject, Word: v.Word, Argument: arguments[v.Argument], Code: int(v.Kind)})
	}
	return verbs
}

func (in *Interpreter) wiredInputs() (wired safety.Levels) {
	for _, pin := range in.Wiring.InputPins() {
		wired |= pin.Bit
	}
	return wired
}

func (in *Interpreter) simAction(statement script.Statement) (action rig.Action, err error) {
	if !in.Setup.Simulated {
		return action, api.Errorf(api.CodeRefused, "sim lines work only on a simulated cell, and these drives are real")
	}
	switch st := statement.(type) {
	case script.SimSwitch:
		return in.switchAction(st)
	case script.SimFault:
		action.Plant, err = PlantAction(in.Catalog.Cell, st)
	case script.SimPush, script.SimLoad, script.SimObject:
		action.Force, err = in.simForce(st)
	case script.SimStall:
		if action.Stall = seconds(st.Seconds); action.Stall <= 0 || action.Stall > rig.MaxStall {
			err = api.Errorf(api.CodeSyntax, "a stall must last above zero and at most %v", rig.MaxStall)
		}
	}
	return action, err
}

func (in *Interpreter) switchAction(st script.SimSwitch) (rig.Action, error) {
	switch st.Switch {
	case "estop":
		return rig.EStop(st.On), nil
	case "enabling":
		return rig.Enabling(st.On), nil
	case "door":
		return rig.Door(!st.On), nil
	case "reset":
		return rig.ResetButton(st.On), nil
	case "key":
		if in.Wiring.Key == nil {
			return rig.Action{}, api.Errorf(api.CodeNotFound, `this cell has no mode key: give "mode manual" or "mode auto"`)
		}
		return rig.Key(st.On), nil
	}
	index, err := plan.SignalIndex("input", st.Input, in.Wiring.Inputs)
	return rig.Input(index, st.On), err
}

// PlantAction is what a "sim drive" or "sim bus" line does to a cell.
func PlantAction(cell *config.Cell, st script.SimFault) (sim.Action, error) {
	action := sim.Action{Kind: sim.Kind(st.Verb.Code), Target: sim.AllBuses, Value: st.Amount.Value}
	if st.Which == "" {
		return action, nil
	}
	if action.Kind.OnBus() {
		bus, err := strconv.Atoi(st.Which)
		if buses := len(cell.Drives.Buses); err != nil || bus < 1 || bus > buses {
			return action, api.Errorf(api.CodeNotFound, "there is no bus %.40s: they are numbered from 1 to %d", st.Which, buses)
		}
		action.Target = int8(bus - 1)
		return action, nil
	}
	joint, err := plan.AxisIndex(cell, st.Which)
	if action.Target = int8(joint); err != nil || st.Verb.Argument != script.DistanceArgument {
		return action, err
	}
	kind := units.Angle
	if cell.Drives.Drives[joint].Prismatic {
		kind = units.Length
	}
	action.Value, err = st.Amount.As(kind)
	if err == nil && math.Abs(action.Value) > farthestJump {
		return action, api.Errorf(api.CodeSyntax, "%v is too far: the most is %d radians or metres", st.Amount, farthestJump)
	}
	return action, api.Coded(api.CodeSyntax, err)
}
