package table

import (
	"strconv"
	"strings"

	"armd/internal/format/text"
)

// The decoder's time and memory grow faster than its input, so files far beyond any
// real one are refused before it sees them.
const (
	maxDepth = 16     // of nested tables, arrays and dotted keys
	maxItems = 20_000 // keys and values
)

// A place is the line of a key, with the places of the keys or elements under it. The
// TOML library keeps one position for each key name, and so cannot tell one [[joint]]
// from the next.
type place struct {
	line     int
	children map[string]*place // an array's elements are "0", "1", …
	entries  int               // how many [[headers]] have named it
}

func (p *place) child(key string, line int) *place {
	if p.children == nil {
		p.children = map[string]*place{}
	}
	if p.children[key] == nil {
		p.children[key] = &place{line: line}
	}
	return p.children[key]
}

// A locator skims TOML for the lines of its keys. It judges nothing but size: what it
// makes of bad syntax does not matter, because the decoder then refuses the file.
type locator struct {
	rest           string
	line           int
	items, deepest int
}

func locate(name, content string) (*place, error) {
	l, top := &locator{rest: content, line: 1}, &place{}
	for section := top; l.more(); {
		if l.take("[") {
			section = l.header(top)
		} else {
			l.assignment(section, 0)
		}
	}
	switch {
	case l.deepest > maxDepth:
		return nil, text.Errorf(name, l.line, "values are nested more than %d deep", maxDepth)
	case l.items > maxItems:
		return nil, text.Errorf(name, l.line, "the file has more than %d keys and values", maxItems)
	}
	return top, nil
}

func (l *locator) header(top *place) *place {
	isEntry := l.take("[")
	at := l.key(top, 0)
	if isEntry {
		l.take("]")
		at.entries++
		at = at.child(strconv.Itoa(at.entries-1), l.line)
	}
	l.take("]")
	return at
}

func (l *locator) assignment(table *place, depth int) {
	at := l.key(table, depth)
	if l.take("=") {
		l.value(at, depth)
	}
}

// key follows a dotted key. A name on the way that is a list of tables means its latest entry.
func (l *locator) key(at *place, depth int) *place {
	for l.more() {
		l.deepest = max(l.deepest, depth)
		at = at.child(l.word(" \t\n.=]"), l.line)
		l.rest = strings.TrimLeft(l.rest, " \t")
		if !l.take(".") {
			break
		}
		if at.entries > 0 {
			at = at.child(strconv.Itoa(at.entries-1), l.line)
		}
		depth++
	}
	return at
}

func (l *locator) value(at *place, depth int) {
	l.deepest = max(l.deepest, depth)
	switch {
	case !l.more():
	case l.take("{"):
		for l.more() && !l.take("}") {
			if !l.take(",") {
				l.assignment(at, depth+1)
			}
		}
	case l.take("["):
		for i := 0; l.more() && !l.take("]"); {
			if !l.take(",") {
				l.value(at.child(strconv.Itoa(i), l.line), depth+1)
				i++
			}
		}
	default:
		l.word(",]}#\n")
	}
}

// word consumes a quoted string, or else at least one byte and all up to a delimiter.
func (l *locator) word(delimiters string) string {
	l.items++
	for _, quote := range []string{`"""`, `'''`, `"`, `'`} {
		if l.take(quote) {
			return l.quoted(quote)
		}
	}
	if end := strings.IndexAny(l.rest[1:], delimiters); end >= 0 {
		return l.advance(1 + end)
	}
	return l.advance(len(l.rest))
}

func (l *locator) quoted(quote string) string {
	end := 0
	for ; end < len(l.rest) && !strings.HasPrefix(l.rest[end:], quote); end++ {
		if l.rest[end] == '\\' && quote[0] == '"' {
			end++
		}
	}
	word := l.advance(min(end, len(l.rest)))
	l.rest = strings.TrimLeft(l.rest, quote[:1])
	return word
}

// more skips spaces and comments, and reports whether there is more to read within the limits.
func (l *locator) more() bool {
	for {
		l.advance(len(l.rest) - len(strings.TrimLeft(l.rest, " \t\n")))
		if !l.take("#") {
			return l.rest != "" && l.deepest <= maxDepth && l.items <= maxItems
		}
		_, l.rest, _ = strings.Cut(l.rest, "\n")
		l.line++
	}
}

func (l *locator) take(prefix string) (found bool) {
	l.rest, found = strings.CutPrefix(l.rest, prefix)
	return found
}

func (l *locator) advance(n int) string {
	passed := l.rest[:n]
	l.rest, l.line = l.rest[n:], l.line+strings.Count(passed, "\n")
	return passed
}
