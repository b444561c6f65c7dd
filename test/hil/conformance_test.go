//go:build hil

package hil

import (
	"syscall"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/testkit"
	"armd/internal/tools/simhost"
	"armd/test/conformance"
)

func TestConformance(t *testing.T) {
	for _, kind := range conformance.Kinds {
		t.Run(kind.Name, func(t *testing.T) {
			b := newBench(t, example(t, kind.Example))
			// A file where the folder should be: under emulation, saving an incident takes longer than causing it.
			testkit.WriteFile(t, b.folder, "state/incidents", "")
			conformance.Run(t, kind, b.cell, b)
		})
	}
}

// The methods that make a bench a conformance.Bench.

func (b *bench) Run(t *testing.T, line string, meanwhile func()) error {
	for outcome := b.begin(t, line); ; meanwhile() {
		if meanwhile == nil {
			return <-outcome
		}
		select {
		case err := <-outcome:
			return err
		case <-time.After(pollStep):
		}
	}
}

func (b *bench) Wait(_ *testing.T, d time.Duration)  { time.Sleep(d) }
func (b *bench) Status(t *testing.T) api.Status      { return b.status(t) }
func (b *bench) Truth(t *testing.T) simhost.Snapshot { return b.drives.truth(t) }
func (b *bench) Cause(t *testing.T, line string)     { b.drives.cause(t, line) }

func (b *bench) Hang(t *testing.T, d time.Duration) simhost.Snapshot {
	core := b.core(t)
	signal(t, core, syscall.SIGSTOP)
	defer signal(t, core, syscall.SIGCONT)
	time.Sleep(d)
	return b.drives.truth(t)
}
