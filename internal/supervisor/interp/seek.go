package interp

import (
	"slices"

	"armd/internal/api"
	"armd/internal/script"
	"armd/internal/script/expr"
)

// call enters a program that has been checked, at the line that a "play" names.
func (c *cursor) call(from place, line script.Play) error {
	called := c.clone()
	if called.enter(line.Program, from); line.From != 0 {
		if err := called.seek(line.From); err != nil {
			return err
		}
	}
	c.frames, c.owed = called.frames, called.owed
	return nil
}

// seek moves a cursor that has just entered a program to the first command on or after a line.
// It enters the blocks around that line without asking their conditions.
func (c *cursor) seek(number int) error {
	f := &c.frames[len(c.frames)-1]
	index := slices.IndexFunc(f.lines, func(line script.Line) bool { return lastNumber(line) >= number })
	if index < 0 {
		return api.Errorf(api.CodeNotFound, "the program %s has no command on or after line %d", f.program, number)
	}
	at := f.place(index)
	if f.next = index; at.Number >= number {
		return nil
	}
	f.next++
	e := evaluation{env: c}
	switch block := at.Statement.(type) {
	case script.If:
		if last := len(block.Then) - 1; last < 0 || lastNumber(block.Then[last]) < number {
			block.Then = block.Else
		}
		c.descend(at, entry{lines: block.Then})
	case script.While:
		c.descend(at, entry{lines: block.Body, next: &loop{body: block.Body, while: &block, pass: 1}})
	case script.For:
		c.enterPass(at, e.counted(block))
	case script.Repeat:
		if block.Times == nil {
			c.repeat(at, block)
		} else {
			c.enterPass(at, e.repeated(block))
		}
	}
	if err := e.result(); err != nil {
		return at.blame(api.Errorf(api.CodeRefused, "the program cannot start within this loop: %v", err))
	}
	return c.seek(number)
}

// enterPass goes into a counted loop: at the pass to which its variable's value belongs, or else at the first.
func (c *cursor) enterPass(at place, l loop) {
	if now, err := c.Variable(l.name); err == nil && now.Dimension == l.first.Dimension && l.passes > 0 {
		if pass, err := expr.Number((now.SI-l.first.SI)/l.step.SI).Whole("", 0, l.passes-1); err == nil {
			l.pass = pass
		}
	}
	if l.name != "" {
		sets := at
		sets.Statement = assignment{l.name, l.valueAt(l.pass)}
		c.owed = append(c.owed, sets)
		c.setAhead(sets.Statement.(assignment)) // for the bounds of a loop within this one
	}
	l.pass++
	c.descend(at, entry{lines: l.body, next: &l})
}

// lastNumber is the number of a line, or of the last command within its blocks.
func lastNumber(line script.Line) int {
	number := line.Number
	for _, block := range script.Blocks(line.Statement) {
		if len(block) > 0 {
			number = lastNumber(block[len(block)-1])
		}
	}
	return number
}
