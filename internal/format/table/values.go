package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"armd/internal/format/text"
	"armd/internal/format/units"
)

// String reads text.
func (t *Table) String(key, fallback string) string {
	return typed(t, key, fallback, "text in quotes")
}

// Bool reads true or false.
func (t *Table) Bool(key string, fallback bool) bool {
	return typed(t, key, fallback, "true or false, without quotes")
}

// List reads an array, whose elements are as Value describes.
func (t *Table) List(key string) []any {
	return typed[[]any](t, key, nil, "a list in [brackets]")
}

func typed[T any](t *Table, key string, fallback T, wanted string) T {
	if value, ok := t.Value(key).(T); ok {
		return value
	}
	if t.Has(key) {
		t.Errorf(key, "%s must be %s", key, wanted)
	}
	return fallback
}

// Strings reads a list of texts.
func (t *Table) Strings(key string) []string {
	var texts []string
	for _, element := range t.List(key) {
		s, ok := element.(string)
		if !ok {
			t.Errorf(key, "each element of %s must be text in quotes", key)
		}
		texts = append(texts, s)
	}
	return texts
}

// Choice reads one of the given words, in any letter case, and returns it as given here.
func (t *Table) Choice(key, fallback string, choices ...string) string {
	if !t.Has(key) {
		return fallback
	}
	word := units.Plain(t.String(key, fallback))
	i := slices.IndexFunc(choices, func(choice string) bool { return strings.EqualFold(choice, word) })
	if i < 0 {
		t.Errorf(key, "unknown %s %.60q; %s", key, word, text.Suggest(word, choices))
		return fallback
	}
	return choices[i]
}

// Int reads a whole number from lowest to highest.
func (t *Table) Int(key string, fallback, lowest, highest int) int {
	if !t.Has(key) {
		return fallback
	}
	value, ok := t.Value(key).(int64)
	if float, isFloat := t.Value(key).(float64); isFloat && float == math.Trunc(float) && math.Abs(float) < 1<<53 {
		value, ok = int64(float), true
	}
	if word, quoted := t.Value(key).(string); quoted && text.IsNumber(word) {
		t.Errorf(key, "%s is a number in quotes: write %[1]s = %s", key, strings.TrimSpace(word))
		return fallback
	}
	if !ok || value < int64(lowest) || value > int64(highest) {
		t.Errorf(key, "%s must be a whole number from %d to %d", key, lowest, highest)
		return fallback
	}
	return int(value)
}

// Quantity reads a bare SI number, or text with a unit, as SI. It is always finite.
// units.Number reads a number that has no unit.
func (t *Table) Quantity(key string, kind units.Kind, fallback float64) float64 {
	if !t.Has(key) {
		return fallback
	}
	value, err := t.Typed(key).As(kind)
	if !t.Check(key, err) {
		return fallback
	}
	return value
}

// Between is Quantity for a value that must lie from lowest to highest.
func (t *Table) Between(key string, kind units.Kind, fallback, lowest, highest float64) float64 {
	value := t.Quantity(key, kind, fallback)
	if t.Has(key) && (value < lowest || value > highest) {
		t.Errorf(key, "%s is %s, but must be from %s to %s", key,
			units.Spell(value, kind), units.Spell(lowest, kind), units.Spell(highest, kind))
		return fallback
	}
	return value
}

// Duration reads a time from shortest to longest.
func (t *Table) Duration(key string, fallback, shortest, longest time.Duration) time.Duration {
	seconds := t.Between(key, units.Time, fallback.Seconds(), shortest.Seconds(), longest.Seconds())
	return time.Duration(math.Round(seconds * float64(time.Second)))
}

// Typed reads a quantity of any kind. It is a bare zero when absent.
func (t *Table) Typed(key string) units.Quantity {
	if !t.Has(key) {
		return units.Bare(0)
	}
	q, err := QuantityOf(t.Value(key))
	t.Check(key, err)
	return q
}

// TypedList reads a list of quantities of any kind: an array, or one text with spaces
// between the values. It is nil when absent.
func (t *Table) TypedList(key string) []units.Quantity {
	var elements []any
	if words, ok := t.Value(key).(string); ok {
		for word := range strings.FieldsSeq(words) {
			if elements = append(elements, word); len(elements) > maxItems {
				t.Errorf(key, "%s has more than %d values", key, maxItems)
				return nil
			}
		}
	} else {
		elements = t.List(key)
	}
	var list []units.Quantity
	for _, element := range elements {
		q, err := QuantityOf(element)
		t.Check(key, err)
		list = append(list, q)
	}
	return list
}

// Quantities reads a list of exactly count quantities of one kind. They are zeros when absent.
func (t *Table) Quantities(key string, kind units.Kind, count int) []float64 {
	values, list := make([]float64, count), t.TypedList(key)
	if t.Has(key) && len(list) != count {
		t.Errorf(key, "%s needs %d values, but has %d", key, count, len(list))
		return values
	}
	for i, q := range list {
		var err error
		values[i], err = q.As(kind)
		t.Check(key, err)
	}
	return values
}

// Check records err, if there is one, as a problem with the key. It reports whether all is well.
func (t *Table) Check(key string, err error) bool {
	if err != nil {
		t.Errorf(key, "%s: %w", key, err)
	}
	return err == nil
}

// QuantityOf reads one of the values that Value and List give.
func QuantityOf(value any) (units.Quantity, error) {
	switch v := value.(type) {
	case int64:
		return units.Bare(float64(v)), nil
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return units.Bare(0), fmt.Errorf("%s is not a finite number", strconv.FormatFloat(v, 'g', -1, 64))
		}
		return units.Bare(v), nil
	case string:
		return units.Read(v)
	}
	return units.Bare(0), fmt.Errorf("a number is needed, bare or in quotes with its unit, such as %q", "425mm")
}
