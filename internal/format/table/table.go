// Package table reads TOML files into settings, with errors that give file and line.
//
// A reader asks a Table for each key that it knows, giving the value to use when the key
// is absent. Problems are remembered rather than returned, so readers are straight-line
// code, and Err reports the first. A key that no reader asked for is a typo, and an error.
package table

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"armd/internal/format/text"
)

// Table is a TOML table: a whole file, a [section], one [[entry]] or an inline table.
type Table struct {
	file   *file
	place  *place
	values map[string]any // nil when the file does not have this table
	asked  []string       // the keys that readers know
}

// file is what the tables of one file share.
type file struct {
	name   string
	tables map[*place]*Table
	order  []*Table
	err    error
}

func (f *file) table(at *place, values map[string]any) *Table {
	if f.tables[at] == nil {
		f.tables[at] = &Table{file: f, place: at, values: values}
		f.order = append(f.order, f.tables[at])
	}
	return f.tables[at]
}

// File is the name of the file that holds the table.
func (t *Table) File() string { return t.file.name }

// Present reports whether the file has this table.
func (t *Table) Present() bool { return t.values != nil }

// Has reports whether the key is given, and makes it a known key.
func (t *Table) Has(key string) bool { return t.Value(key) != nil }

// Value is the key's value as decoded, or nil, for keys that take several forms: a string,
// int64, float64, bool, []any or map[string]any.
func (t *Table) Value(key string) any {
	if !slices.Contains(t.asked, key) {
		t.asked = append(t.asked, key)
	}
	return t.values[key]
}

// Require records an error for each of the keys that is absent.
func (t *Table) Require(keys ...string) {
	for _, key := range keys {
		if !t.Has(key) {
			t.Errorf("", "%q is missing", key)
		}
	}
}

// Table is the sub-table under key. When that is absent it is empty, and gives every fallback.
func (t *Table) Table(key string) *Table {
	values, ok := t.Value(key).(map[string]any)
	if !ok && t.Has(key) {
		t.Errorf(key, "%s must be one table, written [%[1]s] or { key = value }", key)
	}
	return t.file.table(t.place.child(key, t.place.line), values)
}

// Tables lists the [[key]] entries in the order of the file.
func (t *Table) Tables(key string) []*Table {
	entries, ok := t.Value(key).([]map[string]any)
	if inline, isList := t.Value(key).([]any); isList {
		ok = true
		for _, element := range inline {
			entry, isTable := element.(map[string]any)
			entries, ok = append(entries, entry), ok && isTable
		}
	}
	if !ok && t.Has(key) {
		t.Errorf(key, "%s must be a list of tables, each headed [[%[1]s]]", key)
		return nil
	}
	list, tables := t.place.child(key, t.place.line), make([]*Table, len(entries))
	for i, entry := range entries {
		tables[i] = t.file.table(list.child(strconv.Itoa(i), list.line), entry)
	}
	return tables
}

// Keys lists the keys in the order of the file, for tables whose keys are the user's names.
func (t *Table) Keys() []string {
	keys := slices.Sorted(maps.Keys(t.values))
	slices.SortStableFunc(keys, func(a, b string) int { return t.Line(a) - t.Line(b) })
	return keys
}

// Line is where the key stands, or where the table begins if the key is absent or "".
func (t *Table) Line(key string) int {
	if at := t.place.children[key]; at != nil {
		return at.line
	}
	return t.place.line
}

// Errorf records a problem at Line(key), unless the file has one already.
func (t *Table) Errorf(key, format string, args ...any) {
	if t.file.err == nil {
		t.file.err = text.Errorf(t.file.name, t.Line(key), format, args...)
	}
}

// Failed reports whether a problem has been recorded anywhere in the file. Checks that
// need sound values should be skipped then.
func (t *Table) Failed() bool { return t.file.err != nil }

// Err is the file's verdict, once everything has been read. A misspelt key comes before
// other problems, because it is their likely cause.
func (t *Table) Err() error {
	var unknown error
	for _, table := range t.file.order {
		for _, key := range table.Keys() {
			if slices.Contains(table.asked, key) {
				continue
			}
			if meant, near := text.Nearest(key, table.asked); near && table.values[meant] == nil {
				return table.unknownKey(key, fmt.Sprintf("did you mean %q?", meant))
			}
			if unknown == nil {
				unknown = table.unknownKey(key, table.advice(key))
			}
		}
	}
	if t.file.err != nil {
		return t.file.err
	}
	return unknown
}

func (t *Table) unknownKey(key, advice string) error {
	return text.Errorf(t.file.name, t.Line(key), "unknown key %.60q; %s", key, advice)
}

func (t *Table) advice(key string) string {
	if top := t.file.order[0]; slices.Contains(top.asked, key) && !top.Has(key) {
		return "it belongs at the top of the file, above the first [table]"
	}
	nearest, _ := text.Nearest(key, t.asked)
	return fmt.Sprintf("the nearest known key is %q (known here: %s)", nearest, strings.Join(t.asked, ", "))
}

// Path reads the name of a file, which is relative to the file that holds it. It is "" when absent.
func (t *Table) Path(key string) string {
	path := strings.ReplaceAll(t.String(key, ""), `\`, "/")
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	// Not filepath.Join: it would cancel ".." against a folder that may be a symbolic link.
	folder, _ := filepath.Split(t.file.name)
	return folder + path
}
