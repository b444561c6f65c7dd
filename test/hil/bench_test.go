//go:build hil

package hil

import (
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/tools/simhost"
)

// bench is armd and its drives, on one cell file.
type bench struct {
	*daemon
	drives *simDrives
	cell   *config.Cell
}

// newBench returns once armd is disabled. The flags are for sim-drives.
func newBench(t *testing.T, cellFile string, flags ...string) *bench {
	t.Helper()
	b := &bench{cell: load(t, cellFile), drives: startDrives(t, cellFile, flags...)}
	b.daemon = startDaemon(t, cellFile)
	return b
}

func load(t *testing.T, cellFile string) *config.Cell {
	t.Helper()
	cell, err := config.LoadCell(cellFile)
	if err != nil {
		t.Fatal(err)
	}
	return cell
}

// until waits until every joint is as wanted.
func (b *bench) until(t *testing.T, what string, wanted func(simhost.Joint) bool) (truth simhost.Snapshot) {
	t.Helper()
	eventually(t, "the joints to be "+what, func() bool {
		truth = b.drives.truth(t)
		return truth.All(wanted)
	})
	return truth
}

// toolPoint is where the tool really is, once the arm is at rest.
func (b *bench) toolPoint(t *testing.T) kin.Vec3 {
	t.Helper()
	q := b.until(t, "at rest", simhost.Joint.Resting).Q()
	return kin.NewChain(b.cell.Robot).Forward(&q).P
}

func (b *bench) expectToolAt(t *testing.T, want kin.Vec3, tolerance float64) {
	t.Helper()
	if got := b.toolPoint(t); got.Sub(want).Norm() > tolerance {
		t.Errorf("the tool is %.1f µm from its goal: at %v, want %v", got.Sub(want).Norm()*1e6, got, want)
	}
}

// expectStill requires that nothing moves during some steps, and for a while after them.
func (b *bench) expectStill(t *testing.T, steps func()) {
	t.Helper()
	before := b.drives.truth(t).Q()
	steps()
	time.Sleep(200 * time.Millisecond)
	if moved := b.drives.truth(t).Farthest(before); moved > 1e-6 {
		t.Errorf("a joint moved by %g rad", moved)
	}
}

func (b *bench) expectState(t *testing.T, state, reason string) {
	t.Helper()
	if status := b.await(t, state); status.Reason != reason {
		t.Errorf("armd is in %s for the reason %q, want %q: %s", state, status.Reason, reason, status.Message)
	}
}
