package store

import (
	"io/fs"
	"path"
	"slices"
)

// scratch is a folder whose changes stay in memory, over a folder that it only reads.
type scratch struct {
	changed map[string][]byte // nil for a removed file
	beneath folder            // nil for none
}

func (s *scratch) read(name string) ([]byte, error) {
	data, changed := s.changed[name]
	switch {
	case data != nil:
		return data, nil
	case changed || s.beneath == nil:
		return nil, fs.ErrNotExist
	}
	return s.beneath.read(name)
}

func (s *scratch) write(name string, data []byte) error {
	s.changed[name] = data
	return nil
}

func (s *scratch) rename(from, to string) error {
	data, err := s.read(from)
	if err == nil {
		s.changed[from], s.changed[to] = nil, data
	}
	return err
}

func (s *scratch) remove(name string) error { return s.write(name, nil) }

func (s *scratch) list(dir string) (names []string, err error) {
	if s.beneath != nil {
		names, err = s.beneath.list(dir)
	}
	names = slices.DeleteFunc(names, func(name string) bool {
		_, changed := s.changed[path.Join(dir, name)]
		return changed
	})
	for name, data := range s.changed {
		if data != nil && path.Dir(name) == dir {
			names = append(names, path.Base(name))
		}
	}
	return names, err
}

func (s *scratch) close() error {
	if s.beneath == nil {
		return nil
	}
	return s.beneath.close()
}
