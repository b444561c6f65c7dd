package script

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"armd/internal/format/units"
	"armd/internal/script/expr"
)

// Computed stands for a line that has a variable or an expression among its values. Its own
// parser reads it each time that it runs, so those pass the same checks as typed values.
type Computed struct {
	Command string
	form    *Form
	words   string // all after the command
}

// ErrUnknown is the error of a line whose values cannot be known yet.
var ErrUnknown = errors.New("its values are not known yet")

var computedWord = regexp.MustCompile(`^[-+]?(?:(` + expr.NamePattern + `)|(?:` + expr.NamePattern + `)?\(.*)$`)

// computed reports a word that is a variable's name, a call or an expression in parentheses.
func computed(word string) bool {
	if word == "" || word[0] >= '0' && word[0] <= '9' {
		return false
	}
	match := computedWord.FindStringSubmatch(word)
	return match != nil && (match[1] == "" || expr.CheckName(match[1]) == nil)
}

// A binding gives a line's computed words their values.
type binding struct {
	env     expr.Env
	standIn float64  // for a value of which only the dimension is known; zero for none
	used    []string // what each word came to, for an error
}

// Bind gives the statement that the line stands for now.
func (c Computed) Bind(env expr.Env) (Statement, error) { return c.Sample(env, 0) }

// Sample is Bind with a number, in SI units, in place of each value that is not known yet.
func (c Computed) Sample(env expr.Env, standIn float64) (Statement, error) {
	var first error
	// In "0 h", h is a unit, unless the line makes sense only with a variable of that name.
	for _, w := range []*Words{split(c.words), splitApart(c.words)} {
		w.usage, w.binding = c.form.Usage, &binding{env: env, standIn: standIn}
		statement := c.form.Parse(w)
		if w.finish(); w.err == nil || errors.Is(w.err, ErrUnknown) {
			return statement, w.err
		}
		if used := w.binding.used; len(used) > 0 {
			w.err = fmt.Errorf("%w; here %s", w.err, strings.Join(used, ", and "))
		}
		first = cmp.Or(first, w.err)
	}
	return nil, first
}

// postpone makes a Computed of a line that cannot be read without its variables.
func postpone(form *Form, words string, err error) (Statement, error) {
	apart := splitApart(words)
	if !errors.Is(err, ErrUnknown) {
		again := *apart
		if form.Parse(&again); !errors.Is(again.err, ErrUnknown) {
			return nil, err
		}
	}
	for _, word := range apart.rest {
		if _, value, found := strings.Cut(word, "="); found && isOption(word) {
			word = value
		}
		if _, err := expr.Parse(word); computed(word) && err != nil {
			return nil, fmt.Errorf("in %.60s: %w", word, err)
		}
	}
	return Computed{form.Name, form, words}, nil
}

// evaluate gives the value of a computed word.
func (w *Words) evaluate(word string) (value expr.Value) {
	b := w.binding
	if b == nil || w.err != nil {
		w.check(ErrUnknown)
		return value
	}
	e, err := expr.Parse(word)
	if err == nil {
		value, err = e(b.env)
	}
	switch w.check(err); {
	case err != nil:
	case value.Knowledge == expr.Known:
		b.used = append(b.used, fmt.Sprintf("%s is %v", word, value))
	case value.Knowledge == expr.Untyped || b.standIn == 0:
		w.check(ErrUnknown)
	default:
		value.SI = b.standIn
	}
	return value
}

func (w *Words) computedQuantity(word string) units.Quantity {
	value := w.evaluate(word)
	kind, typable := value.Kind()
	switch {
	case !typable:
		w.failf("%s is %s, which no line takes", word, value.Describe())
	case kind == units.Number && value.Knowledge == expr.Known:
		word = value.String() // so that advice on its unit can be followed
	}
	return units.Named(word, value.SI, kind)
}

// withUnit takes a quantity that must have its unit. A typed one that has none gets other advice, later on.
func (w *Words) withUnit(word string, kind units.Kind) units.Quantity {
	q := w.quantity(word)
	if computed(word) && q.Kind == units.Number {
		w.failf("%[1]s is a plain number, but it needs a unit here, as in (%[1]s * 1%[2]s)", word, strings.TrimPrefix(units.Spell(0, kind), "0"))
	}
	return q
}
