package complaints

import (
	"testing"

	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/supervisor"
	"armd/internal/testkit"
	"armd/internal/testkit/bench"
)

// A session is armd on a ready arm's simulated drives.
type session struct {
	*supervisor.Virtual
	t     *testing.T
	cell  *config.Cell
	chain *kin.Chain
	watch func() // if set, it runs in every cycle
}

// start switches an arm on at these joint values, or in its working pose.
func start(t *testing.T, arm string, q ...float64) *session {
	t.Helper()
	s := &session{t: t, cell: bench.ReadyCell(t, arm)}
	s.chain = kin.NewChain(s.cell.Robot)
	options := supervisor.VirtualOptions{Cell: s.cell, Observe: func(*control.Status) {
		if s.watch != nil {
			s.watch()
		}
	}}
	if q != nil {
		options.Start = new(kin.JointsOf(q))
	}
	var err error
	if s.Virtual, err = supervisor.NewVirtual(options); err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *session) play(script string) {
	s.t.Helper()
	if err := s.Play(s.t.Context(), script, nil); err != nil {
		s.t.Fatalf("%v\nin:\n%s", err, script)
	}
}

// fails plays a script that must end in an error with these words.
func (s *session) fails(script string, words ...string) {
	s.t.Helper()
	testkit.WantError(s.t, s.Play(s.t.Context(), script, nil), words...)
}

// joints is where they really are.
func (s *session) joints() (q kin.Joints) {
	for j := range s.cell.Robot.Joints {
		q[j] = s.Rig.Plant.Truth(j).Position
	}
	return q
}

// tool is where the TCP really is.
func (s *session) tool() kin.Vec3 { return s.chain.Forward(new(s.joints())).P }

// stays plays a script, during which the TCP must keep within a distance of where it is.
func (s *session) stays(within float64, script string) {
	s.t.Helper()
	from, farthest := s.tool(), 0.0
	s.watch = func() { farthest = max(farthest, s.tool().Sub(from).Norm()) }
	s.play(script)
	if s.watch = nil; farthest > within {
		s.t.Errorf("the tool moved by %.1f mm in:\n%s", farthest*1e3, script)
	}
}
