package soft

import (
	"slices"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
	"armd/internal/testkit/bench"
)

var torqueArms = []string{"yam", "openarm", "rebot-dm", "rebot-rs"}

// A moment is the simulated arm after one cycle.
type moment struct {
	q       kin.Joints
	tool    kin.Vec3
	powered int // motors of the arm
	control.Status
}

// A run is a cell and what its arm did during the latest script.
type run struct {
	*supervisor.Virtual
	t      *testing.T
	chain  *kin.Chain
	seen   []moment
	output string
}

// begin starts a ready arm at its home, in mid-air. The edits are pairs of old and new text in its cell file.
func begin(t *testing.T, arm string, edits ...string) *run {
	t.Helper()
	return beginCell(t, bench.ReadyCell(t, arm, edits...))
}

func beginCell(t *testing.T, cell *config.Cell) *run {
	t.Helper()
	r := &run{t: t, chain: kin.NewChain(cell.Robot)}
	v, err := supervisor.NewVirtual(supervisor.VirtualOptions{Cell: cell, Observe: r.observe})
	if err != nil {
		t.Fatal(err)
	}
	r.Virtual = v
	return r
}

func eachArm(t *testing.T, arms []string, test func(*testing.T, *run)) {
	for _, arm := range arms {
		t.Run(arm, func(t *testing.T) { test(t, begin(t, arm)) })
	}
}

func (r *run) observe(s *control.Status) {
	if r.Virtual == nil {
		return
	}
	m := moment{Status: *s}
	for j := range r.chain.N {
		truth := r.Rig.Plant.Truth(j)
		if m.q[j] = truth.Position; truth.Torque {
			m.powered++
		}
	}
	m.tool = r.chain.Forward(&m.q).P
	r.seen = append(r.seen, m)
}

// attempt runs lines, which semicolons separate.
func (r *run) attempt(lines string) error {
	r.seen, r.output = r.seen[:0], ""
	return r.Play(r.t.Context(), strings.ReplaceAll(lines, ";", "\n"), func(m interp.Message) { r.output += m.Text + "\n" })
}

func (r *run) play(lines string) *run {
	r.t.Helper()
	if err := r.attempt(lines); err != nil {
		r.t.Fatalf("%s: %v\n%s", lines, err, r.output)
	}
	return r
}

func (r *run) refuses(lines, because string) {
	r.t.Helper()
	if err := r.attempt(lines); err == nil || !strings.Contains(err.Error(), because) {
		r.t.Errorf("%s: want an error with %q, got %v", lines, because, err)
	}
}

func (r *run) last() *moment { return &r.seen[len(r.seen)-1] }

// most is the greatest value that something takes during the script.
func (r *run) most(of func(*moment) float64) float64 {
	most := of(&r.seen[0])
	for i := range r.seen {
		most = max(most, of(&r.seen[i]))
	}
	return most
}

// straying is the farthest that the TCP gets from where it began.
func (r *run) straying() float64 {
	return r.most(func(m *moment) float64 { return m.tool.Sub(r.seen[0].tool).Norm() })
}

// topSpeed is the TCP's, from one cycle to the next.
func (r *run) topSpeed() (most float64) {
	for i := 1; i < len(r.seen); i++ {
		most = max(most, r.seen[i].tool.Sub(r.seen[i-1].tool).Norm()/(r.seen[i].Time-r.seen[i-1].Time).Seconds())
	}
	return most
}

func (r *run) wantUnder(what string, got, bound float64) {
	r.t.Helper()
	if r.t.Logf("%s: %.4g", what, got); !(got < bound) {
		r.t.Errorf("%s is %.4g, and must be under %g", what, got, bound)
	}
}

// wantHeld demands that every motor kept its torque throughout the script.
func (r *run) wantHeld() {
	r.t.Helper()
	if slices.ContainsFunc(r.seen, func(m moment) bool { return m.powered < r.chain.N }) {
		r.t.Error("a motor lost its torque")
	}
}

// wantLowered demands that the arm came down slowly, lost its torque, and then stayed as slow.
func (r *run) wantLowered() {
	r.t.Helper()
	r.wantUnder("the top speed", r.topSpeed(), 0.25)
	if r.last().powered != 0 || !r.last().Off {
		r.t.Errorf("%d motors still have torque", r.last().powered)
	}
	r.wantUnder("the top speed without torque", r.play("try wait 1s").topSpeed(), 0.05)
}

// cycles runs the core alone, as if the supervisor had gone, until the arm has no torque.
func (r *run) cycles() {
	r.seen = r.seen[:0]
	for len(r.seen) == 0 || (!r.last().Off || !r.last().Settled()) && len(r.seen) < 100_000 {
		r.observe(r.Rig.Step())
	}
}
