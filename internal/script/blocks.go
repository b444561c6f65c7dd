package script

import (
	"slices"
	"strconv"

	"armd/internal/script/expr"
)

// structure holds the words that shape a script, and so are no commands of their own.
var structure = []string{"repeat", "if", "while", "for", "else", "end", string(Break), string(Continue), string(Return)}

// A block is the script itself, or a part of it whose end has not come yet.
type block struct {
	word    string // that opened it
	header  Line
	lines   []Line
	inElse  bool // of an "if"
	chained bool // it is an "else if", and shares its "end"
	left    bool // a "break", "return" or "fail" leads out of it
}

// readStructure reads a line that starts with one of those words.
func (p *parser) readStructure(word string, line Line, w *Words) {
	switch word {
	case "else":
		p.otherwise(line, w)
	case "end":
		p.end(w)
	case string(Break), string(Continue), string(Return):
		p.jump(Jump(word), line, w)
	default:
		if p.depth++; p.depth > MaxNesting {
			w.failf("blocks may be nested at most %d deep", MaxNesting)
		}
		line.Statement = parseHeader(word, w)
		p.blocks = append(p.blocks, block{word: word, header: line})
	}
}

// parseHeader gives a statement of the right type even if it is malformed, so that its "end" is no further error.
func parseHeader(word string, w *Words) Statement {
	switch word {
	case "if":
		return w.scan(func(s *expr.Scanner) Statement { return If{Condition: s.Expr()} })
	case "while":
		always := len(w.rest) == 1 && slices.Contains([]string{"true", "(true)", "1"}, w.peek())
		return w.scan(func(s *expr.Scanner) Statement { return While{Condition: s.Expr(), Endless: always} })
	case "for":
		return w.scan(parseFor)
	}
	return parseRepeat(w)
}

func parseFor(s *expr.Scanner) Statement {
	loop := For{Name: s.Name()}
	s.Expect("from")
	loop.From = s.Expr()
	s.Expect("to")
	if loop.To = s.Expr(); s.Accept("step") {
		loop.Step = s.Expr()
	}
	return loop
}

func parseRepeat(w *Words) (repeat Repeat) {
	w.usage = []string{"repeat COUNT|forever"}
	if w.accept("forever") {
		return repeat
	}
	var err error
	if word := w.next("a count"); computed(word) {
		repeat.Times, err = expr.Parse(word)
		w.check(err)
	} else if repeat.Count, err = strconv.Atoi(word); err != nil || repeat.Count < 1 {
		w.failf(`repeat takes a whole number from 1, or "forever", not %q`, word)
	}
	w.accept("times")
	return repeat
}

func (p *parser) otherwise(line Line, w *Words) {
	w.usage = []string{"else", "else if CONDITION"}
	b := &p.blocks[len(p.blocks)-1]
	branch, isIf := b.header.Statement.(If)
	switch {
	case !isIf:
		w.failf(`this "else" has no "if"`)
		return
	case b.inElse:
		w.failf(`the "if" on line %d has had its "else"`, b.header.Number)
		return
	}
	branch.Then, b.lines, b.inElse = b.lines, nil, true
	if b.header.Statement = branch; !w.accept("if") {
		return
	}
	if len(p.blocks) > maxBranches {
		w.failf(`an "if" may have at most %d branches`, maxBranches)
	}
	line.Statement = parseHeader("if", w)
	p.blocks = append(p.blocks, block{word: "if", header: line, chained: true})
}

func (p *parser) end(w *Words) {
	w.usage = []string{"end"}
	if len(p.blocks) == 1 {
		w.failf(`this "end" has no "repeat", "if", "while" or "for"`)
		return
	}
	w.accept(p.blocks[len(p.blocks)-1].word)
	p.depth--
	for chained := true; chained; {
		b := p.blocks[len(p.blocks)-1]
		if b.word == "repeat" && len(b.lines) == 0 {
			w.failf(`the "repeat" on line %d has nothing to repeat`, b.header.Number)
		}
		p.blocks, chained = p.blocks[:len(p.blocks)-1], b.chained
		b.header.Statement = b.filled()
		p.add(b.header)
	}
}

// filled is the block's statement with its lines.
func (b *block) filled() Statement {
	switch s := b.header.Statement.(type) {
	case If:
		if b.inElse {
			s.Else = b.lines
		} else {
			s.Then = b.lines
		}
		return s
	case While:
		s.Body, s.Endless = b.lines, s.Endless && !b.left
		return s
	case For:
		s.Body = b.lines
		return s
	case Repeat:
		if s.Count == 0 && s.Times == nil && b.left { // it has an end, so a dry run must not cut it short
			return While{Condition: expr.Constant(expr.Bool(true)), Body: b.lines}
		}
		s.Body = b.lines
		return s
	}
	return nil
}

func (p *parser) jump(jump Jump, line Line, w *Words) {
	line.Statement = jump
	p.add(line)
	for i := range slices.Backward(p.blocks[1:]) {
		if b := &p.blocks[1+i]; b.word != "if" {
			if b.left = b.left || jump != Continue; jump != Return {
				return
			}
		}
	}
	if jump != Return {
		w.failf("%q stands outside any loop", jump)
	}
}
