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
	c, err := j.in.outputCommand(output)
	if err != nil {
		return err
	}
	return j.command(c)
}

func (in *Interpreter) outputCommand(output script.Output) (*control.Command, error) {
	index, err := plan.SignalIndex("output", output.Name, in.Wiring.Outputs)
	if err == nil && in.Wiring.Indicates(index) {
		err = api.Errorf(api.CodeRefused, "the output %s shows the cell's state to the PLC, and so cannot be set: use another", output.Name)
	}
	return &control.Command{Op: control.SetOutput, Index: uint8(index), On: output.On}, err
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
