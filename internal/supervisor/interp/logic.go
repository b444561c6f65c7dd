package interp

import (
	"cmp"

	"armd/internal/api"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/script/expr"
	"armd/internal/supervisor/plan"
)

func logicLines() []Row {
	changing := traits{access: changes}
	return []Row{
		row(script.Form{
			Name: "set", Group: script.FlowGroup, Parse: script.ParseSet,
			Summary:  "Give a variable, or a register of the PLC, a value",
			Usage:    []string{"set NAME = VALUE", "set register(NUMBER) = VALUE"},
			Examples: []string{"set gap = 120mm", "set slot = slot + 1"},
		},
			evaluated[script.Set](changing), evaluated[script.SetRegister](changing),
			meaning[assignment]{changing, (*checker).assign, (*rehearsal).assign, (*Job).assign}.handler(),
			does(changing, nil, (*Job).writeRegister),
		),
		row(script.Form{
			Name: "keep", Group: script.FlowGroup, Parse: script.ParseKeep,
			Summary:  "Make a variable survive a restart, and set it if nothing is stored",
			Usage:    []string{"keep NAME = VALUE"},
			Examples: []string{"keep slot = 0"},
		}, evaluated[script.Keep](changing), meaning[keeping]{changing, (*checker).keep, (*rehearsal).keep, (*Job).keep}.handler()),
		row(script.Form{
			Name: "variable", Group: script.FlowGroup, Parse: script.ParseVariable,
			Summary:  "List the variables, or delete one",
			Usage:    []string{"variable list", "variable delete NAME"},
			Examples: []string{"variable list", "variable delete slot"},
		},
			does(traits{access: looks}, nil, (*Job).listVariables),
			does(traits{access: changes, effect: changesStore}, nil, (*Job).deleteVariable),
		),
		row(script.Form{
			Name: "print", Group: script.FlowGroup, Parse: script.ParsePrint,
			Summary:  "Print texts and values",
			Usage:    []string{`print "TEXT"|VALUE...`},
			Examples: []string{"print slot", "print gap / 2"},
		}, evaluated[script.Print](traits{access: looks}), does(traits{access: looks}, nil, (*Job).print)),
		row(script.Form{
			Name: "fail", Group: script.FlowGroup, Parse: script.ParseFail,
			Summary:  "End a program as failed, with a message",
			Usage:    []string{`fail "TEXT"|VALUE...`},
			Examples: []string{`fail "the pallet is full"`},
		}, evaluated[script.Fail](traits{access: looks}), meaning[failure]{traits{access: looks}, nil, (*rehearsal).fail, (*Job).fail}.handler()),
	}
}

// blockHandlers handle the lines that shape a script, which the parser reads by itself.
func blockHandlers() []*handler {
	flow := traits{access: changes, structural: true}
	return []*handler{
		evaluated[script.Repeat](flow), evaluated[script.If](flow), evaluated[script.While](flow), evaluated[script.For](flow),
		evaluated[loop](flow),
		meaning[entry]{flow, (*checker).enter, (*rehearsal).enter, (*Job).enter}.handler(),
		meaning[script.Jump]{flow, nil, (*rehearsal).jump, (*Job).jump}.handler(),
	}
}

// evaluated is the handler of a statement that is resolved into another before it is checked or run.
func evaluated[S script.Statement](t traits) *handler {
	return does(t, unresolved[*checker, S], unresolved[*Job, S])
}

func unresolved[T any, S script.Statement](actor T, statement S) error {
	return unhandled(actor, statement)
}

// present gives expressions the cell as it is in this cycle.
type present struct{ job *Job }

func (p present) Variable(name string) (expr.Value, error) { return p.job.cursor.Variable(name) }

func (p present) Input(name string) (expr.Value, error) {
	j := p.job
	index, err := plan.SignalIndex("input", name, j.in.Wiring.Inputs)
	j.readOutside()
	return expr.Bool(err == nil && j.core.Now.Switches.Levels.Has(safety.General(index))), err
}

func (p present) Register(number int) expr.Value {
	p.job.readOutside()
	return expr.Number(float64(p.job.in.Registers.Read()[number-1]))
}

// readOutside notes a value that no rehearsal could know. It counts as much work, since a loop
// that polls gains nothing by doing so often in one cycle.
func (j *Job) readOutside() {
	j.rehearsed = false
	j.work += workPerCycle / 10
}

// assign writes a kept variable to the disk before the line ends.
func (j *Job) assign(a assignment) error {
	all := j.in.variables
	if all.isKept(a.name) {
		return j.commit(func() error { return all.store(a.name, a.value) })
	}
	err := all.room(a.name)
	if err == nil {
		all.put(a.name, a.value, false)
	}
	return err
}

func (j *Job) keep(k keeping) error {
	if err := j.in.variables.room(k.name); err != nil {
		return err
	}
	return j.commit(func() error { return j.in.variables.keep(k.name, k.value) })
}

func (j *Job) writeRegister(w registerWrite) error {
	j.in.Registers.Write(w.number-1, w.value)
	return nil
}

func (j *Job) deleteVariable(line script.DeleteVariable) error {
	return j.commit(func() error { return j.in.variables.delete(line.Name) })
}

func (j *Job) listVariables(script.ListVariables) error {
	all := j.in.variables.list()
	if len(all) == 0 {
		j.notef(j.at, "there are no variables")
	}
	for _, v := range all {
		if v.Kept {
			v.Text += "  (kept)"
		}
		j.printf("%s = %s", v.Name, v.Text)
	}
	return nil
}

func (j *Job) print(text message) error {
	j.printAt(j.at, text)
	return nil
}

// printAt also leaves a program's words in the status, since nobody may be waiting for its output.
func (j *Job) printAt(at place, text message) {
	const lines, letters = 10, 200
	j.say(Message{Line: at.scriptLine, Text: string(text), Output: true})
	if in := j.in; at.program != "" {
		whole := []rune(text)
		in.printed = append(in.printed[max(0, len(in.printed)+1-lines):], string(whole[:min(len(whole), letters)]))
	}
}

func (j *Job) fail(text failure) error {
	return api.Errorf(api.CodeFailed, "%s", cmp.Or(text, `it came to a "fail"`))
}

func (j *Job) enter(e entry) error {
	if e.sets != nil {
		if err := j.assign(*e.sets); err != nil {
			return err
		}
	}
	j.cursor.descend(j.at, e)
	return nil
}

func (j *Job) jump(jump script.Jump) error {
	j.cursor.jump(j.at, jump)
	return nil
}
