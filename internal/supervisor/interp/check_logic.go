package interp

import (
	"cmp"
	"errors"

	"armd/internal/script"
	"armd/internal/script/expr"
)

// The checker goes through every branch once, in the order of the text. It knows the dimension
// of each variable but not its value, which is enough to find a length that is added to an angle.

// A use is the reading of a variable that no line before it has set.
type use struct {
	name string
	at   place
}

// Variable makes a checker the expr.Env of the line in hand.
func (c *checker) Variable(name string) (expr.Value, error) {
	switch s := c.at.Statement.(type) {
	case script.Print, script.Fail:
	case script.Set:
		c.steering[name] = c.steering[name] || name != s.Name
	default:
		c.steering[name] = true
	}
	if value, ok := c.types[name]; ok {
		return value, nil
	}
	if v, ok := c.in.variables.get(name); ok {
		return typeOf(v.value), nil
	}
	if !c.at.Try {
		c.early = append(c.early, use{name, c.at})
	}
	return expr.Value{Knowledge: expr.Untyped}, nil
}

// typeOf forgets a value's size. A plain zero may be the start of a sum of any dimension.
func typeOf(v expr.Value) expr.Value {
	if v == expr.Number(0) || v.Knowledge == expr.Untyped {
		return expr.Value{Knowledge: expr.Untyped}
	}
	v.SI, v.Knowledge = 0, expr.Unknown
	return v
}

// statement checks one line, and the blocks that it holds.
func (c *checker) statement(at place) (err error) {
	c.at = at
	if line, ok := at.Statement.(script.Computed); ok {
		return c.computed(line)
	}
	resolved, err := resolve(at.Statement, c)
	if errors.Is(err, script.ErrUnknown) {
		err = nil
	}
	if entries, splits := resolved.(choice); splits {
		resolved = entries[0]
	}
	return cmp.Or(err, handlerOf(resolved).check(c, resolved))
}

// computed tries a line with a small and a large number in place of each value that is not known.
// It is wrong if it fails with both.
func (c *checker) computed(line script.Computed) (first error) {
	for _, standIn := range []float64{0.01, 1} {
		e := evaluation{}
		var sample script.Statement
		early := len(c.early)
		if sample, e.err = line.Sample(c, standIn); e.err == nil {
			e.err = handlerOf(sample).check(c, sample)
		}
		err := e.result()
		if err == nil || errors.Is(err, script.ErrUnknown) {
			return nil
		}
		first, c.early = cmp.Or(first, err), c.early[:early]
	}
	return first
}

func (c *checker) assign(a assignment) error {
	now := typeOf(a.value)
	if before, ok := c.types[a.name]; ok && c.depth > 0 && before != now && before.Knowledge != expr.Untyped {
		now = expr.Value{Knowledge: expr.Untyped} // it depends on the branch
	}
	c.types[a.name] = now
	return nil
}

func (c *checker) keep(k keeping) error {
	if v, _ := c.in.variables.get(k.name); v.kept {
		k.value = v.value
	}
	return c.assign(assignment(k))
}

func (c *checker) enter(e entry) error {
	if e.sets != nil {
		c.types[e.sets.name] = expr.Value{Dimension: e.sets.value.Dimension, Percent: e.sets.value.Percent, Knowledge: max(e.sets.value.Knowledge, expr.Unknown)}
	} else if block, counts := c.at.Statement.(script.For); counts {
		c.types[block.Name] = expr.Value{Knowledge: expr.Untyped} // it has no pass
	}
	return nil
}

// reportUnset reports the variables that are read, and that no line at all sets.
func (c *checker) reportUnset() {
	reported := map[string]bool{}
	for _, u := range c.early {
		if _, set := c.types[u.name]; !set && !c.opaque && !reported[u.name] && len(c.problems) < maxProblems {
			reported[u.name] = true
			c.report(u.at, c.in.variables.missing(u.name, c.types))
		}
	}
}
