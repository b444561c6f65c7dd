package conformance

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/drives/protocols"
	"armd/internal/script"
	"armd/internal/sim/rig"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
	"armd/internal/testkit"
	"armd/internal/tools/simhost"
)

// virtual is a Bench in virtual time, where meanwhile sees every cycle.
type virtual struct {
	*supervisor.Virtual
	cell      *config.Cell
	meanwhile func()
}

func newVirtual(t *testing.T, c *config.Cell) *virtual {
	t.Helper()
	v := &virtual{cell: c}
	var err error
	v.Virtual, err = supervisor.NewVirtual(supervisor.VirtualOptions{Cell: c, Observe: func(*control.Status) {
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
	if err := v.Run(t, "try wait "+d.String(), nil); err != nil {
		t.Fatal(err)
	}
}

func (v *virtual) Status(*testing.T) api.Status { return v.Virtual.Status() }

func (v *virtual) Truth(*testing.T) simhost.Snapshot {
	truth := simhost.Snapshot{Joints: make([]simhost.Joint, len(v.cell.Robot.Joints))}
	truth.Take(v.Rig.Plant)
	return truth
}

func (v *virtual) Cause(t *testing.T, line string) {
	t.Helper()
	lines, errs := interp.Parse(line)
	if len(errs) > 0 {
		t.Error(errs[0])
		return
	}
	fault, _ := lines[0].Statement.(script.SimFault)
	if action, err := interp.PlantAction(v.cell, fault); err != nil || !v.Rig.Plant.Apply(action) {
		t.Errorf("%s was refused: %v", line, err)
	}
}

func (v *virtual) Hang(t *testing.T, d time.Duration) simhost.Snapshot {
	v.Rig.Plant.Advance(v.Rig.Plant.Now() + d)
	v.Rig.Apply(rig.Action{Stall: d})
	return v.Truth(t)
}

// load reads a cell in configs/, with each pair of texts that follows replaced in it.
func load(t *testing.T, example string, changes ...string) *config.Cell {
	t.Helper()
	path := filepath.Join(testkit.Root(t), "configs", example)
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	c, err := config.ParseCell(path, strings.NewReplacer(changes...).Replace(string(text)))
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
			if !slices.ContainsFunc(slices.Concat(Kinds, ReadyArms), func(kind Kind) bool {
				drive := load(t, kind.Example).Drives.Drives[kind.Joint-1]
				return drive.Protocol == protocol.Name && drive.Variant == variant
			}) {
				t.Errorf("%s %s needs an example in configs/ and a row in Kinds", protocol.Name, variant)
			}
		}
	}
}

// Drives have clocks of their own, so each run lets the faults strike at another moment of those.
func TestFaultsAtRestAndAtAnyMoment(t *testing.T) {
	for _, kind := range Kinds {
		t.Run(kind.Name, func(t *testing.T) {
			c := load(t, kind.Example)
			a := newArm(t, kind, c, newVirtual(t, c))
			a.enable(t)
			a.must(t, "mode auto", nil)
			var steps []step
			for _, f := range faults {
				steps = append(steps, step{f.name, func(t *testing.T) {
					for cycles := range 5 {
						a.Wait(t, time.Duration(cycles+1)*c.Period)
						a.survives(t, f, a.interruptMove)
						if !strings.Contains(f.cause, "jam") && !strings.Contains(f.cause, "freeze") { // these show only in motion
							a.survives(t, f, a.interruptRest)
						}
					}
				}})
			}
			take(t, steps)
		})
	}
}

func (a *arm) interruptRest(t *testing.T, strike func()) {
	t.Helper()
	strike()
	a.await(t, "at rest without torque", simhost.Joint.Parked)
}

func TestODrivesConformWithBrakesOnOutputs(t *testing.T) {
	for _, kind := range Kinds[2:] {
		t.Run(kind.Name, func(t *testing.T) {
			c := load(t, kind.Example, `brake = "none"`, "brake = \"output\"\nbrake_release = \"30ms\"\nbrake_engage = \"30ms\"", "\n[drives]", brakeOutputs+"[drives]")
			Run(t, kind, c, newVirtual(t, c))
		})
	}
}

func TestVendorsDictionariesConform(t *testing.T) {
	for _, vendor := range []struct {
		file string
		kind Kind
		keys string
	}{
		{"elmo.dcf", Kinds[0], ""},
		{"pilz_prbt_0_1.dcf", Kinds[1], ""},
		{"schunk_0_63.dcf", Kinds[1], ""},
		{"technosoft_ipos.eds", Kinds[1], "node_guarding = true"},
	} {
		t.Run(vendor.file, func(t *testing.T) {
			keys := fmt.Sprintf("[[drive]]\ndevice_file = %q\n%s", testkit.Shared(t, "drives/devices/"+vendor.file), vendor.keys)
			c := load(t, vendor.kind.Example, "[[drive]]", keys, "[[bus]]", "[[bus]]\nqueue_length = 16") // room for guard requests
			Run(t, vendor.kind, c, newVirtual(t, c))
		})
	}
}
