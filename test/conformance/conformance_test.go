package conformance

import (
	"path/filepath"
	"slices"
	"testing"
	"time"

	"armd/internal/cell"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/drives/protocols"
	"armd/internal/rig"
	"armd/internal/script"
	"armd/internal/sim/simhost"
	"armd/internal/testkit"
)

// virtual is a Bench in virtual time, where meanwhile sees every cycle.
type virtual struct {
	*cell.Virtual
	cell      *config.Cell
	meanwhile func()
}

func newVirtual(t *testing.T, c *config.Cell) *virtual {
	t.Helper()
	v := &virtual{cell: c}
	var err error
	v.Virtual, err = cell.NewVirtual(cell.VirtualOptions{Cell: c, Observe: func(*control.Status) {
		if v.meanwhile != nil {
			v.meanwhile()
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func (v *virtual) Run(t *testing.T, line string, meanwhile func()) error {
	v.meanwhile = meanwhile
	defer func() { v.meanwhile = nil }()
	return v.Play(t.Context(), line, nil)
}

func (v *virtual) Wait(t *testing.T, d time.Duration) {
	t.Helper()
	if err := v.Run(t, "wait "+d.String(), nil); err != nil {
		t.Fatal(err)
	}
}

func (v *virtual) Status(*testing.T) cell.Status { return v.Virtual.Status() }

func (v *virtual) Truth(*testing.T) simhost.Snapshot {
	truth := simhost.Snapshot{Joints: make([]simhost.Joint, len(v.cell.Robot.Joints))}
	truth.Take(v.Rig.Plant)
	return truth
}

func (v *virtual) Cause(t *testing.T, line string) {
	t.Helper()
	lines, errs := script.Parse(line)
	if len(errs) > 0 {
		t.Error(errs[0])
		return
	}
	fault, _ := lines[0].Statement.(script.SimFault)
	if action, err := cell.PlantAction(v.cell, fault); err != nil || !v.Rig.Plant.Apply(action) {
		t.Errorf("%s was refused: %v", line, err)
	}
}

func (v *virtual) Hang(t *testing.T, d time.Duration) simhost.Snapshot {
	v.Rig.Plant.Advance(v.Rig.Plant.Now() + d)
	v.Rig.Apply(rig.Action{Stall: d})
	return v.Truth(t)
}

func load(t *testing.T, example string) *config.Cell {
	t.Helper()
	c, err := config.LoadCell(filepath.Join(testkit.Root(t), "configs", example))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestEveryKindOfDriveConforms(t *testing.T) {
	for _, kind := range Kinds {
		t.Run(kind.Name, func(t *testing.T) {
			c := load(t, kind.Example)
			Run(t, kind, c, newVirtual(t, c))
		})
	}
}

func TestEveryProtocolAndVariantIsAKind(t *testing.T) {
	for _, protocol := range protocols.Table {
		for _, variant := range protocol.Variants {
			if !slices.ContainsFunc(Kinds, func(kind Kind) bool {
				drive := load(t, kind.Example).Drives.Drives[kind.Joint-1]
				return drive.Protocol == protocol.Name && drive.Variant == variant
			}) {
				t.Errorf("%s %s needs an example in configs/ and a row in Kinds", protocol.Name, variant)
			}
		}
	}
}
