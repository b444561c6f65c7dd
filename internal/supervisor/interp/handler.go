package interp

import (
	"cmp"
	"reflect"
	"slices"

	"armd/internal/api"
	"armd/internal/script"
)

// access is what a line needs, and so how a stop or a pause treats it.
type access uint8

const (
	looks     access = iota // anyone may give it, and it changes nothing
	simulates               // anyone may, and it works the simulated cell
	stops                   // anyone may, and no limit holds it up
	changes                 // it needs control, and a stop cancels it
	moves                   // likewise, and a pause holds it
)

// effect is what a rehearsal still knows after a line.
type effect uint8

const (
	predictable    effect = iota
	movesUnplanned        // not where the arm is
	changesStore          // not what names mean
)

// traits is what the interpreter must know of a statement, whatever its type.
type traits struct {
	access     access
	effect     effect
	steers     bool              // a newer lone one takes over from it without a stop
	powers     bool              // it leads toward torque, so a program may not try it again
	structural bool              // its check holds even under "try"
	send       func(*Job) uint64 // of a stop: the part that waits for nothing
}

// A handler checks, rehearses and runs one kind of statement.
type handler struct {
	traits
	key      any // a Verb, or any other statement's type
	check    func(*checker, script.Statement) error
	rehearse func(*rehearsal, place) error
	run      func(*Job, script.Statement) error
}

// A meaning is a handler as the table writes it. Check and rehearse may be nil.
type meaning[S script.Statement] struct {
	traits
	check    func(*checker, S) error
	rehearse func(*rehearsal, place, S) error
	run      func(*Job, S) error
}

func (m meaning[S]) handler() *handler {
	return &handler{
		traits: m.traits,
		key:    reflect.TypeFor[S](),
		run:    func(j *Job, s script.Statement) error { return m.run(j, s.(S)) },
		check: func(c *checker, s script.Statement) error {
			if m.check == nil {
				return nil
			}
			return m.check(c, s.(S))
		},
		rehearse: func(r *rehearsal, at place) error {
			if m.rehearse == nil {
				return nil
			}
			return m.rehearse(r, at, at.Statement.(S))
		},
	}
}

// does is the handler of a statement that needs no rehearsal.
func does[S script.Statement](t traits, check func(*checker, S) error, run func(*Job, S) error) *handler {
	return meaning[S]{traits: t, check: check, run: run}.handler()
}

// A Row is all about the lines that start with one word: syntax, help, checking and running.
type Row struct {
	script.Form
	handlers []*handler
}

func row(form script.Form, handlers ...*handler) Row { return Row{form, handlers} }

// computedKey is the key of a row's lines whose values have yet to be filled in.
type computedKey string

// computedHandler stands for whichever of the row's handlers needs the most.
func (r Row) computedHandler() *handler {
	most := slices.MaxFunc(r.handlers, func(a, b *handler) int {
		return cmp.Or(cmp.Compare(a.access, b.access), cmp.Compare(a.effect, b.effect))
	})
	return evaluated[script.Computed](most.traits)
}

// verb is the row of a line of one word.
func verb(v script.Verb, group script.Group, summary string, t traits, run func(*Job) error) Row {
	h := does(t, nil, func(j *Job, _ script.Verb) error { return run(j) })
	h.key = v
	line := []string{string(v)}
	parse := func(*script.Words) script.Statement { return v }
	return row(script.Form{Name: string(v), Group: group, Summary: summary, Usage: line, Examples: line, Parse: parse}, h)
}

var (
	// Lines is the one table of lines, for the parser, the interpreter, the command line and help.
	// The prefix "try" and the blocks wrap them.
	Lines []Row

	grammar  []script.Form
	handlers = map[any]*handler{}

	// noLine stands for the line of a job that has not begun, and for a statement that no row handles.
	noLine handler
)

// The table names functions that read it, so it cannot be filled where it is declared.
func init() {
	noLine = *meaning[script.Statement]{check: unhandled[*checker], run: unhandled[*Job]}.handler()
	Lines = slices.Concat(stateLines(), motionLines(), forceLines(), teachingLines(), flowLines(), logicLines(), commissioningLines(), simulationLines())
	all := append(wrappers(), blockHandlers()...)
	for _, r := range Lines {
		grammar, all = append(grammar, r.Form), append(all, r.handlers...)
		handlers[computedKey(r.Name)] = r.computedHandler()
	}
	for _, h := range all {
		handlers[h.key] = h
	}
}

func unhandled[T any](_ T, statement script.Statement) error {
	return api.Errorf(api.CodeSyntax, "this line has no meaning yet (%T): report that as a fault in armd", statement)
}

func handlerOf(statement script.Statement) *handler {
	var key any = reflect.TypeOf(statement)
	switch s := statement.(type) {
	case script.Verb:
		key = s
	case script.Computed:
		key = computedKey(s.Command)
	}
	return cmp.Or(handlers[key], &noLine)
}
