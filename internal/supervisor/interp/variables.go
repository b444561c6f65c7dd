package interp

import (
	"errors"
	"maps"
	"slices"
	"sync"

	"armd/internal/api"
	"armd/internal/format/text"
	"armd/internal/script/expr"
	"armd/internal/supervisor/store"
)

// maxVariables bounds the status, which lists them all.
const maxVariables = 500

// variables holds those of the cell, which all scripts and programs share. It has locks of its own.
type variables struct {
	stored  *store.Shelf[expr.Value]
	writing sync.Mutex // held while a file is written, and taken before mu

	mu      sync.Mutex
	byName  map[string]variable
	changes uint64
	listed  []api.Variable // nil when out of date
}

type variable struct {
	value expr.Value
	kept  bool
}

// newVariables reads those that are kept. One whose file is damaged fails the "keep" that names it.
func newVariables(stored *store.Shelf[expr.Value]) *variables {
	v := &variables{stored: stored, byName: map[string]variable{}}
	entries, _ := stored.List()
	for _, entry := range entries {
		if entry.Err == nil {
			v.byName[entry.Name] = variable{entry.Value, true}
		}
	}
	return v
}

func (v *variables) get(name string) (variable, bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	found, exists := v.byName[name]
	return found, exists
}

func (v *variables) isKept(name string) bool {
	found, _ := v.get(name)
	return found.kept
}

// revision counts the changes of any value.
func (v *variables) revision() uint64 {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.changes
}

// missing words a name that no variable has. Others are names that are about to exist.
func (v *variables) missing(name string, others map[string]expr.Value) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	names := slices.AppendSeq(slices.Collect(maps.Keys(v.byName)), maps.Keys(others))
	slices.Sort(names)
	if nearest, near := text.Nearest(name, names); near && len(name) > 2 {
		return api.Errorf(api.CodeNotFound, "there is no variable named %q; did you mean %q?", name, nearest)
	}
	return api.Errorf(api.CodeNotFound, `there is no variable named %q: give it a value with "set" first`, name)
}

// room refuses one variable too many.
func (v *variables) room(name string) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if _, exists := v.byName[name]; !exists && len(v.byName) >= maxVariables {
		return api.Errorf(api.CodeRefused, `a cell holds at most %d variables: remove some with "variable delete"`, maxVariables)
	}
	return nil
}

// put changes memory alone.
func (v *variables) put(name string, value expr.Value, keep bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	old, exists := v.byName[name]
	if now := (variable{value, keep || old.kept}); !exists || now != old {
		v.byName[name], v.listed = now, nil
		v.changes++
	}
}

// store sets a kept variable, on disk first.
func (v *variables) store(name string, value expr.Value) error {
	v.writing.Lock()
	defer v.writing.Unlock()
	if old, _ := v.get(name); old == (variable{value, true}) {
		return nil
	}
	err := v.stored.Put(name, value)
	if err == nil {
		v.put(name, value, true)
	}
	return err
}

// keep takes a variable's value from the disk, and stores the initial one if there is none.
func (v *variables) keep(name string, initial expr.Value) error {
	v.writing.Lock()
	defer v.writing.Unlock()
	value, err := v.stored.Get(name)
	if errors.Is(err, store.ErrNotFound) {
		value, err = initial, v.stored.Put(name, initial)
	}
	if err == nil {
		v.put(name, value, true)
	}
	return err
}

func (v *variables) delete(name string) error {
	v.writing.Lock()
	defer v.writing.Unlock()
	_, exists := v.get(name)
	switch err := v.stored.Delete(name); {
	case errors.Is(err, store.ErrNotFound) && !exists:
		return v.missing(name, nil)
	case err != nil && !errors.Is(err, store.ErrNotFound):
		return err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	delete(v.byName, name)
	v.listed = nil
	return nil
}

// list describes them in the order of their names. The result must not be changed.
func (v *variables) list() []api.Variable {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.listed == nil {
		v.listed = make([]api.Variable, 0, len(v.byName))
		for _, name := range slices.Sorted(maps.Keys(v.byName)) {
			value, kept := v.byName[name].value, v.byName[name].kept
			v.listed = append(v.listed, api.Variable{Name: name, Value: value.SI, Unit: value.Dimension.String(), Text: value.String(), Kept: kept})
		}
	}
	return v.listed
}
