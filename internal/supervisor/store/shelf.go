package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"armd/internal/api"
	"armd/internal/format/text"
	"armd/internal/script"
)

// A Shelf holds the stored things of one kind, by name.
type Shelf[T any] struct {
	store     *Store
	kind      script.Kind
	dir       string
	extension string
	encode    func(T) string
	decode    func(string) (T, error)
}

// An Entry is a stored thing, or the reason why its file cannot be read.
type Entry[T any] struct {
	Name  string
	Value T
	Err   error
}

// problem is a whole sentence that errors.Is still matches with its cause.
type problem struct {
	cause    error
	sentence string
}

func (p *problem) Error() string { return p.sentence }
func (p *problem) Unwrap() error { return p.cause }

func problemf(cause error, format string, args ...any) error {
	return &problem{cause, fmt.Sprintf(format, args...)}
}

func (s *Shelf[T]) file(name string) string { return path.Join(s.dir, name+s.extension) }

// Path is where a thing's file is, for messages.
func (s *Shelf[T]) Path(name string) string { return filepath.Join(s.store.dir, s.file(name)) }

// load reads one file. The caller holds the lock.
func (s *Shelf[T]) load(name string) (value T, err error) {
	if err := script.CheckName(s.kind, name); err != nil {
		return value, problemf(ErrName, "%v", err)
	}
	data, err := s.store.files.read(s.file(name))
	if errors.Is(err, fs.ErrNotExist) {
		return value, ErrNotFound
	}
	var content string
	if err == nil {
		content, err = text.Decode(data)
	}
	if err == nil {
		value, err = s.decode(content)
	}
	if err == nil {
		return value, nil
	}
	placed := &text.Error{Err: err}
	errors.As(err, &placed)
	placed.File = s.Path(name)
	return value, problemf(ErrDamaged, "%v; the damaged file is left as it is: repair it, or move it away", placed)
}

// find is load with a sentence for a name that is not there.
func (s *Shelf[T]) find(name string) (T, error) {
	value, err := s.load(name)
	if errors.Is(err, ErrNotFound) {
		names, _ := s.names()
		err = problemf(ErrNotFound, "there is no %s named %q; %s", s.kind, name, text.Suggest(name, names))
	}
	return value, err
}

func (s *Shelf[T]) names() ([]string, error) {
	files, err := s.store.files.list(s.dir)
	var names []string
	for _, file := range files {
		if name, ok := strings.CutSuffix(file, s.extension); ok && !strings.HasPrefix(name, ".") {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names, err
}

// Get reads one thing.
func (s *Shelf[T]) Get(name string) (T, error) {
	s.store.mu.RLock()
	defer s.store.mu.RUnlock()
	return s.find(name)
}

func (s *Shelf[T]) getOrZero(name string) (T, error) {
	value, err := s.Get(name)
	if errors.Is(err, ErrNotFound) {
		err = nil
	}
	return value, err
}

// List reads every thing, in the order of their names.
func (s *Shelf[T]) List() ([]Entry[T], error) {
	s.store.mu.RLock()
	defer s.store.mu.RUnlock()
	names, err := s.names()
	entries := make([]Entry[T], len(names))
	for i, name := range names {
		entries[i].Name = name
		entries[i].Value, entries[i].Err = s.load(name)
	}
	return entries, err
}

func (s *Shelf[T]) damaged() (problems []error) {
	entries, err := s.List()
	if err != nil {
		problems = append(problems, err)
	}
	for _, entry := range entries {
		if entry.Err != nil {
			problems = append(problems, entry.Err)
		}
	}
	return problems
}

// Put stores a thing, in place of any of that name whose file is sound.
func (s *Shelf[T]) Put(name string, value T) error {
	content, err := s.readable(name, value)
	if err != nil {
		return err
	}
	s.store.mu.Lock()
	defer s.store.mu.Unlock()
	if _, err := s.load(name); err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	return s.changed(name, s.store.files.write(s.file(name), content))
}

// readable encodes a thing, unless the result could not be read back.
func (s *Shelf[T]) readable(name string, value T) ([]byte, error) {
	content := []byte(s.encode(value))
	if len(content) > text.MaxSize {
		return nil, text.ErrTooLarge
	}
	decoded, err := text.Decode(content)
	if err == nil {
		_, err = s.decode(decoded)
	}
	if err != nil {
		return nil, problemf(api.CodeSyntax, "the %s %s is not stored, because armd could not read it back: %v", s.kind, name, err)
	}
	return content, nil
}

// ReplacedDir holds, in the state folder, what mastering or a restore has set aside.
const ReplacedDir = "replaced"

// replace is Put that first sets a copy of any different file aside, be it damaged, and says where.
func (s *Shelf[T]) replace(name string, value T) (kept string, err error) {
	content, err := s.readable(name, value)
	if err != nil {
		return "", err
	}
	s.store.mu.Lock()
	defer s.store.mu.Unlock()
	files := s.store.files
	old, err := files.read(s.file(name))
	switch {
	case errors.Is(err, fs.ErrNotExist), err == nil && bytes.Equal(old, content):
	case err != nil:
		return "", s.changed(name, err)
	default:
		taken, _ := files.list(ReplacedDir)
		for n := len(taken) + 1; kept == "" || slices.Contains(taken, kept); n++ {
			kept = fmt.Sprintf("%s-%04d%s", name, n, s.extension)
		}
		if err := files.write(path.Join(ReplacedDir, kept), old); err != nil {
			return "", s.changed(name, err)
		}
		kept = filepath.Join(s.store.dir, ReplacedDir, kept)
	}
	return kept, s.changed(name, files.write(s.file(name), content))
}

// Rename gives a thing a name that is free.
func (s *Shelf[T]) Rename(from, to string) error {
	s.store.mu.Lock()
	defer s.store.mu.Unlock()
	if _, err := s.find(from); err != nil {
		return err
	}
	switch _, err := s.load(to); {
	case err == nil:
		return problemf(ErrExists, "there is a %s named %q already: delete it first, or choose another name", s.kind, to)
	case !errors.Is(err, ErrNotFound):
		return err
	}
	return s.changed(from, s.store.files.rename(s.file(from), s.file(to)))
}

// Delete removes a thing whose file is sound.
func (s *Shelf[T]) Delete(name string) error {
	s.store.mu.Lock()
	defer s.store.mu.Unlock()
	if _, err := s.find(name); err != nil {
		return err
	}
	return s.changed(name, s.store.files.remove(s.file(name)))
}

// changed counts a change, or words its failure.
func (s *Shelf[T]) changed(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return fmt.Errorf("%s could not be changed: %w", s.Path(name), err)
	}
	if s.kind != script.Variable {
		s.store.revision.Add(1)
	}
	return nil
}
