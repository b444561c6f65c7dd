package link

import (
	"slices"
	"testing"

	"armd/internal/control"
)

// recorder is a transport with room for a number of commands.
type recorder struct {
	Transport
	room int
	ops  []control.Op
}

func (r *recorder) Send(c *control.Command) bool {
	if len(r.ops) == r.room {
		return false
	}
	r.ops = append(r.ops, c.Op)
	return true
}

func TestAFloodOfStopsIsSentOnceButNeverLeftBehindAMove(t *testing.T) {
	wire := &recorder{room: 99}
	core := New(new(control.Config), wire)
	for range 1000 {
		core.SendStop(control.Stop)
		core.SendStop(control.Disable)
	}
	core.Send(&control.Command{Op: control.Move})
	last := core.SendStop(control.Stop)
	core.Update(&control.Status{Handled: last})
	core.SendStop(control.Stop)
	if want := []control.Op{control.Stop, control.Disable, control.Move, control.Stop, control.Stop}; !slices.Equal(wire.ops, want) {
		t.Errorf("the core got %v, want %v", wire.ops, want)
	}
}

func TestCommandsKeepTheirOrderThroughAFullTransport(t *testing.T) {
	wire := &recorder{room: 1}
	core := New(new(control.Config), wire)
	core.Send(&control.Command{Op: control.Enable})
	core.Send(&control.Command{Op: control.Move})
	wire.room = 99
	core.SendStop(control.Stop)
	core.Update(new(control.Status))
	if want := []control.Op{control.Enable, control.Move, control.Stop}; !slices.Equal(wire.ops, want) {
		t.Errorf("the core got %v, want %v", wire.ops, want)
	}
}
