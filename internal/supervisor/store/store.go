// Package store keeps what an operator teaches, as one versioned text file for each
// point, frame, tool and program under the state folder.
//
// A write leaves the old content or the new, whatever interrupts it. A file that cannot
// be read is reported and left as it is. Files are read afresh each time, so they may be
// edited by hand while armd runs.
package store

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/script/expr"
)

// The causes that callers tell apart, with errors.Is.
var (
	ErrInUse          = errors.New("another armd is using it")
	ErrName     error = api.CodeSyntax
	ErrNotFound error = api.CodeNotFound
	ErrExists   error = api.CodeExists
	ErrDamaged  error = api.CodeDamaged
)

// Store is a state folder. It is safe for concurrent use.
type Store struct {
	Points    Shelf[Point]
	Frames    Shelf[kin.Pose] // worldFromFrame
	Tools     Shelf[kin.Pose] // flangeFromTool
	Programs  Shelf[string]
	Variables Shelf[expr.Value] // those that are kept

	selection Shelf[string]
	mastering Shelf[Mastering]
	parked    Shelf[Parked]

	dir      string // for messages
	mu       sync.RWMutex
	files    folder
	revision atomic.Uint64
}

// Open makes the state folder if need be, and keeps other processes out of it until Close.
func Open(dir string) (*Store, error) {
	fail := func(err error) (*Store, error) { return nil, fmt.Errorf("the state folder %s: %w", dir, err) }
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return fail(err)
	}
	files, err := openDisk(dir)
	if err != nil {
		return fail(err)
	}
	if err := files.claim(); err != nil {
		return fail(errors.Join(err, files.close()))
	}
	s := newStore(dir, files)
	for _, shelf := range []string{s.Points.dir, s.Frames.dir, s.Tools.dir, s.Programs.dir, s.Variables.dir, s.selection.dir} {
		files.sweep(shelf)
	}
	return s, nil
}

// Borrow reads a state folder, even one in use, and keeps all changes in memory.
func Borrow(dir string) (*Store, error) {
	files, err := openDisk(dir)
	if err != nil {
		return nil, fmt.Errorf("the state folder %s: %w", dir, err)
	}
	return newStore(dir, &scratch{changed: map[string][]byte{}, beneath: files}), nil
}

// Memory is an empty store that keeps nothing on disk.
func Memory() *Store { return newStore("", &scratch{changed: map[string][]byte{}}) }

func newStore(dir string, files folder) *Store {
	s := &Store{dir: dir, files: files}
	s.Points = Shelf[Point]{s, script.Point, "points", ".toml", encodePoint, decodePoint}
	s.Frames = Shelf[kin.Pose]{s, script.Frame, "frames", ".toml", encodePlacement, decodePlacement}
	s.Tools = Shelf[kin.Pose]{s, script.Tool, "tools", ".toml", encodePlacement, decodePlacement}
	s.Programs = Shelf[string]{s, script.Program, "programs", ".armd", encodeProgram, decodeProgram}
	s.Variables = Shelf[expr.Value]{s, script.Variable, "variables", ".toml", encodeVariable, decodeVariable}
	s.selection = Shelf[string]{s, "setting", ".", ".toml", encodeSelection, decodeSelection}
	s.mastering = Shelf[Mastering]{s, "setting", ".", ".toml", encodeMastering, decodeMastering}
	s.parked = Shelf[Parked]{s, "setting", ".", ".toml", encodeParked, decodeParked}
	return s
}

// Close gives the folder up.
func (s *Store) Close() error { return s.files.close() }

// Revision counts the changes made through this Store, but for those of variables, which change with every part.
func (s *Store) Revision() uint64 { return s.revision.Load() }

// SelectedTool names the tool that was last selected, or is empty for the robot's own.
func (s *Store) SelectedTool() (string, error) { return s.selection.getOrZero("selection") }

// SelectTool remembers the tool in use. A damaged selection is set aside.
func (s *Store) SelectTool(name string) error {
	err := s.selection.Put("selection", name)
	if errors.Is(err, ErrDamaged) {
		_, err = s.selection.replace("selection", name)
	}
	return err
}

// SetMastering stores the joint offsets, and gives the path of a copy of any that it replaces.
func (s *Store) SetMastering(m Mastering) (kept string, err error) {
	return s.mastering.replace("mastering", m)
}

// Mastering gives the stored joint offsets, which are none until the arm has been mastered.
func (s *Store) Mastering() (Mastering, error) { return s.mastering.getOrZero("mastering") }

// Parked gives where the arm stood when it was last switched off. It has no joints if that is not known.
func (s *Store) Parked() (Parked, error) { return s.parked.getOrZero("parked") }

// SetParked stores where the arm stands. Without joints it withdraws that.
func (s *Store) SetParked(p Parked) error {
	if p.Joints == nil {
		return s.parked.Delete("parked")
	}
	return s.parked.Put("parked", p)
}

// Damaged reports every stored file that cannot be read.
func (s *Store) Damaged() []error {
	var problems []error
	problems = append(problems, s.Points.damaged()...)
	problems = append(problems, s.Frames.damaged()...)
	problems = append(problems, s.Tools.damaged()...)
	problems = append(problems, s.Variables.damaged()...)
	return append(problems, s.Programs.damaged()...)
}
