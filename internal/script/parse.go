package script

import (
	"fmt"
	"strconv"
	"strings"

	"armd/internal/format/text"
	"armd/internal/format/units"
)

// The limits of a script.
const (
	MaxLineLength = 4096    // bytes, not counting the comment
	MaxLines      = 500_000 // commands in one script
	MaxNesting    = 16      // repeat blocks inside one another
	maxErrors     = 20      // reported for one script
)

// Error is a line that cannot be read.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

// Parse reads a script. It returns the first errors in the order of their lines,
// and lines that may be run only if there are none.
func Parse(source string, grammar []Form) ([]Line, []*Error) {
	source, err := text.Decode([]byte(source))
	if err != nil {
		return nil, []*Error{{1, err.Error()}}
	}
	p := parser{grammar: grammar, blocks: []block{{}}}
	number := 0
	for raw := range strings.Lines(source) {
		number++
		p.read(number, raw)
		if p.commands > MaxLines {
			p.fail(number, "a script may hold at most %d commands: split it into programs", MaxLines)
			return nil, p.errors
		}
		if len(p.errors) == maxErrors {
			return nil, p.errors
		}
	}
	if len(p.blocks) > 1 && len(p.errors) == 0 {
		p.fail(p.blocks[len(p.blocks)-1].header.Number, `this "repeat" has no "end"`)
	}
	return p.blocks[0].lines, p.errors
}

// A block is the script itself, or a repeat whose end has not come yet.
type block struct {
	header Line
	count  int
	lines  []Line
}

type parser struct {
	grammar  []Form
	blocks   []block // outermost first
	commands int
	errors   []*Error
}

func (p *parser) fail(line int, format string, args ...any) {
	p.errors = append(p.errors, &Error{line, fmt.Sprintf(format, args...)})
}

func (p *parser) add(line Line) {
	innermost := &p.blocks[len(p.blocks)-1]
	innermost.lines = append(innermost.lines, line)
}

func (p *parser) read(number int, raw string) {
	code, _, _ := strings.Cut(raw, "#")
	if code = units.Plain(code); code == "" {
		return
	}
	p.commands++
	if len(code) > MaxLineLength {
		p.fail(number, "the line is longer than %d bytes", MaxLineLength)
		return
	}
	line := Line{Number: number, Text: code}
	code, line.Background = strings.CutSuffix(code, "&")
	w := split(code)
	line.Try = w.accept("try")
	switch {
	case !line.Try && !line.Background && w.accept("repeat"):
		p.open(line, w)
	case !line.Try && !line.Background && w.accept("end"):
		p.close(w)
	default:
		line.Statement = p.parseCommand(w, line.Try)
		p.add(line)
	}
	if w.finish(); w.err != nil {
		p.fail(number, "%v", w.err)
	}
}

func (p *parser) open(header Line, w *Words) {
	w.usage = []string{"repeat COUNT|forever"}
	count := 0
	if !w.accept("forever") {
		word := w.next("a count")
		var err error
		if count, err = strconv.Atoi(word); err != nil || count < 1 {
			w.failf(`repeat takes a whole number from 1, or "forever", not %q`, word)
		}
		w.accept("times")
	}
	if len(p.blocks) > MaxNesting {
		w.failf("repeat blocks may be nested at most %d deep", MaxNesting)
	}
	p.blocks = append(p.blocks, block{header: header, count: count})
}

func (p *parser) close(w *Words) {
	w.usage = []string{"end"}
	w.accept("repeat")
	if len(p.blocks) == 1 {
		w.failf(`this "end" has no "repeat"`)
		return
	}
	closed := p.blocks[len(p.blocks)-1]
	p.blocks = p.blocks[:len(p.blocks)-1]
	if len(closed.lines) == 0 {
		w.failf(`the "repeat" on line %d has nothing to repeat`, closed.header.Number)
	}
	closed.header.Statement = Repeat{closed.count, closed.lines}
	p.add(closed.header)
}

// parseCommand reads one command. Under "try", bad arguments are a refusal like any
// other, and so wait until the line runs; an unknown command never does.
func (p *parser) parseCommand(w *Words, try bool) Statement {
	word := w.next("a command")
	name := strings.ToLower(word)
	if name == "call" {
		name = "play"
	}
	for i := range p.grammar {
		command := &p.grammar[i]
		if command.Name != name {
			continue
		}
		w.usage = command.Usage
		statement := command.Parse(w)
		if w.finish(); try && w.err != nil {
			statement, w.err, w.rest = Malformed{w.err}, nil, nil
		}
		return statement
	}
	if name == "repeat" || name == "end" {
		w.failf(`%q takes neither "try" nor "&"`, name)
	}
	names := []string{"try", "repeat", "end"}
	for _, command := range p.grammar {
		names = append(names, command.Name)
	}
	w.failf("unknown command %.40q; %s", word, text.Suggest(word, names))
	return nil
}

// FirstWord gives a line's command in lower case, after any "try".
func FirstWord(line string) string {
	w := split(units.Plain(line))
	w.accept("try")
	return w.peek()
}
