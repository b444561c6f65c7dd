package script

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"armd/internal/format/text"
	"armd/internal/format/units"
)

// The limits of a script.
const (
	MaxLineLength = 4096    // bytes, not counting the comment
	MaxLines      = 500_000 // commands in one script
	MaxNesting    = 16      // blocks inside one another
	maxBranches   = 1000    // of one "if"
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
		open := p.blocks[len(p.blocks)-1]
		p.fail(open.header.Number, `this %q has no "end"`, open.word)
	}
	return p.blocks[0].lines, p.errors
}

type parser struct {
	grammar  []Form
	blocks   []block // outermost first
	depth    int     // of the blocks, with an "else if" counting for none
	commands int
	errors   []*Error
}

func (p *parser) fail(line int, format string, args ...any) {
	p.errors = append(p.errors, &Error{line, fmt.Sprintf(format, args...)})
}

func (p *parser) add(line Line) {
	if _, fails := line.Statement.(Fail); fails {
		for i := range p.blocks {
			p.blocks[i].left = true
		}
	}
	innermost := &p.blocks[len(p.blocks)-1]
	innermost.lines = append(innermost.lines, line)
}

func (p *parser) read(number int, raw string) {
	code := clean(raw)
	if code == "" {
		return
	}
	p.commands++
	if len(code) > MaxLineLength {
		p.fail(number, "the line is longer than %d bytes", MaxLineLength)
		return
	}
	line := Line{Number: number, Text: code}
	code, line.Background = strings.CutSuffix(code, "&")
	w := split(unspaced.ReplaceAllString(code, "$1 $2"))
	line.Try = w.accept("try")
	if word := w.peek(); !line.Try && !line.Background && slices.Contains(structure, word) {
		w.accept(word)
		p.readStructure(word, line, w)
	} else {
		line.Statement = p.parseCommand(w, line.Try)
		p.add(line)
	}
	if w.finish(); w.err != nil {
		p.fail(number, "%v", w.err)
	}
}

var (
	// unspaced finds a command that runs into a parenthesis or a text, as in "if(a)".
	unspaced = regexp.MustCompile(`^([A-Za-z]+|(?i:else\s+if))([("])`)
	// quoted finds a text, which may have typographic quotation marks, or else a comment.
	quoted = regexp.MustCompile(`"([^"]*)"|[“”„]([^"“”]*)["“”]|#`)
)

// clean takes off a line's comment, and makes all but its texts plain.
func clean(raw string) string {
	var parts []string
	for strings.ContainsAny(raw, `#"“”„`) {
		at := quoted.FindStringSubmatchIndex(raw)
		if at == nil {
			break
		}
		if raw[at[0]] == '#' {
			raw = raw[:at[0]]
			break
		}
		parts = append(parts, units.Plain(raw[:at[0]]), `"`+raw[max(at[2], at[4]):max(at[3], at[5])]+`"`)
		raw = raw[at[1]:]
	}
	parts = slices.DeleteFunc(append(parts, units.Plain(raw)), func(part string) bool { return part == "" })
	return strings.Join(parts, " ")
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
		words := w.tail()
		statement := command.Parse(w)
		if w.finish(); w.err != nil {
			statement, w.err = postpone(command, words, w.err)
			w.rest = nil
		}
		if try && w.err != nil {
			statement, w.err = Malformed{w.err}, nil
		}
		return statement
	}
	if slices.Contains(structure, name) {
		w.failf(`%q takes neither "try" nor "&"`, name)
	}
	names := append([]string{"try"}, structure...)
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
