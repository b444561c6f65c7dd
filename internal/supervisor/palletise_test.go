package supervisor

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/store"
	"armd/internal/testkit"
	"armd/internal/testkit/arms"
)

var pallets = flag.Int("pallets", 1, "how many pallets to fill while the program is cut at random")

// A palletCell follows the parts by the encoders and the gripper's output alone. Its geometry is
// that of the example, typed in again.
type palletCell struct {
	*bench
	*rand.Rand
	dir   string
	cell  *config.Cell
	chain *kin.Chain

	gripping, reject bool
	filled           [24]int
	rejected, lost   int
	cuts             map[string]int
}

func example(t *testing.T, name string) string {
	t.Helper()
	source, err := os.ReadFile(filepath.Join(testkit.Root(t), "configs", "palletising", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(source)
}

func slotAt(slot int) kin.Vec3 {
	x, y, z := 0.08*float64(slot%3), 0.06*float64(slot/3%4), 0.05*float64(slot/12)
	sin, cos := math.Sincos(-10 * math.Pi / 180)
	return kin.Vec3{X: 0.55 + x*cos - y*sin, Y: -0.25 + x*sin + y*cos, Z: 0.2 + z}
}

// boot starts armd on the state folder, with the arm where it stands.
func (p *palletCell) boot(t *testing.T, at kin.Joints) {
	stored, err := store.Open(p.dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { stored.Close() })
	r, err := rig.New(p.cell.Control(), at)
	if err != nil {
		t.Fatal(err)
	}
	p.bench = attach(t, Options{Cell: p.cell, Store: stored, Simulated: true}, r)
	p.transport.(*rigLink).observe = p.observe
	p.must(alice, "mode auto\nsim input part on\nenable")
	p.present(p.reject)
}

// present puts the next part at the pick.
func (p *palletCell) present(reject bool) {
	p.reject = reject
	p.Rig.Apply(rig.Input(1, reject))
}

func (p *palletCell) observe(s *control.Status) {
	gripping := s.Outputs.Has(safety.General(0))
	if gripping == p.gripping {
		return
	}
	tool := p.chain.Forward(&s.Actual).P
	if p.gripping = gripping; !gripping {
		p.letGo(tool, false)
	} else if tool.Sub(kin.Vec3{X: 0.6, Y: 0.15, Z: 0.2}).Norm() > 1e-3 {
		p.t.Errorf("the gripper closed at %v, away from the pick", tool)
	}
}

// letGo finds where a part has gone. Only a kill may drop one anywhere but in its place.
func (p *palletCell) letGo(tool kin.Vec3, killed bool) {
	defer p.present(p.IntN(5) == 0)
	for slot := range p.filled {
		if tool.Sub(slotAt(slot)).Norm() < 1e-3 && !p.reject {
			p.filled[slot]++
			return
		}
	}
	switch {
	case p.reject && tool.Sub(kin.Vec3{X: 0.5, Y: 0.3, Z: 0.35}).Norm() < 1e-3:
		p.rejected++
	case killed:
		p.lost++
	default:
		p.t.Errorf("a part was let go at %v; a reject: %v", tool, p.reject)
	}
}

// kill abandons the supervisor between two cycles. The core still takes what is on its way, and
// switches its outputs off as it exits.
func (p *palletCell) kill(t *testing.T) {
	p.Store().Close() // so that nothing more reaches the disk
	s := p.now
	for !s.Off {
		s = p.Rig.Step()
		p.observe(s)
	}
	p.fail(api.Errorf(api.CodeOffline, "killed"))
	if p.gripping {
		p.gripping = false
		p.letGo(p.chain.Forward(&s.Actual).P, true)
	}
	p.boot(t, s.Actual)
}

// restart plays the program anew. If that cannot know of a slot, the operator looks at the pallet.
func (p *palletCell) restart() {
	at := p.now.Target
	p.must(alice, "play palletise &")
	if p.pass(5 * time.Millisecond); p.ProgramEnd() == nil {
		return
	}
	var slot int
	end := p.Status().ProgramEnd
	if _, err := fmt.Sscanf(end.Message, "it is not known whether slot %d has its part", &slot); err != nil || p.now.Target != at {
		if end.Outcome != api.ProgramFinished {
			p.t.Fatalf("after a kill: %v", end)
		}
		return
	}
	if p.cuts["asked"]++; p.filled[slot-1] > 0 {
		p.must(alice, "set slot = begun\nplay palletise &")
	} else {
		p.must(alice, "set begun = slot\nplay palletise &")
	}
}

func (p *palletCell) cut(t *testing.T) {
	kind := []string{"estop", "door", "drive", "stop", "kill"}[p.IntN(5)]
	if p.cuts[kind]++; kind == "kill" {
		p.kill(t)
		p.restart()
		return
	}
	p.must(alice, map[string]string{
		"estop": "sim estop on\nexpect fault estop\nsim estop off\nreset\nenable",
		"door":  "sim door open\nexpect fault\nsim door closed\nreset\nenable",
		"drive": fmt.Sprintf("sim drive %d fault\nexpect fault\nreset\nenable", 1+p.IntN(6)),
		"stop":  "stop",
	}[kind])
	if at := p.now.Target; p.Status().Interrupted != nil {
		if p.pass(50 * time.Millisecond); p.now.Target != at {
			t.Fatalf("the arm moves by itself after %s", kind)
		}
		p.resume()
	}
}

// resume brings back an arm that a failing drive has left far from its path, as the refusal asks.
func (p *palletCell) resume() {
	j := p.submit(alice, "resume &")
	if p.outcome(j) == "" {
		return
	}
	var x, y, z float64
	_, where, _ := strings.Cut(j.err().Error(), "mm of ")
	if _, err := fmt.Sscanf(where, "x %f mm y %f mm z %f mm", &x, &y, &z); err != nil {
		p.t.Fatal(j.err())
	}
	p.cuts["far"]++
	p.must(alice, fmt.Sprintf("movel %vmm %vmm %vmm 180deg 0 -90deg\nresume &", x, y, z))
}

func TestEverySlotIsFilledOnceHoweverTheProgramIsCut(t *testing.T) {
	source := example(t, "palletise.armd")
	if lines := strings.Count(source, "\n"); lines >= 40 {
		t.Errorf("the example has %d lines", lines)
	}
	total := map[string]int{}
	for seed := range *pallets {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			robot := arms.Load(t, "ur10")
			p := &palletCell{Rand: rand.New(rand.NewPCG(uint64(seed), 18)), dir: t.TempDir(), cell: config.SimulatedCell(robot), chain: kin.NewChain(robot), cuts: total}
			p.boot(t, p.chain.WorkingPose())
			p.chain.SetTool(kin.Pose{R: kin.NoRotation, P: kin.Vec3{Z: 0.12}})
			p.withProgram("palletise", source).must(alice, example(t, "teach.armd"))
			p.must(alice, "play palletise &")
			for end := (*api.ProgramEnd)(nil); end == nil; end = p.ProgramEnd() {
				p.waitForAMoment()
				if p.ProgramEnd() == nil {
					p.cut(t)
				}
			}
			if end := p.ProgramEnd(); end.Outcome != api.ProgramFinished {
				t.Error(end)
			}
			for slot, parts := range p.filled {
				if parts != 1 {
					t.Errorf("slot %d holds %d parts", slot+1, parts)
				}
			}
			total["rejects"] += p.rejected
			total["dropped"] += p.lost
		})
	}
	t.Log(total)
	for _, kind := range []string{"estop", "door", "drive", "stop", "kill", "asked", "rejects"} {
		if total[kind] == 0 {
			t.Errorf("the test had no %s", kind)
		}
	}
}

// waitForAMoment lets a random time pass. Often it ends within a few cycles of the gripper's
// switching, where a line would most easily be lost or repeated.
func (p *palletCell) waitForAMoment() {
	end, gripping, early := p.now.Time+time.Duration(p.Float64()*p.Float64()*float64(8*time.Second)), p.gripping, p.IntN(2) == 0
	p.until("a moment comes", func() bool {
		return p.now.Time >= end || p.ProgramEnd() != nil || early && (p.gripping != gripping || p.now.Motion != 0 && p.now.Settled() && p.IntN(50) == 0)
	})
	p.pass(time.Duration(p.IntN(3)) * time.Millisecond)
}
