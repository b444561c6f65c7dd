package interp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"armd/internal/api"
	"armd/internal/script"
	"armd/internal/script/expr"
)

// A line with expressions is resolved before it acts: it becomes a statement of the script
// package with its values filled in, or one of the types below. A job, its look past a
// blended move and a rehearsal all resolve lines alike, and differ only in what they can know.

type assignment struct {
	name  string
	value expr.Value
}

type keeping assignment

type registerWrite struct {
	number int
	value  uint16
}

type message string

type failure string

// An entry leads into the lines that a condition or a loop has chosen, which may be none.
type entry struct {
	lines []script.Line
	next  *loop       // comes after those lines; nil unless they are a pass of a loop
	sets  *assignment // the variable of a "for"
}

// A choice is the entries that a condition could lead to, while it is not known.
type choice []entry

// A loop stands for the first line of a "while", "for" or "repeat", before one of its passes.
type loop struct {
	body []script.Line
	pass int // how many are done

	while *script.While // nil for a loop that counts
	watch loopWatch

	name        string // of the variable that counts, if there is one
	first, step expr.Value
	passes      int // negative if not known
}

// maxPasses keeps a count exact, and within an int.
const maxPasses = math.MaxInt32

// resolve evaluates a statement. If the error is script.ErrUnknown, an assignment or a choice may come with it.
func resolve(statement script.Statement, env expr.Env) (script.Statement, error) {
	e := evaluation{env: env}
	switch s := statement.(type) {
	case script.Computed:
		statement, e.err = s.Bind(env)
	case script.Set:
		statement = assignment{s.Name, e.value(s.Value)}
	case script.Keep:
		statement = keeping{s.Name, e.value(s.Value)}
	case script.SetRegister:
		statement = registerWrite{
			e.whole(s.Number, "a register's number", 1, expr.Registers),
			uint16(e.whole(s.Value, "a register's value", 0, math.MaxUint16)),
		}
	case script.Print:
		statement = message(e.text(s.Items))
	case script.Fail:
		statement = failure(e.text(s.Items))
	case script.If:
		statement = e.choose(e.value(s.Condition), entry{lines: s.Then}, entry{lines: s.Else})
	case script.While:
		statement = e.pass(loop{body: s.Body, while: &s})
	case script.For:
		statement = e.pass(e.counted(s))
	case script.Repeat:
		statement = e.pass(e.repeated(s))
	case loop:
		statement = e.pass(s)
	}
	return statement, e.result()
}

// An evaluation takes the values of one line. Its first error sticks.
type evaluation struct {
	env     expr.Env
	err     error
	unknown bool
}

func (e *evaluation) check(err error) { e.err = cmp.Or(e.err, err) }

func (e *evaluation) result() error {
	switch coded, isCoded := errors.AsType[*api.Error](e.err); {
	case errors.Is(e.err, script.ErrUnknown), e.err == nil && e.unknown:
		return script.ErrUnknown
	case isCoded:
		return coded
	}
	return api.Coded(api.CodeSyntax, e.err)
}

func (e *evaluation) value(x expr.Expr) expr.Value {
	v, err := x(e.env)
	if e.check(err); err != nil {
		v = expr.Value{Knowledge: expr.Untyped}
	}
	e.unknown = e.unknown || v.Knowledge != expr.Known
	return v
}

func (e *evaluation) apply(operator string, a, b expr.Value) expr.Value {
	v, err := expr.Apply(operator, a, b)
	e.check(err)
	return v
}

func (e *evaluation) whole(x expr.Expr, what string, lowest, highest int) int {
	n, err := e.value(x).Whole(what, lowest, highest)
	e.check(err)
	return n
}

func (e *evaluation) text(items []script.Item) string {
	words := make([]string, len(items))
	for i, item := range items {
		if words[i] = strings.Map(visible, item.Text); item.Value != nil {
			words[i] = e.value(item.Value).String()
		}
	}
	return strings.Join(words, " ")
}

func (e *evaluation) choose(condition expr.Value, yes, no entry) script.Statement {
	truth, err := condition.Truth()
	switch e.check(err); {
	case condition.Knowledge != expr.Known:
		e.unknown = true
		return choice{yes, no}
	case truth:
		return yes
	}
	return no
}

// pass decides whether a loop goes round once more.
func (e *evaluation) pass(l loop) script.Statement {
	again, goesOn := entry{lines: l.body, next: new(l)}, expr.Bool(l.pass < l.passes)
	again.next.pass++
	if l.while != nil {
		goesOn = e.value(l.while.Condition)
	} else if l.passes < 0 {
		goesOn = expr.Value{Knowledge: expr.Unknown}
	}
	if l.name != "" {
		again.sets = &assignment{l.name, l.valueAt(l.pass)}
	}
	return e.choose(goesOn, again, entry{})
}

// valueAt is the variable of a "for" in one pass. It is computed afresh, so that no rounding adds up.
func (l *loop) valueAt(pass int) expr.Value {
	v := l.first
	if v.Knowledge == expr.Known {
		v.SI = expr.Sum(v.SI, float64(pass)*l.step.SI)
	}
	return v
}

// counted works out the passes of a "for", once and for all.
func (e *evaluation) counted(s script.For) loop {
	l := loop{body: s.Body, name: s.Name, step: expr.Number(1), passes: -1}
	from, to := e.value(s.From), e.value(s.To)
	span := e.apply("-", to, from)
	if s.Step != nil {
		l.step = e.value(s.Step)
	} else if (span.Dimension != expr.Dimension{} || span.Percent) && span.Knowledge != expr.Untyped {
		e.check(fmt.Errorf(`a "for" over %s needs its step, as in "for z from 0mm to 100mm step 20mm"`, span.Describe()))
	}
	l.first = e.apply("+", span, l.step) // for the dimension that all three share
	switch passes := expr.Floor(span.SI/l.step.SI) + 1; {
	case e.unknown:
	case l.step.SI == 0:
		e.check(errors.New(`the step of a "for" must not be zero`))
	case passes > maxPasses:
		e.check(fmt.Errorf(`a "for" goes round at most %d times`, maxPasses))
	default:
		l.first.SI, l.passes = from.SI, int(max(passes, 0))
	}
	return l
}

func (e *evaluation) repeated(s script.Repeat) loop {
	l := loop{body: s.Body, passes: s.Count}
	if s.Times != nil {
		l.passes = e.whole(s.Times, `the count of a "repeat"`, 0, maxPasses)
	}
	if e.unknown {
		l.passes = -1
	}
	return l
}
