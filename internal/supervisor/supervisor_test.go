package supervisor

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/store"
	"armd/internal/testkit/arms"
)

// freeLink runs cycles as fast as it can, whatever the jobs are doing, as a real core would.
type freeLink struct {
	mu   sync.Mutex
	rig  *rig.Rig
	last control.Status
}

func (l *freeLink) Send(c *control.Command) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.rig.Send(c)
}

func (l *freeLink) Simulate(a rig.Action) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.rig.Apply(a)
}

func (l *freeLink) Receive(ctx context.Context) (*control.Status, error) {
	runtime.Gosched()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.last = *l.rig.Step()
	return &l.last, ctx.Err()
}

// running is a supervisor with its own pump, and what ends that.
func running(t *testing.T) (s *Supervisor, halt func()) {
	t.Helper()
	cell := config.SimulatedCell(arms.Load(t, "ur10"))
	r := newRig(t, cell)
	r.Start()
	s = New(Options{Cell: cell, Store: store.Memory(), Link: &freeLink{rig: r}, Simulated: true})
	ctx, cancel := context.WithCancel(t.Context())
	var pump sync.WaitGroup
	pump.Go(func() { _ = s.Run(ctx) })
	t.Cleanup(pump.Wait)
	if _, err := s.Execute(ctx, command(t, alice, "enable")); err != nil {
		t.Fatal(err)
	}
	return s, func() { cancel(); pump.Wait() }
}

func awaitState(t *testing.T, s *Supervisor, state string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); s.Status().State != state; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the arm never was %s: %+v", state, s.Status())
		}
	}
}

// background runs a program that never ends, once it has the arm moving.
func background(ctx context.Context, t *testing.T, s *Supervisor) <-chan error {
	t.Helper()
	ended := make(chan error, 1)
	go func() {
		_, err := s.Execute(ctx, command(t, alice, "repeat forever\n"+circling(31)+"end"))
		ended <- err
	}()
	awaitState(t, s, "moving")
	return ended
}

func TestCancelledRequestStopsItsMotion(t *testing.T) {
	s, _ := running(t)
	ctx, cancel := context.WithCancel(t.Context())
	ended := background(ctx, t, s)
	cancel()
	if err := <-ended; api.AsError(err).Code != api.CodeStopped {
		t.Errorf("the request ends with %v", err)
	}
	awaitState(t, s, "ready")
	if _, err := s.Execute(t.Context(), command(t, bob, "movel 0.6 0.2 0.5 blend=10mm\nmovel 0.6 0.1 0.5")); err != nil {
		t.Fatal(err)
	}
	if at := s.Tool().Chain.Forward(new(kin.JointsOf(s.Status().Target))).P; at.Sub(kin.Vec3{X: 0.6, Y: 0.1, Z: 0.5}).Norm() > 1e-6 {
		t.Errorf("the next request ends at %v", at)
	}
}

func TestFaultKeepsItsWordsThoughItIsResetAtOnce(t *testing.T) {
	c := newBench(t).ready()
	waiting := c.submit(bob, "try wait 1s")
	c.must(alice, "sim drive 2 fault\nreset\nenable\nexpect ready")
	c.ends(waiting, "")
	c.contains(fmt.Sprint(waiting.result().Notes), "fault drive_fault: joint 2")
}

func TestLostCoreFailsEveryRequestAndShowsInTheStatus(t *testing.T) {
	s, halt := running(t)
	ended := background(t.Context(), t, s)
	halt()
	_, later := s.Execute(t.Context(), command(t, alice, "stop"))
	if first := <-ended; api.AsError(first).Code != api.CodeOffline || api.AsError(later).Code != api.CodeOffline {
		t.Errorf("the requests end with %v and %v", first, later)
	}
	if status := s.Status(); status.State != "fault" || status.Reason != api.ReasonCoreLost {
		t.Errorf("the status is %s %s", status.State, status.Reason)
	}
}
