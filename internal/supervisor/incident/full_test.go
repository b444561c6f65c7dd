package incident

import (
	"io"
	"io/fs"
	"slices"
	"syscall"
	"testing"
)

func TestFullDiskDropsTheOldestIncidentAndNotTheNewest(t *testing.T) {
	s, room := NewStore(t.TempDir()), 3
	write := func(io.Writer) error {
		if ids, _ := s.ids(); len(ids) >= room {
			return &fs.PathError{Op: "write", Err: syscall.ENOSPC}
		}
		return nil
	}
	for range 5 {
		if _, err := s.save(Summary{Reason: "estop"}, write, write); err != nil {
			t.Fatal(err)
		}
	}
	if ids, _ := s.ids(); !slices.Equal(ids, []string{"000003-estop", "000004-estop", "000005-estop"}) {
		t.Errorf("the disk holds %v", ids)
	}
	room = 0
	if id, err := s.save(Summary{Reason: "bus_off"}, write, write); err == nil || s.summary(id).Reason != "bus_off" {
		t.Errorf("with no room for a trace, %q is saved: %v", id, err)
	}
}
