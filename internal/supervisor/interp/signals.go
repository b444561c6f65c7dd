package interp

import (
	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/format/units"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor/plan"
)

func (j *Job) setOutput(output script.Output) error {
	index, err := plan.SignalIndex("output", output.Name, j.in.Wiring.Outputs)
	if err != nil {
		return err
	}
	if j.in.Wiring.Indicates(index) {
		return api.Errorf(api.CodeRefused, "the output %s shows the cell's state to the PLC, and so cannot be set: use another", output.Name)
	}
	return j.command(&control.Command{Op: control.SetOutput, Index: uint8(index), On: output.On})
}

func (j *Job) awaitInput(wait script.WaitInput) error {
	index, err := plan.SignalIndex("input", wait.Name, j.in.Wiring.Inputs)
	if err != nil {
		return err
	}
	over := func() bool {
		return j.core.Now.Switches.Levels.Has(safety.General(index)) == wait.On || j.interrupted()
	}
	limit := seconds(wait.Timeout)
	if limit == 0 && !j.in.DryRun {
		return j.await(over)
	} else if limit == 0 {
		limit = dryRunPatience
	}
	if met, err := j.awaitFor(limit, over); met || err != nil {
		return err
	}
	return api.Errorf(api.CodeTimeout, "the input %s is still %s after %s s", wait.Name, levelWord(!wait.On), units.Fixed(limit.Seconds(), 3))
}

func levelWord(on bool) string {
	if on {
		return "on"
	}
	return "off"
}
