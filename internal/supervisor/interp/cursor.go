package interp

import (
	"slices"

	"armd/internal/api"
	"armd/internal/script"
)

// A place is a line, and the way that a script came to it.
type place struct {
	script.Line
	program    string // the stored program that holds it; empty in the script itself
	scriptLine int    // the script's line that is it, or that called it
}

// blame gives an error this place, unless it has one.
func (p place) blame(err error) *api.Error {
	blamed := *api.AsError(err)
	if blamed.Line == 0 {
		blamed.Line, blamed.Program = p.Number, p.program
	}
	if blamed.ScriptLine == 0 {
		blamed.ScriptLine = p.scriptLine
	}
	return &blamed
}

// A frame is a script, a called program or a repeat block, part run.
type frame struct {
	lines   []script.Line
	next    int
	again   int // passes left after this one; negative for ever
	program string
	caller  int  // in a program, the script's line that led to it
	catches bool // it was called under "try"
}

// A cursor walks a script in the order that it runs, through repeats and calls. A copy
// can walk ahead.
type cursor struct {
	frames    []frame
	programs  map[string][]script.Line // checked, by name
	forever   int                      // if above zero, the passes that stand for "repeat forever"
	curtailed bool                     // that has happened
	most      int                      // if above zero, the most passes of any repeat
}

func (c *cursor) push(f frame) { c.frames = append(c.frames, f) }

func (c *cursor) clone() *cursor {
	copied := *c
	copied.frames = slices.Clone(c.frames)
	return &copied
}

// abridged is a copy that goes round each repeat twice at most: once from before it, and
// once from its own end.
func (c *cursor) abridged() *cursor {
	short := c.clone()
	short.forever, short.most = 2, 2
	for i := range short.frames {
		if f := &short.frames[i]; f.again != 0 {
			f.again = 1
		}
	}
	return short
}

// next gives the next line to run. A program's plain call of another is entered here; any
// other "play" is given as a line.
func (c *cursor) next() (place, bool) {
	for len(c.frames) > 0 {
		f := &c.frames[len(c.frames)-1]
		if f.next == len(f.lines) {
			c.endPass(f)
			continue
		}
		at := place{f.lines[f.next], f.program, f.caller}
		if f.next++; f.program == "" {
			at.scriptLine = at.Number
		}
		switch statement := at.Statement.(type) {
		case script.Repeat:
			c.push(frame{lines: statement.Body, again: c.passes(statement.Count) - 1, program: f.program, caller: f.caller})
		case script.Play:
			if f.program == "" || at.Try || len(c.programs[statement.Program]) == 0 {
				return at, true
			}
			c.enter(statement.Program, at)
		default:
			return at, true
		}
	}
	return place{}, false
}

func (c *cursor) passes(count int) int {
	if count == 0 {
		count, c.curtailed = c.forever, c.forever > 0
	}
	if c.most > 0 {
		return min(count, c.most)
	}
	return count
}

func (c *cursor) endPass(f *frame) {
	if f.again == 0 {
		c.frames = c.frames[:len(c.frames)-1]
		return
	}
	f.next, f.again = 0, max(f.again-1, -1)
}

// enter calls a program that has been checked.
func (c *cursor) enter(program string, from place) {
	c.push(frame{lines: c.programs[program], program: program, caller: from.scriptLine, catches: from.Try})
}

// unwind leaves the innermost program that was called under "try", and reports whether there is one.
func (c *cursor) unwind() bool {
	for i, f := range slices.Backward(c.frames) {
		if f.catches {
			c.frames = c.frames[:i]
			return true
		}
	}
	return false
}

// leavePrograms goes back to the script itself, and reports whether that called them under "try".
func (c *cursor) leavePrograms() bool {
	for i, f := range c.frames {
		if f.program != "" {
			c.frames = c.frames[:i]
			return f.catches
		}
	}
	return false
}

// blends reports whether the move at a place, which the cursor has just passed, runs on into another.
func (c *cursor) blends(at place) bool {
	if move, _ := at.Statement.(script.Move); move.Blend == 0 {
		return false
	}
	next, _ := c.clone().next()
	_, isMove := next.Statement.(script.Move)
	return isMove && (next.program == "") == (at.program == "")
}
