package interp

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/kin/ik"
	"armd/internal/script"
	"armd/internal/script/expr"
	"armd/internal/supervisor/plan"
)

const (
	maxProblems  = 20 // reported for one script
	maxCallDepth = 32 // programs calling one another
)

// A scene is what one job has read: the things that its lines name, and the programs that it calls.
type scene struct {
	*plan.Scene
	in *Interpreter
	library
}

// A library is the programs that have been checked. Once they have, it never changes.
type library struct {
	programs map[string][]script.Line
	sources  map[string]string
	steering map[string]bool // the variables on which a move or a condition may depend
}

func (in *Interpreter) newScene() *scene { return &scene{Scene: in.Catalog.NewScene(), in: in} }

// A checker finds what is wrong with a script wherever the arm is: its syntax, and the
// joints, points, frames, tools, signals and programs that it names. It runs without the lock.
type checker struct {
	*scene
	at       place
	calling  []string       // the programs that led here, outermost first
	made     map[named]bool // what earlier lines will have stored
	lone     bool           // the script is one line
	problems []*api.Error

	types  map[string]expr.Value // of the variables that earlier lines set
	early  []use
	depth  int  // of blocks and calls
	opaque bool // a program that it has not read may set any variable
}

type named struct {
	kind script.Kind
	name string
}

func (sc *scene) newChecker() *checker {
	steering := map[string]bool{}
	maps.Copy(steering, sc.steering)
	sc.library = library{map[string][]script.Line{}, map[string]string{}, steering}
	return &checker{scene: sc, made: map[named]bool{}, types: map[string]expr.Value{}}
}

// checkScript checks a request's own lines, and gives their first problem.
func (sc *scene) checkScript(lines []script.Line) error {
	c := sc.newChecker()
	c.lone = len(lines) == 1
	c.lines(place{}, lines)
	if c.reportUnset(); len(c.problems) > 0 {
		return c.problems[0]
	}
	return nil
}

// checkProgram reads a program and every program that it calls. Those are then in the
// scene, and may be run only if there are no problems.
func (sc *scene) checkProgram(program, source string) []*api.Error {
	c := sc.newChecker()
	c.text(place{program: program}, source)
	c.reportUnset()
	return c.problems
}

// load is checkProgram for one that is stored.
func (sc *scene) load(program string) error {
	source, err := sc.Store.Programs.Get(program)
	if err != nil {
		return err
	}
	if problems := sc.checkProgram(program, source); len(problems) > 0 {
		return problems[0]
	}
	return nil
}

func (c *checker) report(at place, err error) {
	if err != nil && len(c.problems) < maxProblems {
		c.problems = append(c.problems, at.blame(err))
	}
}

func (c *checker) text(in place, source string) {
	lines, malformed := Parse(source)
	for _, problem := range malformed {
		in.Number = problem.Line
		c.report(in, api.Errorf(api.CodeSyntax, "%s", problem.Message))
	}
	if len(malformed) > 0 {
		lines = nil
	}
	c.sources[in.program], c.opaque = source, c.opaque || len(malformed) > 0
	c.programs[in.program], c.calling = lines, append(c.calling, in.program)
	c.lines(in, lines)
	c.calling = c.calling[:len(c.calling)-1]
}

// lines lets what is under "try" fail when it runs, unless the program could not be run at all.
func (c *checker) lines(at place, lines []script.Line) {
	for _, at.Line = range lines {
		if len(c.problems) == maxProblems {
			return
		}
		if at.program == "" {
			at.scriptLine = at.Number
		}
		if err := c.statement(at); !at.Try || handlerOf(at.Statement).structural {
			c.report(at, err)
		}
		for _, block := range script.Blocks(at.Statement) {
			c.lone = false
			c.depth++
			c.lines(at, block)
			c.depth--
		}
	}
}

func (c *checker) play(line script.Play) error {
	at, program := c.at, line.Program
	_, checked := c.programs[program]
	switch first := slices.Index(c.calling, program); {
	case first >= 0:
		return api.Errorf(api.CodeSyntax, `the program %s would call itself without end (%s → %s): use "repeat" to go round`,
			program, strings.Join(c.calling[first:], " → "), program)
	case at.program != "" && at.Background:
		return api.Errorf(api.CodeSyntax, `a program waits for the one that it calls: leave out the "&"`)
	case len(c.calling) == maxCallDepth:
		return api.Errorf(api.CodeSyntax, "programs may call one another at most %d deep", maxCallDepth)
	case checked:
		return nil
	case at.program == "" && (c.lone || at.Try || c.made[named{script.Program, program}]):
		c.opaque = true
		return nil // a script checks a program again as it plays it
	}
	source, err := c.Store.Programs.Get(program)
	if err == nil {
		c.text(place{program: program, call: &at, scriptLine: at.scriptLine}, source)
	}
	return err
}

func (c *checker) step(script.Step) error {
	if c.at.program != "" {
		return api.Errorf(api.CodeSyntax, `a program cannot step another: call it with "play"`)
	}
	return nil
}

func (c *checker) jog(line script.Jog) error {
	frame := line.Frame
	line.Frame = ""
	_, err := c.JogRequest(line)
	return cmp.Or(err, c.exists(script.Frame, frame))
}

func (c *checker) servo(line script.Servo) error {
	return cmp.Or(c.target(line.To), c.exists(script.Frame, line.Frame))
}

func (c *checker) move(line script.Move) (err error) {
	if line.Config != "" {
		err = api.Coded(api.CodeSyntax, ik.CheckLabel(strings.ToLower(line.Config)))
	}
	return cmp.Or(err, c.target(line.Via), c.target(line.To), c.exists(script.Frame, line.Frame))
}

func (c *checker) master(line script.Master) error {
	return c.target(script.Target{Joints: line.Joints})
}
func (c *checker) useTool(line script.UseTool) error { return c.exists(script.Tool, line.Name) }
func (c *checker) expect(line script.Expect) error   { return checkReason(line.Reason) }
func (c *checker) teach(line script.Teach) error {
	return cmp.Or(c.exists(script.Frame, line.Frame), c.makes(script.Point, line.Name))
}
func (c *checker) define(line script.Define) error { return c.makes(line.Kind, line.Name) }
func (c *checker) fit(line script.Fit) error       { return c.makes(line.Kind, line.Name) }
func (c *checker) rename(line script.Rename) error { return c.makes(line.Kind, line.To) }

func (c *checker) output(line script.Output) error {
	_, err := plan.SignalIndex("output", line.Name, c.in.Wiring.Outputs)
	return err
}

func (c *checker) waitInput(line script.WaitInput) error {
	_, err := plan.SignalIndex("input", line.Name, c.in.Wiring.Inputs)
	return err
}

func (c *checker) target(target script.Target) error {
	if target.Joints == nil {
		return c.exists(script.Point, target.Point)
	}
	_, err := spatial.JointsOf(c.Cell.Robot, target.Joints)
	return api.Coded(api.CodeSyntax, err)
}

func (c *checker) exists(kind script.Kind, name string) (err error) {
	switch {
	case name == "" || c.made[named{kind, name}] || kind == script.Frame && name == string(script.ToolFrame):
	case kind == script.Point:
		_, err = c.Point(name)
	case kind == script.Frame:
		_, err = c.Frame(name)
	default:
		_, err = c.Tool(name)
	}
	return err
}

// makes remembers what a line stores, for the lines after it.
func (c *checker) makes(kind script.Kind, name string) error {
	c.made[named{kind, name}] = true
	return nil
}
