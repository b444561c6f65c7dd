package interp

import (
	"maps"
	"slices"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/script/expr"
)

// A place is a line, and the way that a script came to it.
type place struct {
	script.Line
	program    string // the stored program that holds it; empty in the script itself
	call       *place // the line that called that program
	scriptLine int    // the script's line that is it, or that led to its program
}

// blame gives an error this place, unless it has one.
func (p place) blame(err error) *api.Error {
	blamed := *api.AsError(err)
	if blamed.Line == 0 {
		blamed.Line, blamed.Program, blamed.Calls = p.Number, p.program, p.calls()
	}
	if blamed.ScriptLine == 0 {
		blamed.ScriptLine = p.scriptLine
	}
	return &blamed
}

// calls is the chain of calls that ends in this line. It is empty in the script itself.
func (p place) calls() api.Calls {
	calls := api.Calls{}
	for at := &p; at != nil && at.program != ""; at = at.call {
		calls = append(calls, api.ProgramLine{Program: at.program, Line: at.Number, Text: at.Text})
	}
	slices.Reverse(calls)
	return calls
}

// A frame is a script, a called program or a block, part run.
type frame struct {
	lines   []script.Line
	next    int
	program string
	call    *place // the line that called the program
	catches bool   // it was called under "try"

	loops  bool   // it is the body of a loop
	pass   int    // how many of its passes came before this one
	again  int    // of a "repeat" with a typed count: passes left after this one; negative for ever
	header *place // of any other loop: its first line, which decides on the next pass
	state  string // in an abridged cursor: as the pass before ended
}

// A cursor walks a script in the order that it runs, through blocks and calls. A copy can walk ahead.
type cursor struct {
	scene  *scene
	owed   []place // lines that come before those of the frames, after an interruption
	frames []frame
	ahead  map[string]expr.Value // variables as lines ahead of the arm have set them

	forever   int       // if above zero, the passes that stand for "repeat forever"
	curtailed bool      // that has happened
	abridges  bool      // it leaves a "repeat" whose passes are all alike after two of them
	drift     kin.Twist // the sum of the relative moves since the last one to a fixed target
}

func (c *cursor) push(f frame) { c.frames = append(c.frames, f) }

func (c *cursor) clone() *cursor {
	copied := *c
	copied.frames, copied.ahead = slices.Clone(c.frames), maps.Clone(c.ahead)
	return &copied
}

// abridged is a copy for a rehearsal. It goes round a "repeat" twice, once from before it and once
// from its own end, and more often only while the passes differ.
func (c *cursor) abridged() *cursor {
	short := c.clone()
	short.forever, short.abridges = 0, true
	for i := range short.frames {
		short.frames[i].pass = 0
	}
	return short
}

// next gives the next line to run. A program's plain call of another is entered here, and so is
// a "repeat" with a typed count.
func (c *cursor) next() (place, bool) {
	if len(c.owed) > 0 {
		at := c.owed[0]
		c.owed = c.owed[1:]
		return at, true
	}
	for len(c.frames) > 0 {
		f := &c.frames[len(c.frames)-1]
		if f.next == len(f.lines) {
			if header := c.endPass(f); header != nil {
				return *header, true
			}
			continue
		}
		at := f.place(f.next)
		f.next++
		switch statement := at.Statement.(type) {
		case script.Repeat:
			if statement.Times != nil {
				return at, true
			}
			c.repeat(at, statement)
		case script.Play:
			if f.program == "" || at.Try || statement.From != 0 || len(c.scene.programs[statement.Program]) == 0 {
				return at, true
			}
			c.enter(statement.Program, at)
		default:
			return at, true
		}
	}
	return place{}, false
}

func (f *frame) place(index int) place {
	at := place{f.lines[index], f.program, f.call, f.lines[index].Number}
	if f.call != nil {
		at.scriptLine = f.call.scriptLine
	}
	return at
}

// progress tells apart the passes of a loop that counts towards its end. Those of any other are alike from the third on.
func (f *frame) progress() int {
	if f.header == nil && f.again >= 0 || f.header != nil && f.header.Statement.(loop).passes > 0 {
		return f.pass
	}
	return min(f.pass, 2)
}

func (c *cursor) repeat(at place, block script.Repeat) {
	if block.Count == 0 {
		block.Count, c.curtailed = c.forever, c.forever > 0
	}
	c.push(frame{lines: block.Body, program: at.program, call: at.call, loops: true, again: block.Count - 1})
}

// endPass starts a frame again, or leaves it. It gives the line that decides on a further pass, if there is one.
func (c *cursor) endPass(f *frame) *place {
	if c.abridges && f.again != 0 {
		state := c.state()
		if state == f.state && f.pass > 0 {
			f.again = 0
		}
		f.state = state
	}
	if f.again == 0 {
		c.frames = c.frames[:len(c.frames)-1]
		return f.header
	}
	f.next, f.pass, f.again = 0, f.pass+1, max(f.again-1, -1)
	return nil
}

// descend goes into the lines that the line at a place has chosen.
func (c *cursor) descend(at place, e entry) {
	f := frame{lines: e.lines, program: at.program, call: at.call}
	if e.next != nil {
		at.Statement = *e.next
		f.loops, f.header, f.pass = true, &at, e.next.pass-1
	}
	c.push(f)
}

// jump carries out the "break", "continue" or "return" at a place.
func (c *cursor) jump(at place, jump script.Jump) {
	for i, f := range slices.Backward(c.frames) {
		switch {
		case f.call != at.call:
			return
		case f.loops && jump == script.Continue:
			c.frames[i].next = len(f.lines)
			return
		}
		if c.frames = c.frames[:i]; f.loops && jump == script.Break {
			return
		}
	}
}

// enter calls a program that has been checked.
func (c *cursor) enter(program string, from place) {
	c.push(frame{lines: c.scene.programs[program], program: program, call: &from, catches: from.Try})
}

// unwind leaves the innermost program that was called under "try", and reports whether there is one.
func (c *cursor) unwind() bool {
	for i, f := range slices.Backward(c.frames) {
		if f.catches {
			c.frames, c.owed = c.frames[:i], nil
			return true
		}
	}
	return false
}

// firstProgram is the index of the outermost frame that is a program's, or else the number of frames.
func (c *cursor) firstProgram() int {
	if i := slices.IndexFunc(c.frames, func(f frame) bool { return f.program != "" }); i >= 0 {
		return i
	}
	return len(c.frames)
}

// repeating reports a loop that is past its second pass.
func (c *cursor) repeating() bool {
	return slices.ContainsFunc(c.frames, func(f frame) bool { return f.pass > 1 })
}

func (c *cursor) inProgram() bool { return c.firstProgram() < len(c.frames) }

// leavePrograms goes back to the script itself, and reports whether that called them under "try".
func (c *cursor) leavePrograms() bool {
	i := c.firstProgram()
	caught := i < len(c.frames) && c.frames[i].catches
	c.frames, c.owed = c.frames[:i], nil
	return caught
}
