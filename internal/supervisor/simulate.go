package supervisor

import (
	"math"
	"strconv"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/format/spatial"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/sim"
	"armd/internal/sim/rig"
)

// injectionTime is how long a simulated fault may take to be noticed.
const injectionTime = 100 * time.Millisecond

// farthestJump is the most that a simulated joint or encoder can be displaced, in radians or metres.
const farthestJump = 1000

func isSim(statement script.Statement) bool {
	switch statement.(type) {
	case script.SimSwitch, script.SimFault, script.SimStall:
		return true
	}
	return false
}

// simulate takes no time for a drive or a bus, so that a script can break one for an exact
// number of cycles. A switch is worked for long enough to be seen, and a stall is sat out.
func (j *job) simulate(statement script.Statement) error {
	s := j.s
	action, err := s.simAction(statement)
	if err != nil {
		return err
	}
	if err := j.await(func() bool { return s.link.Simulate(action) }); err != nil {
		return err
	}
	j.injected = s.now.Time + injectionTime
	switch {
	case action.Contacts != 0:
		wired := s.wiredInputs() & action.Contacts
		want := safety.Levels(0).With(wired, action.Closed)
		_, err = j.awaitFor(time.Second, func() bool { return s.now.Switches.Levels&wired == want })
	case action.Stall > 0:
		_, err = j.awaitFor(action.Stall, func() bool { return false })
	}
	j.injected, j.injectTry = s.now.Time+injectionTime, j.at.Try
	return err
}

func (s *Supervisor) wiredInputs() (wired safety.Levels) {
	for _, pin := range s.wiring.InputPins() {
		wired |= pin.Bit
	}
	return wired
}

func (s *Supervisor) simAction(statement script.Statement) (action rig.Action, err error) {
	if !s.simulated {
		return action, api.Errorf(api.CodeRefused, "sim lines work only on a simulated cell, and these drives are real")
	}
	switch st := statement.(type) {
	case script.SimSwitch:
		return s.switchAction(st)
	case script.SimFault:
		action.Plant, err = PlantAction(s.cell, st)
	case script.SimStall:
		if action.Stall = seconds(st.Seconds); action.Stall <= 0 || action.Stall > rig.MaxStall {
			err = api.Errorf(api.CodeSyntax, "a stall must last above zero and at most %v", rig.MaxStall)
		}
	}
	return action, err
}

func (s *Supervisor) switchAction(st script.SimSwitch) (rig.Action, error) {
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
		if s.wiring.Key == nil {
			return rig.Action{}, api.Errorf(api.CodeNotFound, `this cell has no mode key: give "mode manual" or "mode auto"`)
		}
		return rig.Key(st.On), nil
	}
	index, err := signalIndex("input", st.Input, s.wiring.Inputs)
	return rig.Input(index, st.On), err
}

// PlantAction is what a "sim drive" or "sim bus" line does to a cell.
func PlantAction(cell *config.Cell, st script.SimFault) (sim.Action, error) {
	action := sim.Action{Kind: st.Verb.Kind, Target: sim.AllBuses, Value: st.Amount.Value}
	if st.Which == "" {
		return action, nil
	}
	if st.Verb.Kind.OnBus() {
		bus, err := strconv.Atoi(st.Which)
		if buses := len(cell.Drives.Buses); err != nil || bus < 1 || bus > buses {
			return action, api.Errorf(api.CodeNotFound, "there is no bus %.40s: they are numbered from 1 to %d", st.Which, buses)
		}
		action.Target = int8(bus - 1)
		return action, nil
	}
	joint, err := jointIndex(cell.Robot, st.Which)
	if action.Target = int8(joint); err != nil || st.Verb.Argument != sim.Distance {
		return action, err
	}
	action.Value, err = st.Amount.As(spatial.KindOf(&cell.Robot.Joints[joint]))
	if err == nil && math.Abs(action.Value) > farthestJump {
		return action, api.Errorf(api.CodeSyntax, "%v is too far: the most is %d radians or metres", st.Amount, farthestJump)
	}
	return action, api.Coded(api.CodeSyntax, err)
}
