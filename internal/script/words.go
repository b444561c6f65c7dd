package script

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/script/expr"
)

// Words is what is left to read of one line. The first error sticks, and what is read
// after it is meaningless, so a command's parser need not check each step.
type Words struct {
	source  string
	count   int // of the words in source
	rest    []string
	usage   []string
	binding *binding // nil until the line runs
	err     error
}

var spacedEquals = regexp.MustCompile(`\s*=\s*`)

// split cuts a line into words, keeping "speed = 50 mm/s" together as one.
func split(line string) *Words {
	w := splitApart(line)
	words := w.rest
	w.rest = words[:0]
	for _, word := range words {
		if last := len(w.rest) - 1; last >= 0 && endsInNumber(w.rest[last]) && units.IsUnit(word) {
			w.rest[last] += word
			continue
		}
		w.rest = append(w.rest, word)
	}
	w.count = len(w.rest)
	return w
}

// splitApart leaves a number and a unit after it as two words. All within parentheses is one word.
func splitApart(line string) *Words {
	w := &Words{source: line}
	if strings.Contains(line, "=") {
		line = spacedEquals.ReplaceAllString(line, "=")
	}
	depth := 0
	for word := range strings.FieldsSeq(line) {
		if depth > 0 {
			w.rest[len(w.rest)-1] += " " + word
		} else {
			w.rest = append(w.rest, word)
		}
		depth = max(0, depth+strings.Count(word, "(")-strings.Count(word, ")"))
	}
	w.count = len(w.rest)
	return w
}

// tail gives the rest of the line as it was typed. Only keywords may have been taken before.
func (w *Words) tail() string {
	rest := w.source
	for range w.count - len(w.rest) {
		rest = strings.TrimLeftFunc(strings.TrimSpace(rest), func(r rune) bool { return !unicode.IsSpace(r) })
	}
	return rest
}

// scan takes the rest of the line, for a statement that holds expressions without parentheses.
func (w *Words) scan(read func(*expr.Scanner) Statement) Statement {
	s := expr.NewScanner(w.tail())
	statement := read(s)
	w.check(s.Finish())
	w.rest = nil
	return statement
}

// isOption reports a KEY=VALUE, as opposed to a comparison in parentheses.
func isOption(word string) bool {
	key, _, found := strings.Cut(word, "=")
	return found && !strings.Contains(key, "(")
}

func endsInNumber(word string) bool {
	value := word[strings.IndexByte(word, '=')+1:]
	return value != "" && strings.Trim(value, "+-.,0123456789") == ""
}

// numeric reports whether a word is meant as a number, however badly it is written.
func numeric(word string) bool {
	word = strings.ToLower(word)
	return word != "" && strings.IndexByte("+-.,0123456789(", word[0]) >= 0 || text.StartsWithPi(word)
}

func (w *Words) check(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *Words) failf(format string, args ...any) { w.check(fmt.Errorf(format, args...)) }

// misuse fails and shows the command's forms.
func (w *Words) misuse(format string, args ...any) {
	if len(w.usage) == 0 {
		w.failf(format, args...)
	}
	w.failf("%s; write %s", fmt.Sprintf(format, args...), strings.Join(w.usage, ", or "))
}

func (w *Words) more() bool { return w.err == nil && len(w.rest) > 0 }

// peek gives the next word in lower case, or "" at the end.
func (w *Words) peek() string {
	if !w.more() {
		return ""
	}
	return strings.ToLower(w.rest[0])
}

// next takes a word as it was typed.
func (w *Words) next(what string) string {
	if !w.more() {
		w.misuse("%s is missing", what)
		return ""
	}
	word := w.rest[0]
	w.rest = w.rest[1:]
	return word
}

// accept takes the next word if it is this keyword.
func (w *Words) accept(keyword string) bool {
	found := w.peek() == keyword
	if found {
		w.rest = w.rest[1:]
	}
	return found
}

// choose takes one of some keywords, and returns its index.
func (w *Words) choose(what string, keywords ...string) int {
	if !w.more() {
		w.failf("the %s is missing; choose from %s", what, strings.Join(keywords, ", "))
		return 0
	}
	word := w.next(what)
	index := slices.Index(keywords, strings.ToLower(word))
	if index < 0 {
		w.failf("unknown %s %.40q; %s", what, word, text.Suggest(word, keywords))
	}
	return max(index, 0)
}

func (w *Words) onOff() bool { return w.choose("level", "off", "on") == 1 }

// name takes the name of a stored thing.
func (w *Words) name(kind Kind) string {
	name := w.next("the " + string(kind) + "'s name")
	w.check(CheckName(kind, name))
	return name
}

// numbers takes words for as long as they are meant as numbers.
func (w *Words) numbers() []units.Quantity {
	var values []units.Quantity
	for numeric(w.peek()) || computed(w.peek()) {
		values = append(values, w.quantity(w.next("a number")))
	}
	return values
}

func (w *Words) quantity(word string) units.Quantity {
	if computed(word) {
		return w.computedQuantity(word)
	}
	if strings.HasSuffix(word, ",") || strings.Count(word, ",") > 1 {
		w.failf("%.40q has a comma: separate values by spaces, and write decimals with a point", word)
	}
	q, err := units.Read(word)
	w.check(err)
	return q
}

// value reads a quantity whose unit may be left out.
func (w *Words) value(word string, kind units.Kind) float64 {
	value, err := w.quantity(word).As(kind)
	w.check(err)
	return value
}

// measure reads a quantity that must have its unit.
func (w *Words) measure(word string, kind units.Kind) float64 {
	value, err := w.withUnit(word, kind).WithUnit(kind)
	w.check(err)
	return value
}

// longestTime keeps times well inside what a count of nanoseconds can hold.
const longestTime = 365 * 24 * 3600

func (w *Words) duration(word string) float64 {
	seconds := w.value(word, units.Time)
	if seconds < 0 || seconds > longestTime {
		w.failf("%s is not a time from zero to a year", word)
	}
	return seconds
}

// options takes the trailing KEY=VALUE words, each key at most once.
func (w *Words) options(set func(key, value string), keys ...string) {
	var seen []string
	for isOption(w.peek()) {
		key, value, _ := strings.Cut(w.next("an option"), "=")
		key = strings.ToLower(key)
		switch {
		case !slices.Contains(keys, key):
			w.failf("unknown option %.40q; %s", key, text.Suggest(key, keys))
		case slices.Contains(seen, key):
			w.failf("%s= is given twice", key)
		case value == "":
			w.failf("%s= has no value", key)
		default:
			set(key, value)
		}
		seen = append(seen, key)
	}
}

// finish fails if words are left over.
func (w *Words) finish() {
	if w.more() {
		w.misuse("%.40q is not expected here", w.rest[0])
	}
}
