package supervisor

import (
	"cmp"
	"slices"
	"strings"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/kin/ik"
	"armd/internal/script"
)

const (
	maxProblems  = 20 // reported for one script
	maxCallDepth = 32 // programs calling one another
)

// A checker finds what is wrong with a script wherever the arm is: its syntax, and the
// joints, points, frames, tools, signals and programs that it names.
type checker struct {
	*scene
	calling  []string       // the programs that led here, outermost first
	made     map[named]bool // what earlier lines will have stored
	problems []*api.Error
}

type named struct {
	kind script.Kind
	name string
}

// check reads a script, or the text of the named program, and every program that it calls.
// Those are then in the scene. The lines may be run only if there are no problems.
func (sc *scene) check(program, source string) ([]script.Line, []*api.Error) {
	c := checker{scene: sc, made: map[named]bool{}}
	clear(sc.programs)
	return c.text(place{program: program}, source), c.problems
}

// load is check for a stored program.
func (sc *scene) load(program string) error {
	source, err := sc.s.store.Programs.Get(program)
	if err != nil {
		return err
	}
	if _, problems := sc.check(program, source); len(problems) > 0 {
		return problems[0]
	}
	return nil
}

func (c *checker) report(at place, err error) {
	if at.program == "" {
		at.scriptLine = at.Number
	}
	if err != nil && len(c.problems) < maxProblems {
		c.problems = append(c.problems, at.blame(err))
	}
}

func (c *checker) text(in place, source string) []script.Line {
	lines, malformed := script.Parse(source)
	for _, problem := range malformed {
		in.Number = problem.Line
		c.report(in, api.Errorf(api.CodeSyntax, "%s", problem.Message))
	}
	if len(malformed) > 0 {
		lines = nil
	}
	if in.program != "" {
		c.programs[in.program], c.calling = lines, append(c.calling, in.program)
		defer func() { c.calling = c.calling[:len(c.calling)-1] }()
	}
	c.lines(in, lines)
	return lines
}

func (c *checker) lines(at place, lines []script.Line) {
	for _, at.Line = range lines {
		if len(c.problems) == maxProblems {
			return
		}
		if at.program == "" {
			at.scriptLine = at.Number
		}
		c.report(at, c.line(at))
		c.note(at.Statement)
	}
}

// line lets what is under "try" fail when it runs, unless the program could not be run at all.
func (c *checker) line(at place) error {
	switch st := at.Statement.(type) {
	case script.Repeat:
		c.lines(at, st.Body)
	case script.Play:
		return c.call(at, st.Program)
	case script.Step:
		if at.program != "" {
			return api.Errorf(api.CodeSyntax, `a program cannot step another: call it with "play"`)
		}
	}
	if at.Try {
		return nil
	}
	return c.statement(at.Statement)
}

func (c *checker) call(at place, program string) error {
	_, checked := c.programs[program]
	switch first := slices.Index(c.calling, program); {
	case first >= 0:
		return api.Errorf(api.CodeSyntax, `the program %s would call itself without end (%s → %s): use "repeat" to go round`,
			program, strings.Join(c.calling[first:], " → "), program)
	case at.program != "" && at.Background:
		return api.Errorf(api.CodeSyntax, `a program waits for the one that it calls: leave out the "&"`)
	case len(c.calling) == maxCallDepth:
		return api.Errorf(api.CodeSyntax, "programs may call one another at most %d deep", maxCallDepth)
	case checked, at.program == "" && (at.Try || c.made[named{script.Program, program}]):
		return nil // a script checks a program again as it plays it
	}
	source, err := c.s.store.Programs.Get(program)
	if err == nil {
		c.text(place{program: program, scriptLine: at.scriptLine}, source)
	}
	return err
}

func (c *checker) statement(statement script.Statement) (err error) {
	switch st := statement.(type) {
	case script.Jog:
		frame := st.Frame
		st.Frame = ""
		_, err = c.jogRequest(st)
		return cmp.Or(err, c.exists(script.Frame, frame))
	case script.Servo:
		return cmp.Or(c.target(st.To), c.exists(script.Frame, st.Frame))
	case script.Move:
		if st.Config != "" {
			err = api.Coded(api.CodeSyntax, ik.CheckLabel(strings.ToLower(st.Config)))
		}
		return cmp.Or(err, c.target(st.Via), c.target(st.To), c.exists(script.Frame, st.Frame))
	case script.Master:
		return c.target(script.Target{Joints: st.Joints})
	case script.UseTool:
		return c.exists(script.Tool, st.Name)
	case script.Expect:
		return checkReason(st.Reason)
	case script.Output:
		_, err = signalIndex("output", st.Name, c.s.wiring.Outputs)
	case script.WaitInput:
		_, err = signalIndex("input", st.Name, c.s.wiring.Inputs)
	case script.SimSwitch, script.SimFault, script.SimStall:
		_, err = c.s.simAction(st)
	}
	return err
}

func (c *checker) target(target script.Target) error {
	if target.Joints == nil {
		return c.exists(script.Point, target.Point)
	}
	_, err := spatial.JointsOf(c.s.cell.Robot, target.Joints)
	return api.Coded(api.CodeSyntax, err)
}

func (c *checker) exists(kind script.Kind, name string) (err error) {
	switch {
	case name == "" || c.made[named{kind, name}]:
	case kind == script.Point:
		_, err = c.point(name)
	case kind == script.Frame:
		_, err = c.frame(name)
	default:
		_, err = c.tool(name)
	}
	return err
}

// note remembers what a line stores, for the lines after it.
func (c *checker) note(statement script.Statement) {
	switch st := statement.(type) {
	case script.Teach:
		c.made[named{script.Point, st.Name}] = true
	case script.Define:
		c.made[named{st.Kind, st.Name}] = true
	case script.Fit:
		c.made[named{st.Kind, st.Name}] = true
	case script.Rename:
		c.made[named{st.Kind, st.To}] = true
	}
}
