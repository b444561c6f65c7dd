package simhost

import (
	"fmt"
	"strconv"

	"armd/internal/config"
	"armd/internal/config/spatial"
	"armd/internal/script"
	"armd/internal/sim"
)

func plantAction(cell *config.Cell, fault script.SimFault) (action sim.Action, err error) {
	action = sim.Action{Kind: fault.Verb.Kind, Target: sim.AllBuses, Value: fault.Amount.Value}
	if fault.Which == "" {
		return action, nil
	}
	number, err := strconv.Atoi(fault.Which)
	if err != nil || number < 1 || number > len(cell.Robot.Joints) {
		return action, fmt.Errorf("there is no %s %.40s", fault.Verb.Subject, fault.Which)
	}
	if action.Target = int8(number - 1); fault.Verb.Argument == sim.Distance {
		action.Value, err = fault.Amount.As(spatial.KindOf(&cell.Robot.Joints[number-1]))
	}
	return action, err
}
